"""Two small containers of cells that a kernel can change in constant time."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.graph import as_index
from cellassign_cli.solvers.kernels.jit import inline, jit


class CellSet(NamedTuple):
    """A set of cells that remembers the order in which they were added."""

    cells: Ints  # (n,) only the first `size[0]` count
    size: Ints  # (1,) an array, because a kernel cannot assign to a field
    holds: Bools  # (n,) whether each cell is in the set


class Rings(NamedTuple):
    """The cells of each switch, as a circular, doubly linked list.

    Nodes 0 to n - 1 are the cells. Node n + k is the head of the list of switch k.
    """

    following: Ints  # (n + m,)
    previous: Ints  # (n + m,)


@jit
def empty_set(n: int) -> CellSet:
    """Return an empty set with room for n cells."""
    return CellSet(
        cells=np.zeros(n, dtype=np.int32),
        size=np.zeros(1, dtype=np.int32),
        holds=np.zeros(n, dtype=np.bool_),
    )


@inline
def add(cell_set: CellSet, cell: int) -> None:
    """Add a cell to the set, unless it is there."""
    if not cell_set.holds[cell]:
        cell_set.holds[cell] = True
        cell_set.cells[as_index(cell_set.size[0])] = cell
        cell_set.size[0] += 1


@inline
def clear(cell_set: CellSet) -> None:
    """Empty the set."""
    for place in range(cell_set.size[0]):
        cell_set.holds[as_index(cell_set.cells[place])] = False
    cell_set.size[0] = 0


@jit
def empty_rings(nodes: int) -> Rings:
    """Return rings in which each node is linked only to itself."""
    alone = np.arange(nodes, dtype=np.int32)
    return Rings(following=alone, previous=alone.copy())


@inline
def put_first(rings: Rings, cell: int, head: int) -> None:
    """Take a cell out of its ring, and link it in directly after the node `head`."""
    after = as_index(rings.following[cell])
    before = as_index(rings.previous[cell])
    rings.following[before] = after
    rings.previous[after] = before

    first = as_index(rings.following[head])
    rings.following[cell] = first
    rings.previous[cell] = head
    rings.following[head] = cell
    rings.previous[first] = cell
