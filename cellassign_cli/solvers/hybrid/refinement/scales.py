"""The size of the costs on a level. Every temperature and price is a multiple of these.

That is why the units of an instance do not matter, and why `hybrid` has nothing to tune.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.forms.graph import edges_of
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.kernels.jit import inline, jit

# How much a cell's extra cabling on another switch counts beside its handoffs. More makes the
# annealer hotter where cabling dominates.
SECOND_SWITCH_SHARE = 0.2  # of the extra cabling on its second cheapest switch
MEAN_SWITCH_SHARE = 0.1  # of the extra cabling on its average switch
# A move cost below this share of the large scale is left out of the small one, which it would
# pull down to nothing.
NEGLIGIBLE = 1e-6


class CostScales(NamedTuple):
    """`large` and `small` are close unless costs are heavy-tailed, which needs more cooling."""

    large: float  # the mean of the cells' typical move costs, weighted by those costs
    small: float  # their geometric mean
    cabling_range: float  # a cell's dearest cabling less its cheapest, on average
    least_cabling: Floats  # (n,) each cell's cabling on its cheapest switch
    largest_move_cost: Floats  # (n,) a rough measure; it caps the cell's own temperature


class _CablingSummary(NamedTuple):
    """The cabling of one cell, over the switches that it may use."""

    switches: int
    cheapest: float
    second_cheapest: float
    dearest: float
    mean: float


@jit
def cost_scales(level: Level) -> CostScales:
    """Return the scales of a level. A cell with only one switch has move costs of 0."""
    n = len(level.use)
    least_cabling = np.zeros(n)
    typical_move_cost = np.zeros(n)
    largest_move_cost = np.zeros(n)
    cabling_range = 0.0
    for cell in range(n):
        cabling = _summarise(level.cabling, cell)
        least_cabling[cell] = cabling.cheapest
        cabling_range += (cabling.dearest - cabling.cheapest) / n
        if cabling.switches <= 1:
            continue
        squares = 0.0
        for edge in edges_of(level.graph, cell):
            squares += level.graph.weight[edge] ** 2
        handoffs = np.sqrt(squares)
        to_second = cabling.second_cheapest - cabling.cheapest
        to_mean = max(cabling.mean - cabling.cheapest, 0.0)
        typical_move_cost[cell] = handoffs + SECOND_SWITCH_SHARE * to_second
        largest_move_cost[cell] = handoffs + MEAN_SWITCH_SHARE * to_mean
    large = _self_weighted_mean(typical_move_cost)
    return CostScales(
        large=large,
        small=_geometric_mean(typical_move_cost, large),
        cabling_range=cabling_range,
        least_cabling=least_cabling,
        largest_move_cost=largest_move_cost,
    )


@inline
def _summarise(table: Floats, cell: int) -> _CablingSummary:
    switches = 0
    cheapest = np.inf
    second_cheapest = np.inf
    dearest = 0.0
    total = 0.0
    for switch in range(table.shape[1]):
        cabling = table[cell, switch]
        if cabling < np.inf:
            switches += 1
            second_cheapest = min(second_cheapest, max(cheapest, cabling))
            cheapest = min(cheapest, cabling)
            dearest = max(dearest, cabling)
            total += cabling
    return _CablingSummary(switches, cheapest, second_cheapest, dearest, total / switches)


@inline
def _self_weighted_mean(values: Floats) -> float:
    """Return Σ value² / Σ value, or 1 if all are 0."""
    total = 0.0
    squares = 0.0
    for value in values:
        total += value
        squares += value**2
    return squares / total if squares else 1.0


@inline
def _geometric_mean(values: Floats, unit: float) -> float:
    """Return the geometric mean of the values that are not negligible beside `unit`."""
    logarithms = 0.0
    count = 0
    for value in values:
        if value > NEGLIGIBLE * unit:
            logarithms += np.log(value / unit)
            count += 1
    return unit * np.exp(logarithms / max(count, 1))
