"""The size of a change in cost, from which every temperature and price is derived."""

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.model import Model

NEGLIGIBLE = 1e-6  # of the typical stake
SECOND_SWITCH_SHARE, MEAN_SWITCH_SHARE = 0.2, 0.1  # how much extra cabling counts, against handoff


def cost_scales(model: Model) -> tuple[float, float, Floats]:
    """A large and a small typical stake of a cell, and the most that is at stake for each.

    The first two are close unless costs are heavy-tailed; then the search must cool further.
    """
    stake, most = _stakes(model)
    if not stake.any():
        return 1.0, 1.0, most
    large = stake @ stake / stake.sum()
    return large, np.exp(np.log(stake[stake > NEGLIGIBLE * large]).mean()), most


@jit
def _stakes(model: Model) -> tuple[Floats, Floats]:
    """Each cell's handoffs plus some extra cabling: to its second switch, and to a mean one."""
    stake, most = np.zeros(model.volume.size), np.zeros(model.volume.size)
    for cell in range(model.volume.size):
        squares = total = 0.0
        for edge in range(model.start[cell], model.start[cell + 1]):
            squares += model.weight[edge] ** 2
        cheapest = second = np.inf
        options = 0
        for switch in range(model.capacity.size):
            if model.allowed[cell, switch]:
                cabling = model.cabling[cell, switch]
                second, cheapest = min(second, max(cheapest, cabling)), min(cheapest, cabling)
                total += cabling
                options += 1
        if options > 1:
            stake[cell] = np.sqrt(squares) + SECOND_SWITCH_SHARE * (second - cheapest)
            most[cell] = np.sqrt(squares) + MEAN_SWITCH_SHARE * max(total / options - cheapest, 0.0)
    return stake, most
