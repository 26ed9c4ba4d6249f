"""What both engines work on: the pheromone, the rule that ants follow, and their paths."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.aco.params import ColonyParams
from cellassign_cli.solvers.forms.model import Model

# Floors that keep every product in Eq. 9 above zero, and clear of slow denormal numbers.
LEAST_PHEROMONE = 1e-100
LEAST_APPEAL = 1e-200
LEAST_COST = 1e-60
ZERO_COST_SHARE = 1e-6  # a step that is free counts as this share of the smallest positive cost
ROUNDING = 1e-12  # the same plan, added up in another order, is not a new best


class Trails(NamedTuple):
    """The pheromone of each decision. Both arrays are indexed [cell, switch]."""

    to_switch: Floats  # on the arc from a cell to a switch
    to_cell: Floats  # on the arc from a switch to a cell


class Rule(NamedTuple):
    """The constants of Eq. 7 to 9 and 11."""

    appeal: Floats  # (n,) η′ to the power β′, scaled so that the largest is 1
    beta: float
    q0: float
    cumulative: bool  # whether Eq. 7 counts the cost so far
    least_cost: float  # stands in for a cost of zero
    phi: float  # 0 without the local update
    local_target: float  # the level that the local update pulls toward
    ordered: bool = False  # whether the whole order of cells is given, in place of Eq. 9


class Path(NamedTuple):
    """One ant's walk, and its cost."""

    order: Ints  # the cells as visited
    assignment: Ints
    cost: float


class Walks(NamedTuple):
    """The walks of a whole colony. An engine is given `order[:, 0]`, or all of `order`."""

    order: Ints  # (ants, n)
    assignment: Ints  # (ants, n)
    cost: Floats  # (ants,)
    stuck: np.ndarray  # (ants,) whether a cell found no room, so that a switch is overloaded


def rule_for(model: Model, params: ColonyParams, tau0: float) -> Rule:
    """The rule of the first iteration."""
    share = model.volume / (model.volume.max() or 1.0)
    return Rule(
        appeal=np.maximum(share**params.beta_prime, LEAST_APPEAL),
        beta=params.beta,
        q0=params.q0,
        cumulative=params.heuristic == "cumulative",
        least_cost=_stand_in_for_zero(model),
        phi=params.phi if params.update in ("both", "local") else 0.0,
        local_target=tau0,
        ordered=params.order == "outward",
    )


def _stand_in_for_zero(model: Model) -> float:
    smallest = min(
        costs.min(where=costs > 0, initial=np.inf) for costs in (model.cabling, model.weight)
    )
    return max(ZERO_COST_SHARE * float(smallest), LEAST_COST) if smallest < np.inf else 1.0


def blank_walks(first_cells: np.ndarray, n: int) -> Walks:
    """Walks that start at the given cells."""
    ants = first_cells.size
    order = np.zeros((ants, n), dtype=np.int32)
    order[:, 0] = first_cells
    return Walks(
        order=order,
        assignment=np.zeros((ants, n), dtype=np.int32),
        cost=np.zeros(ants),
        stuck=np.zeros(ants, dtype=bool),
    )


def global_update(
    trails: Trails, path: Path, deposit: float, rho: float, evaporation: bool, floor: float = 0.0
) -> None:
    """Eq. 10, where `deposit` is Δτ. A cell's arcs keep `floor` times that between them."""
    least = max(floor * deposit / trails.to_switch.shape[1], LEAST_PHEROMONE)
    for pheromone, arcs in zip(trails, _arcs(path), strict=True):
        if evaporation:
            pheromone *= 1 - rho
        np.maximum(pheromone, least, out=pheromone)
        pheromone[arcs] += rho * deposit


def mean_pheromone(trails: Trails, path: Path, ordered: bool = False) -> float:
    """The mean over the path's 2n − 1 arcs, or over the n that an ant with a given order picks."""
    arcs_to_switches, arcs_to_cells = _arcs(path)
    if ordered:
        return float(trails.to_switch[arcs_to_switches].mean())
    total = trails.to_switch[arcs_to_switches].sum() + trails.to_cell[arcs_to_cells].sum()
    return total / (2 * path.order.size - 1)


def _arcs(path: Path) -> tuple[tuple[Ints, Ints], tuple[Ints, Ints]]:
    """The path's arcs to switches and its arcs to cells, each as an index [cells, switches]."""
    switches = path.assignment[path.order]
    return (path.order, switches), (path.order[1:], switches[:-1])
