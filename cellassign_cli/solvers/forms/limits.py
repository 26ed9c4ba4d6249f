"""The one definition of a limit on a load, which the kernels share.

`use` (n, d) says how much of each load a cell brings, and `limit` (m, d) how much of it a switch
may carry. Column 0 is volume against capacity. The *excess* of a switch is its load less its
limit, and the limit is broken when the excess is positive.
"""

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.kernels.jit import inline


def switch_loads(use: Floats, plan: Ints, m: int) -> Floats:
    """The (m, d) loads of the switches under a plan."""
    columns = [np.bincount(plan, column, m) for column in use.T]
    return np.column_stack(columns).astype(np.float64)


@inline
def overload(excess: float) -> float:
    """By how much a limit with this excess is broken."""
    return max(excess, 0.0)


@inline
def add_cell(totals: Floats, use: Floats, cell: int, switch: int) -> None:
    """Add a cell's use to the row of a switch in `totals`, a table of loads or of excesses."""
    for column in range(use.shape[1]):
        totals[switch, column] += use[cell, column]


@inline
def remove_cell(totals: Floats, use: Floats, cell: int, switch: int) -> None:
    """The reverse of `add_cell`."""
    for column in range(use.shape[1]):
        totals[switch, column] -= use[cell, column]


@inline
def fits_alone(use: Floats, limit: Floats, cell: int, switch: int) -> bool:
    """Whether a switch that is empty has room for a cell."""
    fits = True
    for column in range(use.shape[1]):
        if use[cell, column] > limit[switch, column]:
            fits = False
    return fits
