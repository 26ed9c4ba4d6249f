"""What each kind of cut is derived from, a knapsack row, and what it gives.

The linear programme (LP) has a vector v of variables between 0 and 1. Its x variables each put a
cell on a switch, and in a plan they are all 0 or 1.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats

INTEGRALITY = 1e-6  # an x this near to 0 or 1 counts as that
DISTINCT_DIGITS = 6  # two x that agree to this many decimals count as equal
TINY_NORM = 1e-6  # is added to a cut's length before dividing by it, as that may be 0


class Knapsack(NamedTuple):
    """An upper limit on a switch's load, or on moves: `use @ v[columns] <= room`."""

    columns: np.ndarray  # in rising order; all are x variables
    use: Floats  # above 0
    room: float
    x: Floats  # the values of those columns in the LP's solution


class Cut(NamedTuple):
    """The row `weights @ v[columns] <= upper`. The weights of a repeated column add up."""

    columns: np.ndarray
    weights: Floats
    upper: float


def fractional(x: Floats) -> np.ndarray:
    """The places at which x is neither 0 nor 1."""
    return np.flatnonzero((x > INTEGRALITY) & (x < 1 - INTEGRALITY))
