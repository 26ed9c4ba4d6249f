"""Where plans come from: founders annealed from nothing, and children that rework a parent."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.hybrid.annealing import Annealed, anneal
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.coarsening import coarsen
from cellassign_cli.solvers.hybrid.labels import align, relabel
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.windows import cut_out, pick_window
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.kernels.random import random_state
from cellassign_cli.solvers.model import UNLIMITED, Model
from cellassign_cli.solvers.rehoming import least_moving
from cellassign_cli.solvers.hybrid.knobs import K


class Member(NamedTuple):
    """A plan of the population. Its cost is infinite if it is not feasible."""

    cost: float
    assignment: Ints


class Child(NamedTuple):
    """New switches for all the cells that the parent has inside a window."""

    window: Bools  # (m,)
    cells: Ints
    switches: Ints
    feasible: bool


class Breeder:
    """Makes plans for one model. Its methods may run in several threads at once."""

    def __init__(self, model: Model, params: Params) -> None:
        self.model, self.params = model, params
        self.limited = model.max_moves != UNLIMITED
        self.labels_matter = params.relabel and not self.limited and bool(model.cabling.any())
        self.today = least_moving(model) if model.moves.size else None

    def founder(self, budget: Budget, rng: np.random.Generator) -> Member:
        """A plan annealed from each cell's cheapest switch, or from today's under a limit."""
        if self.limited and self.today is not None:
            heat = _log_uniform(K.h0, K.h1, rng)
            return self.member(*self._anneal(self.model, self.today, heat, budget, rng))
        return self.member(*self._anneal_afresh(self.model, K.T0, budget, rng))

    def multilevel(self, levels: list[tuple[Model, Ints]], budget: Budget, rng: np.random.Generator) -> Member:
        """A plan annealed on the coarsest level, then again on each finer one."""
        plan = self._anneal_afresh(levels[-1][0], K.hc, budget.part(K.cs), rng)
        finer = [self.model, *(model for model, _ in levels[:-1])]
        for model, (coarse, owner) in zip(finer[::-1], levels[::-1], strict=True):
            start = relabel(coarse, plan.assignment) if self.labels_matter else plan.assignment
            part = budget.part(1.0 if model is self.model else K.ls)
            plan = self._anneal(model, start[owner], K.hf, part, rng)
        return self.member(*plan)

    def child(self, parent: Member, mate: Member, budget: Budget, rng: np.random.Generator) -> Child:
        """Anneal a window of the parent again, half the time after copying in regions of the mate."""
        model, start = self.model, parent.assignment
        size = min(model.m, int(_log_uniform(K.wmin, K.wmax + 1, rng)))
        donor = start
        if self.params.crossover and mate is not parent and rng.random() < K.cross:
            donor = mate.assignment if self.limited else align(mate.assignment, start, model.m)
        differing = np.flatnonzero(donor != start)
        if differing.size:
            seed, size = donor[rng.choice(differing)], max(1, size // 2)
            core = pick_window(model, donor, seed, size, random_state(rng))
            taken = (core[start] | core[donor]) & model.allowed[np.arange(model.n), donor]
            window = core.copy()
            window[start[taken]] = window[donor[taken]] = True
            start, heat = np.where(taken, donor, start), _log_uniform(K.x0, K.x1, rng)
        else:
            window = pick_window(model, start, rng.choice(start), size, random_state(rng))
            heat = _log_uniform(K.h0, K.h1, rng)
        if rng.random() < K.room:
            room = model.capacity - np.bincount(start, model.volume, model.m)
            window[np.argmax(room * rng.random(model.m))] = True
        if self.limited or parent.cost == np.inf or not self.params.windows:
            window[:] = True
        switches = np.flatnonzero(window).astype(np.int32)
        cells = np.flatnonzero(window[start]).astype(np.int32)
        local = np.searchsorted(switches, start[cells]).astype(np.int32)
        part = model if window.all() else cut_out(model, switches, cells)
        plan = self._anneal(part, local, heat, budget.part(most=K.s1 * cells.size), rng)
        return Child(window, cells, switches[plan.assignment], plan.feasible)

    def adopt(self, member: Member, child: Child) -> Member:
        """The member with a child's changes, if they still apply to it and cost no more."""
        if not np.array_equal(np.flatnonzero(child.window[member.assignment]), child.cells):
            return member
        assignment = member.assignment.copy()
        assignment[child.cells] = child.switches
        changed = self.member(assignment, child.feasible)
        return changed if changed.cost <= member.cost else member

    def member(self, assignment: Ints, feasible: bool) -> Member:
        """Score a plan, with its regions on their cheapest switches."""
        if not feasible:
            return Member(np.inf, assignment)
        if self.labels_matter:
            assignment = relabel(self.model, assignment)
        return Member(total_cost(self.model, assignment), assignment)

    def _anneal_afresh(self, model: Model, heat: float, budget: Budget, rng: np.random.Generator) -> Annealed:
        cabling = np.where(model.allowed, model.cabling, np.inf)
        cheapest = cabling == cabling.min(axis=1, keepdims=True)
        start = (cheapest * (1 + rng.random(cheapest.shape, dtype=np.float32))).argmax(axis=1)
        return self._anneal(model, start.astype(np.int32), heat, budget, rng)

    def _anneal(self, model: Model, start: Ints, heat: float, budget: Budget, rng: np.random.Generator) -> Annealed:
        return anneal(model, start, heat, budget, int(K.scan) if self.params.ejection else 0, rng)


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return low * (high / low) ** rng.random()
