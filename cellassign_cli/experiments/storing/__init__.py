"""Step 5: the files of a results folder."""
