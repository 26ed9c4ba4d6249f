"""Rows that every plan keeps and that a programme's fractional optimum breaks.

Each follows from one limit. HiGHS's point only guides the choice: a cut is valid wherever that is.
"""
