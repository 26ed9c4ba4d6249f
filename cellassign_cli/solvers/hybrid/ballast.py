"""In a running network, set aside most of the cells that could only ever move to make room.

An operator's export often has handovers for one district alone. The other cells are ballast. The
search needs only those that share a switch with the district, and under a limit on moves only a
choice of them.
"""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.hybrid.windows import cut_out
from cellassign_cli.solvers.model import UNLIMITED, Model

FEWEST = 200  # cells of ballast; fewer cost too little time to risk the best plan for
LIGHTER_KEPT = 12  # on each switch, for when the heaviest fit nowhere else


def without_ballast(model: Model, today: Ints) -> tuple[Model, np.ndarray]:
    """A smaller model and the cells that it holds. The others stay as in the feasible `today`."""
    cells = np.arange(model.n, dtype=np.int32)
    cheapest = np.where(model.allowed, model.cabling, np.inf).min(axis=1)
    settled = (model.cabling[cells, today] == cheapest) & (model.moves[cells, today] == 0)
    aside = settled & (np.diff(model.start) == 0)
    if aside.all() or aside.sum() < FEWEST:
        return model, cells
    room_per_move = model.volume / np.maximum(model.moves.max(axis=1), 1)
    useful = (model.volume > 0) & (model.allowed.sum(axis=1) > 1)
    heaviest = model.n if model.max_moves == UNLIMITED else model.max_moves
    for switch in np.unique(today[~aside]):
        ballast = np.flatnonzero(aside & useful & (today == switch))
        ballast = ballast[np.argsort(-room_per_move[ballast], kind="stable")]
        aside[ballast[:heaviest]] = False
        aside[ballast[:: 1 + ballast.size // LIGHTER_KEPT]] = False
    kept = cells[~aside]
    smaller = cut_out(model, np.arange(model.m, dtype=np.int32), kept)._replace(
        capacity=model.capacity - np.bincount(today[aside], model.volume[aside], model.m),
        moves=model.moves[kept],
        max_moves=model.max_moves,
    )
    return smaller, kept
