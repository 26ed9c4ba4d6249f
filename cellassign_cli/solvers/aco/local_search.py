"""The local search of section 4.4."""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.aco.trails import Path
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    fits,
    layout_of,
    move,
    move_delta,
    total_cost,
)
from cellassign_cli.solvers.model import Model


def improve(model: Model, path: Path, control: Control) -> Path:
    """Along the path, again and again, give each cell its best move. None moves twice."""
    layout, moved = layout_of(model, path.assignment), np.zeros(model.n, dtype=bool)
    while _sweep(model, layout, path.order, moved) and not control.stop_reason():
        pass
    return Path(path.order, layout.assignment, total_cost(model, layout.assignment))


@kernel
def _sweep(model: Model, layout: Layout, order: Ints, moved: Bools) -> bool:
    improved = False
    for cell in order:
        if moved[cell]:
            continue
        chosen, least = 0, 0.0
        for switch in range(layout.load.size):
            delta = move_delta(layout, cell, switch)
            if delta < least and fits(model, layout.load, cell, switch):
                chosen, least = switch, delta
        if least < 0:
            move(model, layout, cell, chosen)
            moved[cell] = improved = True
    return improved
