"""The cells of each switch as linked lists, so that a window is found without reading the plan."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.kernels.jit import jit, kernel

END = -1


class CellLists(NamedTuple):
    """The list of switch k is `first[k]`, `following[first[k]]` and so on, up to `END`."""

    first: Ints  # (m,)
    following: Ints  # (n,)


def cell_lists(plan: Ints, m: int) -> CellLists:
    """The lists of a plan."""
    lists = CellLists(first=np.empty(m, dtype=np.int32), following=np.empty_like(plan))
    relink(lists, plan, np.arange(plan.size, dtype=np.int32), np.arange(m, dtype=np.int32))
    return lists


@kernel
def relink(lists: CellLists, plan: Ints, cells: Ints, switches: Ints) -> None:
    """Write the lists of `switches` anew. `cells` are all the cells that `plan` has on them."""
    for switch in switches:
        lists.first[switch] = END
    for cell in cells[::-1]:
        lists.following[cell] = lists.first[plan[cell]]
        lists.first[plan[cell]] = cell


@jit
def cells_on(lists: CellLists, switches: Ints, count: int) -> tuple[Ints, Ints]:
    """Return the `count` cells on `switches`, and for each its switch's place in that array."""
    cells = np.empty(count, dtype=np.int32)
    places = np.empty(count, dtype=np.int32)
    found = 0
    for place, switch in enumerate(switches):
        cell = lists.first[switch]
        while cell != END:
            cells[found] = cell
            places[found] = place
            found += 1
            cell = lists.following[cell]
    return cells, places
