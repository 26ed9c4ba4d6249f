"""Give each area of a plan, as a whole, the switch that suits it: an assignment problem.

Ants can draw good borders round areas that are on the wrong switches. No move of a few cells mends
that, and moving whole areas leaves the handoff as it is.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.aco.trails import Path
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.kernels.jit import kernel
from cellassign_cli.solvers.kernels.moves import total_cost


def rematch(model: Model, path: Path) -> Path:
    """The cheapest feasible plan that has the same areas as a feasible one."""
    cabling = np.zeros((model.m, model.m))  # [area, switch]; area k is now on switch k
    load = np.zeros(model.m)
    _price_areas(model, path.assignment, cabling, load)
    present_cabling = cabling.diagonal().copy()
    cabling[load[:, None] > model.capacity] = np.inf
    np.fill_diagonal(cabling, present_cabling)  # even if rounding overloads a full switch
    areas, switch = linear_sum_assignment(cabling)
    if cabling[areas, switch].sum() >= present_cabling.sum():
        return path
    assignment = switch.astype(np.int32)[path.assignment]
    return Path(order=path.order, assignment=assignment, cost=total_cost(model, assignment))


@kernel
def _price_areas(model: Model, assignment: Ints, cabling: Floats, load: Floats) -> None:
    """Add each area's volume to `load`, and its cabling on each switch to `cabling`.

    The cabling is infinite where one of its cells is not allowed.
    """
    for cell in range(assignment.size):
        area = assignment[cell]
        load[area] += model.volume[cell]
        for switch in range(load.size):
            is_open = model.allowed[cell, switch]
            cabling[area, switch] += model.cabling[cell, switch] if is_open else np.inf
