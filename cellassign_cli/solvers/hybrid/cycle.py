"""Cycle: coarsen, then refine from coarse to fine.

With no plan that makes a founder, with one a V-cycle, and with two a crossover.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.hybrid.coarsen import coarsen
from cellassign_cli.solvers.hybrid.recipes import Recipe
from cellassign_cli.solvers.hybrid.refine import Refiner
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState, below
from cellassign_cli.solvers.level import Level, contract
from cellassign_cli.solvers.pieces import mended

MOST_TIED = 0.9  # of the cells; with fewer, it pays to leave the others out
SETTLING_HEAT, SETTLING_SWEEPS = 0.002, 24


def cycle(refiner: Refiner, level: Level, plans: list[Ints], recipe: Recipe) -> Ints:
    """A plan made from the first of `plans`. Only cells that all of them keep together merge."""
    tied, random = np.flatnonzero(np.diff(level.graph.start)).astype(np.int32), refiner.random
    if recipe.afloat and 0 < tied.size < MOST_TIED * level.real.size:
        owner = np.full(level.real.size, -1, dtype=np.int32)
        owner[tied] = np.arange(tied.size)
        plan = plans[0].copy() if plans else _cheapest(level.cabling, random)
        plan[tied] = cycle(refiner, contract(level, owner, tied), [p[tied] for p in plans], recipe)
        return refiner.refine(level, plan, SETTLING_HEAT, SETTLING_SWEEPS)
    grain = recipe.grain if refiner.params.coarsen else np.inf
    coarser = coarsen(level, _kinds(level, plans), grain, recipe.greed, random)
    *finer, top = level, *(coarse for coarse, _, _ in coarser)
    for _, _, leader in coarser:
        plans = [plan[leader] for plan in plans[:1]]
    plan = plans[0] if plans else _cheapest(top.cabling, random)
    heat, sweeps = recipe.heat, recipe.sweeps
    roam = recipe.start != "recombining"  # a coarse plan's borders are rough: let it seem dearer
    if top.wholeness.quota.size and plan.size:
        if recipe.loose or not plans:
            plan = refiner.refine(top, plan, heat, sweeps, roam=roam, whole=False)
            heat, sweeps, roam = recipe.fine_heat, recipe.fine_sweeps, False
        stays, allowed = top.moves < top.real[:, None], top.cabling < np.inf
        if recipe.scatter:  # moves that keep pieces whole cannot reach every plan
            plan, roam = plan.copy(), False
            cells, switches = np.divmod(np.array(recipe.scatter) % allowed.size, allowed.shape[1])
            plan[cells] = np.where(allowed[cells, switches], switches, plan[cells])
        plan = mended(top.graph, top.wholeness, plan, stays, allowed)
    plan = refiner.refine(top, plan, heat, sweeps, roam=roam)
    rooted = top.max_moves < np.inf or top.wholeness.rooted.any()
    if refiner.params.relabel and not rooted and top.cabling.any():
        plan = linear_sum_assignment(_region_costs(top, plan))[1].astype(np.int32)[plan]
    for fine, (_, owner, _) in zip(finer[::-1], coarser[::-1], strict=True):
        plan = refiner.refine(fine, plan[owner], recipe.fine_heat, recipe.fine_sweeps)
    return plan


def transplant(level: Level, own: Ints, donor: Ints, gifts: Ints) -> Ints:
    """`own` with the donor's regions `gifts`, each on the switch that it overlaps most.

    The donor's switches are those of the whole network. Displaced cells follow the donor too.
    """
    m, (regions, region) = len(level.limit), np.unique(donor, return_inverse=True)
    shared = np.bincount(region * m + own, minlength=regions.size * m).reshape(-1, m)
    rows, columns = linear_sum_assignment(shared, maximize=True)
    label, given = np.full(regions.size, -1, dtype=np.int32), np.zeros(m + 1, dtype=bool)
    label[rows] = columns
    given[label[(regions[:, None] == gifts).any(axis=1)]] = True
    new = label[region]
    allowed = (new >= 0) & (level.cabling[np.arange(own.size), new] < np.inf)
    return np.where((given[new] | given[own]) & allowed, new, own)


def _kinds(level: Level, plans: list[Ints]) -> np.ndarray:
    """Cells of one kind share a switch in every plan; with no plan, the switches open to them."""
    if plans:
        return np.stack(plans, axis=1) @ (1 << 20 * np.arange(len(plans), dtype=np.int64))
    return np.isinf(level.cabling) @ np.random.default_rng(0).integers(2**62, size=len(level.limit))


@jit
def _cheapest(cabling: Floats, random: RandomState) -> Ints:
    """Ties are broken at random, so without cabling this is a random plan."""
    plan = np.zeros(len(cabling), dtype=np.int32)
    for cell, row in enumerate(cabling):
        least, ties = np.inf, 0
        for switch in range(row.size):
            ties = 1 if row[switch] < least else ties + (row[switch] == least)
            if row[switch] <= least and below(random, ties) == 0:
                plan[cell], least = switch, row[switch]
    return plan


@jit
def _region_costs(level: Level, plan: Ints) -> Floats:
    """The cabling of each region on each switch; infinite where it may not go or does not fit."""
    m, d = level.limit.shape
    costs, load = np.zeros((m, m)), np.zeros((m, d))
    for cell, region in enumerate(plan):
        for column in range(d):
            load[region, column] += level.use[cell, column]
        for switch in range(m):
            costs[region, switch] += level.cabling[cell, switch]
    for region, switch, column in np.ndindex(m, m, d):
        if level.limit[switch, column] < min(load[region, column], level.limit[region, column]):
            costs[region, switch] = np.inf
    return costs
