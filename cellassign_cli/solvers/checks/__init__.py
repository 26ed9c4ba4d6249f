"""What `solve` refuses before any search."""
