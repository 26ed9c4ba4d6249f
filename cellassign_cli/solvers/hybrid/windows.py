"""A few adjacent switches and their cells, cut out as a problem of their own."""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState, below, uniform
from cellassign_cli.solvers.model import UNLIMITED, Model


@jit
def pick_window(model: Model, assignment: Ints, seed: int, size: int, random: RandomState) -> Bools:
    """Mark `size` switches, growing from `seed` along the heaviest borders, with some chance."""
    m = model.capacity.size
    border = np.zeros((m, m))
    for cell in range(assignment.size):
        for edge in range(model.start[cell], model.start[cell + 1]):
            border[assignment[cell], assignment[model.neighbour[edge]]] += model.weight[edge]
    inside, pull = np.zeros(m, dtype=np.bool_), np.zeros(m)
    for _ in range(size):
        inside[seed] = True
        last, strongest = seed, 0.0
        seed = below(random, m)
        for switch in range(m):
            pull[switch] += border[last, switch]
            strength = pull[switch] * uniform(random)
            if strength > strongest and not inside[switch]:
                seed, strongest = switch, strength
    return inside


def cut_out(model: Model, switches: Ints, cells: Ints) -> Model:
    """The problem of placing `cells`, all the cells now on `switches`, among those switches.

    Their handoffs with other cells are paid wherever they go, and so are left out.
    """
    pairs = np.ix_(cells, switches)
    return Model(
        model.volume[cells],
        model.capacity[switches],
        model.cabling[pairs],
        model.allowed[pairs],
        *_edges_among(model, cells),
        np.zeros((0, 0), dtype=np.int32),
        UNLIMITED,
    )


@jit
def _edges_among(model: Model, cells: Ints) -> tuple[Ints, Ints, Floats]:
    local = np.full(model.volume.size, -1, dtype=np.int32)
    most = 0
    for i, cell in enumerate(cells):
        local[cell] = i
        most += model.start[cell + 1] - model.start[cell]
    start = np.zeros(cells.size + 1, dtype=np.int32)
    neighbour, weight = np.empty(most, dtype=np.int32), np.empty(most)
    count = 0
    for i, cell in enumerate(cells):
        for edge in range(model.start[cell], model.start[cell + 1]):
            neighbour[count], weight[count] = local[model.neighbour[edge]], model.weight[edge]
            count += neighbour[count] >= 0
        start[i + 1] = count
    return start, neighbour[:count], weight[:count]
