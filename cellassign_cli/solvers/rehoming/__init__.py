"""What `solve` does for a running network, whichever algorithm made the plan."""
