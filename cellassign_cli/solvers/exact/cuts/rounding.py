"""Mixed-integer rounding: a limit, counted in some unit, holds only whole cells."""

import math
from collections.abc import Iterator

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.exact.cuts.knapsack import ZERO, Cut, Knapsack, fractional
from cellassign_cli.solvers.exact.programme import EPSILON

LEAST_FRACTION = 0.01  # nearer to a whole number, the cut is weak or its weights are inexact
UNITS, LEVELS, KEPT = 12, 6, 3
DIVISORS = np.array([1, 1.5, 2, 3, 4])


def rounding_cuts(row: Knapsack) -> Iterator[Cut]:
    """Try the fractional cells' sizes as units, and each level of x as the line for "in"."""
    used, partial = row.x > ZERO, fractional(row.x)
    use, x = row.use[used], row.x[used]
    sizes = np.unique(np.append(row.use[partial[:UNITS]], use.max()))
    levels = np.unique(np.append(row.x[partial], 0).round(6))[-LEVELS:] + ZERO
    unit, level = (grid.reshape(-1, 1) for grid in np.meshgrid(sizes[:, None] / DIVISORS, levels))
    inside = x > level
    side = (row.room - inside @ use)[:, None] / unit
    weights = _rounded(use / unit, inside, side)
    excess = weights @ x - (weights * inside).sum(axis=1) - np.floor(side[:, 0])
    depth = excess * _is_usable(side[:, 0]) / (np.linalg.norm(weights, axis=1) + ZERO)
    for best in np.argsort(-depth, kind="stable")[:KEPT]:
        if depth[best] > 0:
            yield from _cut(row, unit[best, 0], row.x > level[best, 0])


def _cut(row: Knapsack, unit: float, inside: Bools) -> Iterator[Cut]:
    """The same again for all the columns, with every rounding error on the safe side."""
    side = row.room - math.fsum(row.use[inside].tolist())
    side = (side + 8 * EPSILON * (row.room + row.use.sum())) / unit
    if _is_usable(side):
        weights = _rounded(row.use / unit, inside, side)
        error = 4 * EPSILON * (np.abs(weights).sum() + abs(side) + weights.size / LEAST_FRACTION)
        upper = math.floor(side) + math.fsum(weights[inside].tolist()) + error
        yield Cut(row.columns, weights, upper)


def _rounded(use: Floats, inside: Bools, side: Floats | float) -> Floats:
    """The weights of the cut, where each x that is `inside` is written as 1 - (1 - x)."""
    sign, fraction = np.where(inside, -1.0, 1.0), np.minimum(side % 1, 1 - LEAST_FRACTION)
    whole, part = np.divmod(sign * use, 1)
    return sign * (whole + np.maximum(part - fraction, 0) / (1 - fraction))


def _is_usable(side: Floats | float) -> Bools:
    return np.abs(side % 1 - 0.5) < 0.5 - LEAST_FRACTION
