"""Instances, plans, the scorer and the generators."""
