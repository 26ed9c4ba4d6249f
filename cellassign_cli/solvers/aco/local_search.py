"""The local search of section 4.4."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.aco.trails import Path
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    as_int,
    fits,
    layout_of,
    move,
    move_delta,
    total_cost,
)

CELLS_PER_CALL = 2_000_000  # looked at between checks of the clock


class BestMoves(NamedTuple):
    """Each cell's best feasible move. One that saves nothing stands for no move."""

    target: Ints  # (n,)
    saving: Floats  # (n,)
    has_moved: Bools  # (n,)


def improve(model: Model, path: Path, control: Control) -> Path:
    """Make the feasible move that saves most, until none saves. No cell moves twice."""
    layout = layout_of(model, path.assignment)
    best = BestMoves(
        target=np.zeros(model.n, np.int32),
        saving=np.zeros(model.n),
        has_moved=np.zeros(model.n, bool),
    )
    moves_per_call = max(model.m, CELLS_PER_CALL // model.n)
    while _descend(model, layout, best, moves_per_call):
        if control.stop_reason():
            break
    cost = total_cost(model, layout.assignment)
    return Path(order=path.order, assignment=layout.assignment, cost=cost)


@kernel
def _descend(model: Model, layout: Layout, best: BestMoves, moves: int) -> bool:
    """Make up to `moves` moves, which change `layout` and `best`. Return if there may be more."""
    n = model.volume.size
    for cell in range(n):
        _find_best_move(model, layout, best, cell)
    for _ in range(moves):
        chosen = 0
        largest_saving = 0.0
        for cell in range(n):
            if best.saving[cell] > largest_saving:
                chosen = cell
                largest_saving = best.saving[cell]
        if largest_saving == 0:
            return False
        source = as_int(layout.assignment[chosen])
        target = as_int(best.target[chosen])
        move(model, layout, chosen, target)
        best.has_moved[chosen] = True
        for edge in range(model.start[chosen], model.start[chosen + 1]):
            _find_best_move(model, layout, best, as_int(model.neighbour[edge]))
        for cell in range(n):  # `target` has lost room and `source` has gained it
            if best.target[cell] == target and best.saving[cell] > 0:
                _find_best_move(model, layout, best, cell)
            elif not best.has_moved[cell]:
                _keep_if_better(model, layout, best, cell, source)
    return True


@inline
def _find_best_move(model: Model, layout: Layout, best: BestMoves, cell: int) -> None:
    """Overwrite a cell's entry in `best`."""
    best.saving[cell] = 0.0
    if not best.has_moved[cell]:
        for switch in range(layout.load.size):
            _keep_if_better(model, layout, best, cell, switch)


@inline
def _keep_if_better(model: Model, layout: Layout, best: BestMoves, cell: int, switch: int) -> None:
    """Make a move the cell's entry in `best`, if it fits and saves more."""
    saving = -move_delta(layout, cell, switch)
    if saving > best.saving[cell] and fits(model, layout.load, cell, switch):
        best.target[cell] = switch
        best.saving[cell] = saving
