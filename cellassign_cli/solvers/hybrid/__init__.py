"""`hybrid`: annealing with priced overload, inside a small population."""
