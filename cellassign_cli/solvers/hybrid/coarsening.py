"""Smaller versions of a large problem, made by merging close pairs of cells."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.model import Model, contract

FEWEST_CELLS, CELLS_PER_SWITCH = 300, 12  # the coarsest level is about this small
LEAST_SHRINKAGE = 0.85
LARGEST_SHARE = 0.25  # of the mean load of a switch, for one merged cell


class Level(NamedTuple):
    """A coarse model, and the place in it of every cell of the level before."""

    model: Model
    owner: Ints


def coarsen(model: Model, budget: Budget, rng: np.random.Generator) -> list[Level]:
    """Ever coarser models; none if few cells have a neighbour to merge with."""
    levels = []
    heaviest = LARGEST_SHARE * model.volume.sum() / model.m
    while model.n > max(CELLS_PER_SWITCH * model.m, FEWEST_CELLS) and not budget.out_of_time():
        owner = _match(model, rng.permutation(model.n).astype(np.int32), heaviest)
        if owner.max() >= LEAST_SHRINKAGE * model.n:
            break
        model = contract(model, owner)
        levels.append(Level(model, owner))
    return levels


@jit
def _match(model: Model, order: Ints, heaviest: float) -> Ints:
    """Pair each cell with the free neighbour that has the most weight for its volume."""
    owner = np.full(order.size, -1, dtype=np.int32)
    typical = model.volume.mean() + 1e-300
    count = 0
    for cell in order:
        if owner[cell] >= 0:
            continue
        partner, strongest = cell, 0.0
        for edge in range(model.start[cell], model.start[cell + 1]):
            other = model.neighbour[edge]
            strength = model.weight[edge] / np.sqrt(1 + model.volume[other] / typical)
            if (
                strength > strongest
                and owner[other] < 0
                and model.volume[cell] + model.volume[other] <= heaviest
                and (model.allowed[cell] == model.allowed[other]).all()
            ):
                partner, strongest = other, strength
        owner[cell] = owner[partner] = count
        count += 1
    return owner
