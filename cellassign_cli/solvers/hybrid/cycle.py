"""Cycle: coarsen, then refine from coarse to fine.

With no plan that makes a founder, with one a V-cycle, and with two a crossover.
"""

from itertools import chain, repeat

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.limits import MAX_SWITCHES
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.level import Level, contract, mend
from cellassign_cli.solvers.hybrid.coarsen import coarsen
from cellassign_cli.solvers.hybrid.recipes import Recipe
from cellassign_cli.solvers.hybrid.refine import Pass, Refiner
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState, below

MOST_TIED = 0.9  # of the cells; with fewer, it pays to leave the others out
_HASHES = np.random.default_rng(0).integers(2**62, size=MAX_SWITCHES)
SETTLING = Pass(heat=0.002, sweeps=24)


def cycle(refiner: Refiner, level: Level, plans: list[Ints], recipe: Recipe) -> Ints:
    """A plan made from the first of `plans`. Only cells that all of them keep together merge."""
    tied, random = np.flatnonzero(np.diff(level.graph.start)).astype(np.int32), refiner.random
    if recipe.afloat and 0 < tied.size < MOST_TIED * level.real.size:
        owner = np.full(level.real.size, -1, dtype=np.int32)
        owner[tied] = np.arange(tied.size)
        plan = plans[0].copy() if plans else _cheapest(level.cabling, random)
        plan[tied] = cycle(refiner, contract(level, owner, tied), [p[tied] for p in plans], recipe)
        return refiner.refine(level, plan, SETTLING, last=True)
    grain = recipe.grain if refiner.params.coarsen else np.inf
    levels = coarsen(level, _kinds(level, plans), grain, recipe.greed, random)
    for _, _, leader in levels:
        plans = [plan[leader] for plan in plans[:1]]
    plan = plans[0] if plans else _cheapest(levels[-1][0].cabling, random)
    ruled = level.wholeness.quota.size > 0 and plan.size > 0
    loose = int(recipe.loose * (len(levels) + 1)) * ruled  # levels on which pieces may break
    rooted = level.max_moves < np.inf or level.wholeness.rooted.any()
    # A coarse plan's borders are rough, so the coarsest level may hand on one that seems dearer.
    first = Pass(recipe.heat, recipe.sweeps, recipe.start != "recombining" and not recipe.scatter)
    passes = chain([first], repeat(Pass(recipe.fine_heat, recipe.fine_sweeps)))
    for step, (here, owner, _) in enumerate(reversed(levels)):
        if step < loose:
            plan = refiner.refine(here, plan, next(passes), last=False, loose=True)
        if ruled and step == max(loose - 1, 0):
            plan = mend(here, plan, recipe.scatter)
        if step >= loose - 1:
            plan = refiner.refine(here, plan, next(passes), last=here is level)
        if step == 0 and refiner.params.relabel and not rooted and here.cabling.any():
            plan = linear_sum_assignment(_region_costs(here, plan))[1].astype(np.int32)[plan]
        plan = plan[owner]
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
    return np.isinf(level.cabling) @ _HASHES[: len(level.limit)]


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
