"""The cycle: coarsen a level, then refine a plan for it from coarse to fine."""
