"""Cuts: rows that every plan keeps, and that the fractional solution of a linear programme breaks.

Each follows from one upper limit. The solution only guides which cuts are tried, so a cut is valid
even if the solution is wrong.
"""
