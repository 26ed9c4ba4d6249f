"""Which switch serves which region: linear assignments on whole regions."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.model import Model


def relabel(model: Model, assignment: Ints) -> Ints:
    """Give the regions of a feasible plan the switches that cable them most cheaply."""
    return linear_sum_assignment(_region_costs(model, assignment))[1].astype(np.int32)[assignment]


def align(assignment: Ints, like: Ints, m: int) -> Ints:
    """Rename the regions of `assignment` so that it agrees with `like` on the most cells."""
    shared = np.bincount(assignment * m + like, minlength=m * m).reshape(m, m)
    return linear_sum_assignment(shared, maximize=True)[1].astype(np.int32)[assignment]


@jit
def _region_costs(model: Model, assignment: Ints) -> Floats:
    """The cabling of each region on each switch; infinite where it may not go or does not fit."""
    m = model.capacity.size
    costs, load = np.zeros((m, m)), np.zeros(m)
    for cell in range(assignment.size):
        region = assignment[cell]
        load[region] += model.volume[cell]
        for switch in range(m):
            costs[region, switch] += (
                model.cabling[cell, switch] if model.allowed[cell, switch] else np.inf
            )
    for region in range(m):
        for switch in range(m):
            if switch != region and load[region] > model.capacity[switch]:
                costs[region, switch] = np.inf
    return costs
