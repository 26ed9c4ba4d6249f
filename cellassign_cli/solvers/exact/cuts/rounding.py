"""Mixed-integer rounding (MIR) cuts: a limit, counted in some unit, holds only whole cells.

Take a row `a @ x <= b` in which every x is 0 or 1, and let f be the fractional part of b. Then

    sum of (floor(a) + max(frac(a) - f, 0) / (1 - f)) * x  <=  floor(b)

holds too, but a fractional x may break it. For example, three cells of load 2 and a limit of 5 give
x + y + z <= 2.5 in units of 2, and the cut is x + y + z <= 2.

Two choices give different cuts from one limit: the unit by which the row is divided, and which x
are first complemented, that is, written as 1 - x. Complementing suits the x that are near 1.
"""

import math
from collections.abc import Iterator

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.exact.cuts.knapsack import (
    DISTINCT_DIGITS,
    INTEGRALITY,
    TINY_NORM,
    Cut,
    Knapsack,
    fractional,
)
from cellassign_cli.solvers.exact.programme import EPSILON

LEAST_FRACTION = 0.01  # with b nearer to a whole number, a cut is weak or its weights are inexact
# Trying more of each finds stronger cuts, and takes longer.
CELLS_AS_UNITS = 12  # fractional cells whose loads are tried as the unit
UNIT_DIVISORS = np.array([1, 1.5, 2, 3, 4])  # each such load is also tried divided by these
THRESHOLDS = 6  # values of x above which to complement; the highest that occur
MOST_CUTS = 3


def rounding_cuts(row: Knapsack) -> Iterator[Cut]:
    """The few cuts that the solution `row.x` breaks most, of each unit with each threshold.

    They are compared on the columns that the solution uses, in arrays with a row for each trial.
    """
    is_used = row.x > INTEGRALITY
    use = row.use[is_used]
    x = row.x[is_used]
    partial = fractional(row.x)
    loads = np.unique(np.append(row.use[partial[:CELLS_AS_UNITS]], use.max()))
    units = (loads[:, None] / UNIT_DIVISORS).ravel()
    values_of_x = np.unique(np.append(row.x[partial], 0).round(DISTINCT_DIGITS))
    thresholds = values_of_x[-THRESHOLDS:] + INTEGRALITY
    unit = np.tile(units, thresholds.size)
    threshold = np.repeat(thresholds, units.size)

    is_complemented = x > threshold[:, None]
    right_side = (row.room - is_complemented @ use) / unit
    weights = _rounded_weights(use / unit[:, None], is_complemented, right_side[:, None])
    complemented_weight = np.where(is_complemented, weights, 0.0).sum(axis=1)
    violation = weights @ x - complemented_weight - np.floor(right_side)
    efficacy = violation / (np.linalg.norm(weights, axis=1) + TINY_NORM)
    efficacy[~_is_far_from_whole(right_side)] = 0.0
    for trial in np.argsort(-efficacy, kind="stable")[:MOST_CUTS]:
        if efficacy[trial] > 0:
            cut = _safe_cut(row, unit[trial], row.x > threshold[trial])
            if cut:
                yield cut


def _safe_cut(row: Knapsack, unit: float, is_complemented: Bools) -> Cut | None:
    """One trial's cut on all the columns, loosened by the most that rounding can have done."""
    room = row.room - math.fsum(row.use[is_complemented].tolist())
    error_in_room = 8 * EPSILON * (row.room + row.use.sum())
    right_side = (room + error_in_room) / unit
    if not _is_far_from_whole(right_side):
        return None
    weights = _rounded_weights(row.use / unit, is_complemented, right_side)
    # Dividing by 1 - f magnifies the error in each weight by up to 1 / LEAST_FRACTION.
    error = 4 * EPSILON * (np.abs(weights).sum() + abs(right_side) + weights.size / LEAST_FRACTION)
    upper = math.floor(right_side) + math.fsum(weights[is_complemented].tolist()) + error
    return Cut(columns=row.columns, weights=weights, upper=upper)


def _rounded_weights(use: Floats, is_complemented: Bools, right_side: Floats | float) -> Floats:
    """The weights of the formula above, on the x themselves.

    Complementing an x turns the sign of its coefficient, and undoing that turns it back. The
    constants that this leaves on the right side are the caller's to add.
    """
    sign = np.where(is_complemented, -1.0, 1.0)
    f = np.minimum(right_side % 1, 1 - LEAST_FRACTION)  # a trial with a larger f is not used
    whole, fraction = np.divmod(sign * use, 1)
    return sign * (whole + np.maximum(fraction - f, 0) / (1 - f))


def _is_far_from_whole(number: Floats | float) -> Bools:
    return np.abs(number % 1 - 0.5) < 0.5 - LEAST_FRACTION
