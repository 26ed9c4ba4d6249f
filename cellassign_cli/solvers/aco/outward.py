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
def _spread(model: Model, orders: Ints, seeds: np.ndarray, listed: Bools) -> None:
    n = seeds.size
    for ant in range(len(orders)):
        order, seed = orders[ant], orders[ant, 0]  # each ant enters `seeds` at its own place
        count = _append(order, listed[ant], 0, order[0])
        for step in range(n):
            while count == step:
                seed = (seed + 1) % n
                count = _append(order, listed[ant], count, seeds[seed])
            if count == n:
                break
            for edge in range(model.start[order[step]], model.start[order[step] + 1]):
                count = _append(order, listed[ant], count, model.neighbour[edge])


@inline
def _append(order: Ints, listed: Bools, count: int, cell: int) -> int:
    if listed[cell]:
        return count
    order[count], listed[cell] = cell, True
    return count + 1
