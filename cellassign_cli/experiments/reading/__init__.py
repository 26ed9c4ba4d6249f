"""Step 1: read a config and the files that it names."""
