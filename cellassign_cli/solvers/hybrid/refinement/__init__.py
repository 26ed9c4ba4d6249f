"""The annealer, which improves a plan on one level by moving a cell or two at a time."""
