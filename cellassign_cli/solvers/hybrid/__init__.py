"""Multilevel search. A `cycle` runs `coarsen`, then `refine`, on one of a plan's `windows`."""
