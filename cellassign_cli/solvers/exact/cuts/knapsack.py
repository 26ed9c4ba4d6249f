"""What a kind of cut is given, and what it gives."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats

ZERO = 1e-6  # an x this near to 0 or 1 is taken for whole


class Knapsack(NamedTuple):
    """The row `use @ v[columns] <= room`, and the point's `x` in those columns."""

    columns: np.ndarray
    use: Floats
    room: float
    x: Floats


class Cut(NamedTuple):
    """The row `weights @ v[columns] <= upper`. A column may come more than once."""

    columns: np.ndarray
    weights: Floats
    upper: float


def fractional(x: Floats) -> np.ndarray:
    """The places at which x is neither 0 nor 1."""
    return np.flatnonzero((x > ZERO) & (x < 1 - ZERO))
