"""From bytes to a grid of fields: archives, large text files, and the choice of a sheet."""
