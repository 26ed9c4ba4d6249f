"""`hybrid` against best-known values and other solvers: python -m contest --help"""
