"""Stage 1: from a path, an archive, a sheet or a data frame to a grid of fields."""
