"""Limits that the annealer may break at a price, and how those prices adapt.

The price of a limit rises while the limit is broken and falls otherwise. So the walk keeps
crossing the edge of feasibility, which is where the cheap plans lie.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.forms.limits import overload
from cellassign_cli.solvers.kernels.jit import inline, jit

# The share of the sweeps for which a limit should be broken, at the start and at the end of the
# cooling. More lets cells pass through full switches; less gives more feasible plans to keep.
FIRST_BROKEN_SHARE = 0.2
LAST_BROKEN_SHARE = 0.03
# The relative change of a price in one sweep. Larger reacts sooner, but makes the walk oscillate.
PRICE_STEP = 0.1
# After the cooling, the price of a broken limit rises by this factor in each sweep.
CLOSING_RISE = 1.3
# Even a price without a ceiling stays within this factor of its lowest value, and so finite.
PRICE_RANGE = 1e15


class PricedLimits(NamedTuple):
    """A table of limits, with a row for each switch and a column for each load.

    The limit on moves is such a table too, with one row and one column.

    While a limit is broken by much, its price stops at `ceiling`: a higher one would only make
    cells churn at any cost. While it is broken by at most `slight_excess`, the price may rise
    further. That is how switches that must be exactly full get packed.
    """

    excess: Floats  # (rows, columns) use less limit; positive when the limit is broken
    price: Floats  # (rows, columns) for each unit of positive excess
    lowest: Floats  # (columns,) no price falls below this
    ceiling: Floats  # (columns,)
    slight_excess: Floats  # (columns,)
    top_price: Floats  # (columns,) the highest price of a broken limit; 0 if none is broken


class PriceScale(NamedTuple):
    """The fields of `PricedLimits` for a limit of which the mean cell uses one unit."""

    first_price: float
    lowest: float
    ceiling: float
    slight_excess: float


@jit
def new_limits(rows: int, mean_use: Floats, scale: PriceScale) -> PricedLimits:
    """Return limits at their first prices. `mean_use` has the mean cell's use of each column.

    The excesses are left for the caller to fill in.
    """
    columns = mean_use.size
    limits = PricedLimits(
        excess=np.zeros((rows, columns)),
        price=np.zeros((rows, columns)),
        lowest=np.zeros(columns),
        ceiling=np.zeros(columns),
        slight_excess=np.zeros(columns),
        top_price=np.zeros(columns),
    )
    for column, unit in enumerate(mean_use):
        limits.lowest[column] = scale.lowest / unit
        limits.ceiling[column] = scale.ceiling / unit
        limits.slight_excess[column] = scale.slight_excess * unit
        for row in range(rows):
            limits.price[row, column] = scale.first_price / unit
    return limits


@inline
def penalty_change(limits: PricedLimits, row: int, column: int, added: float) -> float:
    """Return the change in what is paid for breaking one limit, if its use grows by `added`."""
    excess = limits.excess[row, column]
    return limits.price[row, column] * (overload(excess + added) - overload(excess))


@inline
def all_kept(limits: PricedLimits) -> bool:
    """Return whether no limit is broken."""
    for excess in limits.excess.flat:  # noqa: SIM110, as numba has no `all` of a generator
        if excess > 0:
            return False
    return True


@inline
def adapt_prices(limits: PricedLimits, progress: float) -> bool:
    """Raise the price of each broken limit and lower the others. Return whether any has risen.

    `progress` goes from 0 to 1 during the cooling. At 1, prices rise quickly and none falls.
    """
    if progress < 1:
        # Rises and falls cancel out when a limit is broken in this share of the sweeps.
        share = FIRST_BROKEN_SHARE * (LAST_BROKEN_SHARE / FIRST_BROKEN_SHARE) ** progress
        rise = 1 + PRICE_STEP * (1 - share)
        fall = 1 - PRICE_STEP * share
    else:
        rise = CLOSING_RISE
        fall = 1.0
    any_risen = False
    rows, columns = limits.price.shape
    for column in range(columns):
        lowest = limits.lowest[column]
        limits.top_price[column] = 0.0
        for row in range(rows):
            excess = limits.excess[row, column]
            highest = lowest * PRICE_RANGE
            if excess > limits.slight_excess[column]:
                highest = limits.ceiling[column]
            before = limits.price[row, column]
            after = before * (rise if excess > 0 else fall)
            after = min(max(after, lowest), highest)
            limits.price[row, column] = after
            if excess > 0:
                limits.top_price[column] = max(limits.top_price[column], after)
                any_risen |= after > before
    return any_risen
