"""The forms in which solvers see a problem, and how an instance is reduced to them."""
