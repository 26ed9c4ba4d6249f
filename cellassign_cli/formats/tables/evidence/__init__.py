"""What the values show: which column plays a role, and which rows and fields are not data."""
