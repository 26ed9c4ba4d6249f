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
    fits,
    layout_of,
    move,
    move_delta,
    total_cost,
)

CELLS_PER_CALL = 2_000_000


class Offers(NamedTuple):
    """Each cell's best feasible move. One that saves nothing stands for no move."""

    target: Ints
    saving: Floats
    moved: Bools


def improve(model: Model, path: Path, control: Control) -> Path:
    """Make the feasible move that saves most, until none saves. No cell moves twice."""
    layout = layout_of(model, path.assignment)
    offers = Offers(np.zeros(model.n, np.int32), np.zeros(model.n), np.zeros(model.n, bool))
    moves = max(model.m, CELLS_PER_CALL // model.n)
    while _descend(model, layout, offers, moves) and not control.stop_reason():
        pass
    return Path(path.order, layout.assignment, total_cost(model, layout.assignment))


@kernel
def _descend(model: Model, layout: Layout, offers: Offers, moves: int) -> bool:
    """Make up to `moves` moves; return whether there may be more."""
    for cell in range(offers.saving.size):
        _renew(model, layout, offers, cell)
    for _ in range(moves):
        chosen, most = 0, 0.0
        for cell in range(offers.saving.size):
            if offers.saving[cell] > most:
                chosen, most = cell, offers.saving[cell]
        if most == 0:
            return False
        source, target = layout.assignment[chosen], offers.target[chosen]
        move(model, layout, chosen, target)
        offers.moved[chosen] = True
        for edge in range(model.start[chosen], model.start[chosen + 1]):
            _renew(model, layout, offers, model.neighbour[edge])
        for cell in range(offers.saving.size):  # `target` has lost room and `source` has gained it
            if offers.target[cell] == target and offers.saving[cell] > 0:
                _renew(model, layout, offers, cell)
            elif not offers.moved[cell]:
                _consider(model, layout, offers, cell, source)
    return True


@inline
def _renew(model: Model, layout: Layout, offers: Offers, cell: int) -> None:
    offers.saving[cell] = 0.0
    if not offers.moved[cell]:
        for switch in range(layout.load.size):
            _consider(model, layout, offers, cell, switch)


@inline
def _consider(model: Model, layout: Layout, offers: Offers, cell: int, switch: int) -> None:
    saving = -move_delta(layout, cell, switch)
    if saving > offers.saving[cell] and fits(model, layout.load, cell, switch):
        offers.target[cell], offers.saving[cell] = switch, saving
