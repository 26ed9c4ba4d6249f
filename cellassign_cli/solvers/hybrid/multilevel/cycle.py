"""One multilevel cycle: coarsen, then refine a plan from the coarsest level to the finest.

Given no plan, it makes a new one. Given one, it is a V-cycle. Given several, it combines them:
only cells that every plan keeps together merge, so each plan exists on the coarsest level too.
"""

import numpy as np

from cellassign_cli.limits import MAX_SWITCHES
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.graph import has_edges
from cellassign_cli.solvers.forms.level import LEFT_OUT, Level, contract
from cellassign_cli.solvers.hybrid.multilevel.coarsening import Coarsening, coarsen
from cellassign_cli.solvers.hybrid.multilevel.islands import remove_islands, scatter
from cellassign_cli.solvers.hybrid.multilevel.recipes import Recipe, Relaxation
from cellassign_cli.solvers.hybrid.multilevel.relabelling import (
    relabel_by_cabling,
    relabel_by_moves,
)
from cellassign_cli.solvers.hybrid.multilevel.reseeding import reseed
from cellassign_cli.solvers.hybrid.refinement.refiner import Cooling, Refiner
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState, below

# Isolated cells, which have no edges, are left out only if the others are below this share.
MOST_CONNECTED_SHARE = 0.9
# They are then fitted in by a cold run of the annealer, in which little but overload moves a cell.
FITTING_IN = Cooling(heat=0.002, sweeps=24)
# Once its islands are gone, a relaxed plan is annealed again at this share of the heat that made
# it. Less keeps more of the relaxed plan, but may not undo the overloads.
HEAT_AFTER_RELAXING = 0.7

# A sum of these random numbers stands for a set of switches.
_SWITCH_HASHES = np.random.default_rng(0).integers(2**62, size=MAX_SWITCHES)


def cycle(refiner: Refiner, level: Level, plans: list[Ints], recipe: Recipe) -> Ints:
    """A new plan for `level`, which starts from the first of `plans` if there is one."""
    if recipe.omits_isolated:
        connected = np.flatnonzero(has_edges(level.graph)).astype(np.int32)
        if 0 < connected.size < MOST_CONNECTED_SHARE * level.n:
            return _cycle_without_isolated(refiner, level, plans, recipe, connected)

    cells_per_switch = recipe.cells_per_switch if refiner.params.coarsen else np.inf
    kind = _merging_kinds(level, plans)
    hierarchy = coarsen(level, kind, cells_per_switch, recipe.greed, refiner.random)
    if plans:
        plan = plans[0]
        for coarsening in hierarchy:
            plan = plan[coarsening.leader]
    else:
        plan = _cheapest_switches(hierarchy[-1].level.cabling, refiner.random)
    return _uncoarsen(refiner, hierarchy, plan, recipe)


def _cycle_without_isolated(
    refiner: Refiner, level: Level, plans: list[Ints], recipe: Recipe, connected: Ints
) -> Ints:
    """Let the `connected` cells have all the room, and then fit the others in around them."""
    owner = np.full(level.n, LEFT_OUT, dtype=np.int32)
    owner[connected] = np.arange(connected.size)
    plan = plans[0].copy() if plans else _cheapest_switches(level.cabling, refiner.random)
    smaller_level = contract(level, owner, connected)
    smaller_plans = [given[connected] for given in plans]
    plan[connected] = cycle(refiner, smaller_level, smaller_plans, recipe)
    return refiner.refine(level, plan, FITTING_IN, is_finest=True)


def _uncoarsen(refiner: Refiner, hierarchy: list[Coarsening], plan: Ints, recipe: Recipe) -> Ints:
    """Refine a plan of the coarsest level, hand it to the next finer one, and so on."""
    finest = hierarchy[0].level
    coarsest = hierarchy[-1].level
    cooling = recipe.coarse_cooling
    if finest.contiguity.applies and finest.n > 0:
        if recipe.relaxation:
            hierarchy, plan, cooling = _relax(refiner, hierarchy, plan, recipe, recipe.relaxation)
        plan = _contiguous_start(hierarchy[-1].level, plan, recipe)
    for coarsening in reversed(hierarchy):
        level = coarsening.level
        plan = refiner.refine(level, plan, cooling, is_finest=level is finest)
        if level is coarsest and refiner.params.relabel and _relabelling_may_help(level):
            plan = relabel_by_cabling(level, plan)
        plan = plan[coarsening.owner]
        cooling = recipe.fine_cooling
    return plan


def _relax(
    refiner: Refiner,
    hierarchy: list[Coarsening],
    plan: Ints,
    recipe: Recipe,
    relaxation: Relaxation,
) -> tuple[list[Coarsening], Ints, Cooling]:
    """Anneal the coarsest levels without contiguity, as moves that keep it cannot reach every plan.

    Return the levels from the finest to the last of those, the plan for that last one, and the
    cooling with which to anneal it again once its islands are gone.
    """
    remaining = list(hierarchy)
    bonus = relaxation.contact_bonus
    cooling = recipe.coarse_cooling
    plan = refiner.refine_relaxed(remaining[-1].level, plan, cooling, bonus)
    for _ in range(int(relaxation.depth * len(hierarchy))):
        plan = plan[remaining.pop().owner]
        cooling = recipe.fine_cooling
        plan = refiner.refine_relaxed(remaining[-1].level, plan, cooling, bonus)
    level = remaining[-1].level
    if level.contiguity.rooted.any():
        plan = relabel_by_moves(level, plan)
    return remaining, plan, cooling._replace(heat=HEAT_AFTER_RELAXING * cooling.heat)


def _contiguous_start(level: Level, plan: Ints, recipe: Recipe) -> Ints:
    """The plan, disturbed as the recipe says, and without islands. From here no move makes one."""
    plan = remove_islands(level, scatter(level, plan, recipe.scatter))
    if recipe.reseeding is not None:
        plan = reseed(level, plan, np.random.default_rng(recipe.reseeding))
    return plan


def _relabelling_may_help(level: Level) -> bool:
    """It cannot without cabling, nor where the rules tie the regions to today's switches."""
    is_tied_to_today = level.max_moves < np.inf or level.contiguity.rooted.any()
    return bool(not is_tied_to_today and level.cabling.any())


def _merging_kinds(level: Level, plans: list[Ints]) -> np.ndarray:
    """A number for each cell. Only cells with the same number may merge.

    Those are the cells that share a switch in every plan or, with no plan, have the same switches
    open to them. Either way, each cluster has a switch that all of its cells may use.
    """
    if not plans:
        return np.isinf(level.cabling) @ _SWITCH_HASHES[: level.m]
    return kinds_by_plans(plans)


def kinds_by_plans(plans: list[Ints]) -> np.ndarray:
    """A number from 0 up for each cell. Cells that share a switch in every plan have the same."""
    kind = np.zeros(plans[0].size, dtype=np.int64)
    for plan in plans:
        kind = kind * MAX_SWITCHES + plan
    return kind


@jit
def _cheapest_switches(cabling: Floats, random: RandomState) -> Ints:
    """Return each cell's cheapest switch. Ties fall at random, as all do without cabling."""
    n, m = cabling.shape
    plan = np.zeros(n, dtype=np.int32)
    for cell in range(n):
        least = np.inf
        ties = 0
        for switch in range(m):
            if cabling[cell, switch] < least:
                least = cabling[cell, switch]
                ties = 0
            if cabling[cell, switch] == least:
                ties += 1
                if below(random, ties) == 0:
                    plan[cell] = switch
    return plan
