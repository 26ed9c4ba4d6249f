"""Children: a parent with a few adjacent switches disturbed and annealed again."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.labels import align
from cellassign_cli.solvers.hybrid.members import Member, Workshop, log_uniform
from cellassign_cli.solvers.hybrid.patches import trade_patches
from cellassign_cli.solvers.hybrid.windows import cut_out, pick_window
from cellassign_cli.solvers.kernels.random import random_state
from cellassign_cli.solvers.model import Model

SWEEPS, LIMITED_SWEEPS = 300, 25
WINDOW_SWITCHES = (3, 13)
CROSSOVER_CHANCE, PATCH_CHANCE, ROOM_CHANCE = 0.5, 0.9, 0.3
# The more a start brings in, the less it is heated, or the new part would melt away.
PLAIN_HEAT, CROSSOVER_HEAT, PATCH_HEAT = (0.1, 0.5), (0.1, 0.25), (0.01, 0.1)


class Child(NamedTuple):
    """New switches for all the cells that the parent has inside a window."""

    window: Bools  # (m,)
    cells: Ints
    switches: Ints
    feasible: bool


class _Start(NamedTuple):
    assignment: Ints
    window: Bools
    heat: float


def breed(
    shop: Workshop, parent: Member, mate: Member, budget: Budget, rng: np.random.Generator
) -> Child:
    """Disturb the parent inside a window, and anneal that window."""
    model = shop.model
    start, window, heat = _disturb(shop, parent, mate, rng)
    if rng.random() < ROOM_CHANCE:  # spare capacity may lie far from where it is needed
        room = model.capacity - np.bincount(start, model.volume, model.m)
        window[np.argmax(room * rng.random(model.m))] = True
    if shop.limited or parent.cost == np.inf or not shop.params.windows:
        window[:] = True
    switches = np.flatnonzero(window).astype(np.int32)
    cells = np.flatnonzero(window[start]).astype(np.int32)
    local = np.searchsorted(switches, start[cells]).astype(np.int32)
    if not cells.size:
        return Child(window, cells, cells, feasible=True)
    part = model if window.all() else cut_out(model, switches, cells)
    visits = (LIMITED_SWEEPS if shop.limited else SWEEPS) * cells.size
    plan = shop.rework(part, local, heat, budget.part(most=visits), rng)
    return Child(window, cells, switches[plan.assignment], plan.feasible)


def adopt(shop: Workshop, member: Member, child: Child) -> Member:
    """The member with a child's changes, if they still apply to it and cost no more."""
    if not np.array_equal(np.flatnonzero(child.window[member.assignment]), child.cells):
        return member
    assignment = member.assignment.copy()
    assignment[child.cells] = child.switches
    if np.array_equal(assignment, member.assignment):
        return member
    changed = shop.member(assignment, child.feasible)
    return changed if changed.cost <= member.cost else member


def _disturb(shop: Workshop, parent: Member, mate: Member, rng: np.random.Generator) -> _Start:
    model, own = shop.model, parent.assignment
    size = min(model.m, int(log_uniform(WINDOW_SWITCHES, rng)))
    if shop.params.crossover and mate is not parent and rng.random() < CROSSOVER_CHANCE:
        donor = mate.assignment if shop.limited else align(mate.assignment, own, model.m)
        if (donor != own).any():
            crossed = _take_regions(model, own, donor, max(1, size // 2), rng)
            return _Start(*crossed, log_uniform(CROSSOVER_HEAT, rng))
    window = pick_window(model, own, rng.choice(own), size, random_state(rng))
    today = shop.today if shop.limited and shop.params.patches else None
    if today is not None and rng.random() < PATCH_CHANCE:
        return _Start(trade_patches(model, own, today, rng), window, log_uniform(PATCH_HEAT, rng))
    return _Start(own, window, log_uniform(PLAIN_HEAT, rng))


def _take_regions(
    model: Model, own: Ints, donor: Ints, count: int, rng: np.random.Generator
) -> tuple[Ints, Bools]:
    """Copy in `count` adjacent regions of the donor; also mark each switch that this touches."""
    seed = donor[rng.choice(np.flatnonzero(donor != own))]
    window = pick_window(model, donor, seed, count, random_state(rng))
    taken = (window[own] | window[donor]) & model.allowed[np.arange(model.n), donor]
    window[own[taken]] = window[donor[taken]] = True
    return np.where(taken, donor, own), window
