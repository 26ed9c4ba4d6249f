"""Compiled code that the algorithms share."""
