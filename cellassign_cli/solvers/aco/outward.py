"""Orders of visit that spread from a random cell, so that a cell's neighbours come just before it.

Eq. 9 scatters an ant over the network, and the handoff term of Eq. 7 then has little to go on.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.kernels.jit import inline, kernel


def spread(model: Model, orders: Ints, rng: np.random.Generator) -> None:
    """Fill each row of `orders` breadth first from its first cell.

    Where the handoffs lead no further, the row goes on from another random cell.
    """
    _spread(model, orders, rng.permutation(model.n), np.zeros(orders.shape, bool))


@kernel
def _spread(model: Model, orders: Ints, shuffled: np.ndarray, listed: Bools) -> None:
    """Fill `orders` but for its first column. `listed` (ants, n) is working space, all false."""
    n = shuffled.size
    for ant in range(len(orders)):
        order = orders[ant]
        length = _append(order, listed[ant], 0, order[0])
        place_in_shuffled = order[0]  # each ant enters `shuffled` at a place of its own
        for step in range(n):
            while length == step:  # every listed cell has had its neighbours listed
                place_in_shuffled = (place_in_shuffled + 1) % n
                length = _append(order, listed[ant], length, shuffled[place_in_shuffled])
            if length == n:
                break
            cell = order[step]
            for edge in range(model.start[cell], model.start[cell + 1]):
                length = _append(order, listed[ant], length, model.neighbour[edge])


@inline
def _append(order: Ints, listed: Bools, length: int, cell: int) -> int:
    """Add a cell to `order` and `listed` unless it is there. Return the order's new length."""
    if listed[cell]:
        return length
    order[length] = cell
    listed[cell] = True
    return length + 1
