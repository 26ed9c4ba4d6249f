"""The one definition of a limit on a load, which the kernels share.

`use` (n, d) says how much of each load a cell brings, and `limit` (m, d) how much of it a switch
may carry. Column 0 is volume against capacity. The *excess* of a switch is its load less its
limit, and the limit is broken when the excess is positive.

A floor is a further column with both signs turned: "load ≥ floor" is "-load ≤ -floor". So code
that keeps limits also keeps floors, as long as it does not take for granted that use is positive.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.kernels.jit import inline


def with_floors(use: Floats, limit: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """`use` and `limit` with a further column for each column of `floor` (m, d) that is not 0."""
    floored = floor.any(axis=0)
    turned = np.where(floor > 0, -floor, np.inf)
    return np.hstack([use, -use[:, floored]]), np.hstack([limit, turned[:, floored]])


def floor_columns(use: Floats, limit: Floats) -> Bools:
    """For each column, whether it stands for a floor."""
    return (use.sum(axis=0) < 0) | (limit.min(axis=0) < 0)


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
    """Whether a switch that is empty has room for a cell. Floors have no say in that."""
    fits = True
    for column in range(use.shape[1]):
        if use[cell, column] > max(limit[switch, column], 0.0):
            fits = False
    return fits
