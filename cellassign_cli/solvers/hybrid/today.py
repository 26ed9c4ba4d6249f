"""Today's plan, in a dense model."""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.model import UNLIMITED, Model


def least_moving(model: Model) -> Ints:
    """Each cell where it is today. One that cannot stay goes where it fits and costs least."""
    moves = np.where(model.allowed, model.moves, np.iinfo(np.int32).max)
    options = moves == moves.min(axis=1, keepdims=True)
    assignment = options.argmax(axis=1).astype(np.int32)
    settled = options.sum(axis=1) == 1
    load = np.bincount(assignment[settled], model.volume[settled], model.m).astype(np.float64)
    for cell in sorted(np.flatnonzero(~settled), key=lambda cell: -model.volume[cell]):
        edges = slice(model.start[cell], model.start[cell + 1])
        others = model.neighbour[edges]
        kept = np.bincount(assignment[others], model.weight[edges] * settled[others], model.m)
        overload = np.maximum(load + model.volume[cell] - model.capacity, 0)
        switch = np.lexsort((model.cabling[cell] - kept, overload, ~options[cell]))[0]
        assignment[cell], settled[cell] = switch, True
        load[switch] += model.volume[cell]
    return assignment


def is_feasible(model: Model, assignment: Ints) -> bool:
    """Whether a plan keeps to the capacities, the allowed pairs and the limit on moves."""
    return bool(
        (np.bincount(assignment, model.volume, model.m) <= model.capacity).all()
        and model.allowed[np.arange(model.n), assignment].all()
        and (model.max_moves == UNLIMITED or _moves(model, assignment) <= model.max_moves)
    )


def _moves(model: Model, assignment: Ints) -> int:
    return int(model.moves[np.arange(model.n), assignment].sum())
