"""Give the regions of a plan other switches. A region is the set of cells on one switch.

The annealer finds good borders, but it cannot make two whole regions trade switches.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.forms.limits import add_cell
from cellassign_cli.solvers.kernels.jit import jit


def relabel_by_cabling(level: Level, plan: Ints) -> Ints:
    """A plan with the same regions, on the switches that make their cabling least."""
    _, switch_of_region = linear_sum_assignment(_region_costs(level, plan))
    return switch_of_region.astype(np.int32)[plan]


def relabel_by_moves(level: Level, plan: Ints) -> Ints:
    """A plan with the same regions, on the switches that let the most cells stay, fit or not."""
    moves = np.zeros((level.m, level.m))
    np.add.at(moves, plan, np.where(level.cabling < np.inf, level.moves, np.inf))
    _, switch_of_region = linear_sum_assignment(moves)
    return switch_of_region.astype(np.int32)[plan]


@jit
def _region_costs(level: Level, plan: Ints) -> Floats:
    """Return the (m, m) cabling of each region on each switch.

    It is infinite where the region is not allowed, or would break a limit by more than it does now.
    """
    m, d = level.limit.shape
    costs = np.zeros((m, m))
    load = np.zeros((m, d))
    for cell, region in enumerate(plan):
        add_cell(load, level.use, cell, region)
        for switch in range(m):
            costs[region, switch] += level.cabling[cell, switch]
    for region in range(m):
        for column in range(d):
            needed = min(load[region, column], level.limit[region, column])
            for switch in range(m):
                if level.limit[switch, column] < needed:
                    costs[region, switch] = np.inf
    return costs
