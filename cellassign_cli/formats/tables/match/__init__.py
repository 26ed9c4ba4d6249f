"""Stage 4: from rows and the cell list to the cell of each row, or why it has none."""
