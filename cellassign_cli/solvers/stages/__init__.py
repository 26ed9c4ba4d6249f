"""The searches that `solve` makes before and after the main one, whatever the algorithm is."""
