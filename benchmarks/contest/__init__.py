"""`hybrid` against best-known values and other solvers: `make bench`."""
