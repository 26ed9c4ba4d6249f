"""A plan of the whole network, which is changed one window at a time.

A *window* is a few switches with all the cells that are on them. Those cells can only move among
those switches, so their handoffs with other cells are paid in any case and can be left out.
"""

import math
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.level import Evaluation, Level, cut_out, evaluate_plan
from cellassign_cli.solvers.forms.network import Network, plan_cost
from cellassign_cli.solvers.hybrid.evolution.window_choice import (
    SwitchStatus,
    cell_lists,
    cells_on,
    grow_window,
    relink,
)
from cellassign_cli.solvers.kernels.random import RandomState

# A new member is evaluated in windows of this many switches, so that no table is large.
EVALUATED_TOGETHER = 16
# A switch lies beneath a region of another plan if more than this share of its cells are in it.
LEAST_OVERLAP = 0.03


class Rank(NamedTuple):
    """The quality of a plan. Tuples compare field by field, and the lower is the better."""

    violation: float  # 0 if the plan keeps every rule
    cost: float


class Window(NamedTuple):
    """A part of a member, as it was when it was cut out."""

    switches: Ints  # in rising order
    cells: Ints
    plan: Ints  # for each of `cells`, a place in `switches`
    level: Level


class Proposal(NamedTuple):
    """A new plan for a window, with the evaluations of the window's old plan and of this one."""

    window: Window
    plan: Ints
    before: Evaluation
    after: Evaluation


class Member:
    """One plan of the population. It may break the rules, but never gets worse by its `rank`."""

    def __init__(self, network: Network, plan: Ints) -> None:
        m = network.m
        self.network = network
        self.plan = plan
        self.cost = plan_cost(network, plan)
        self.moves = 0.0  # how many cells the plan takes off today's switch
        self.rank = Rank(violation=0.0, cost=self.cost)
        self.status = SwitchStatus(
            violation=np.zeros(m),
            moved=np.zeros(m),
            room=np.zeros(m),
            open_windows=np.zeros(m, dtype=np.int32),
        )
        # Overloads of different loads are compared as shares of the mean switch's load.
        total_use = np.abs(network.use.sum(axis=0))
        self._load_unit = np.where(total_use > 0, total_use / m, 1.0)
        self._cell_counts = np.bincount(plan, minlength=m)
        self._lists = cell_lists(plan, m)
        self._scratch = np.full(network.n, -1, dtype=np.int32)
        batches = math.ceil(m / EVALUATED_TOGETHER)
        for switches in np.array_split(np.arange(m, dtype=np.int32), batches):
            window = self.window(switches)
            self._update_status(switches, self.evaluate(window, window.plan))

    def choose_switches(self, size: int, jump_chance: float, random: RandomState) -> Ints:
        """The switches for a window of that `size`. See `grow_window`."""
        inside = grow_window(
            self.network, self.plan, self._lists, self.status, size, jump_chance, random
        )
        return np.flatnonzero(inside).astype(np.int32)

    def switches_beneath(self, other: "Member", switches: Ints) -> Ints:
        """The switches of this plan that hold the cells which `other` has on `switches`."""
        cells, _ = other._cells_on(switches)
        shared = np.bincount(self.plan[cells], minlength=self.network.m)
        beneath = np.flatnonzero(shared > LEAST_OVERLAP * self._cell_counts).astype(np.int32)
        return beneath if beneath.size else switches

    def window(self, switches: Ints) -> Window:
        """Cut out these switches. The window may use the moves that the rest of the plan leaves."""
        cells, plan = self._cells_on(switches)
        spare_moves = self.network.max_moves - self.moves + self.status.moved[switches].sum()
        level = cut_out(self.network, cells, switches, max(spare_moves, 0.0), self._scratch)
        return Window(switches=switches, cells=cells, plan=plan, level=level)

    def evaluate(self, window: Window, plan: Ints) -> Evaluation:
        """Score a plan for a window. This reads nothing that changes, so any thread may call it."""
        return evaluate_plan(window.level, plan, self._load_unit)

    def adopt(self, proposal: Proposal) -> None:
        """Take over a proposal, unless that would worsen the rank.

        Other proposals may have been adopted since its window was cut out. If they have moved
        cells into the window or out of it, this one no longer fits, and is dropped.
        """
        window, plan, before, after = proposal
        if after.cost > before.cost and not self.rank.violation:
            return
        present = self._present_plan(window)
        if present is None:
            return
        if (present != window.plan).any():
            before = self.evaluate(window, present)
        moves_outside = self.moves - before.moved.sum()
        if self._rank_of(after, moves_outside) > self._rank_of(before, moves_outside):
            return
        self.plan[window.cells] = window.switches[plan]
        self.cost += after.cost - before.cost
        self._cell_counts[window.switches] = np.bincount(plan, minlength=window.switches.size)
        relink(self._lists, self.plan, window.cells, window.switches)
        self._update_status(window.switches, after)

    def _cells_on(self, switches: Ints) -> tuple[Ints, Ints]:
        return cells_on(self._lists, switches, self._cell_counts[switches].sum())

    def _present_plan(self, window: Window) -> Ints | None:
        """The window's plan as it is now, or None if its switches no longer hold just its cells."""
        if self._cell_counts[window.switches].sum() != window.cells.size:
            return None
        switch = self.plan[window.cells]
        place = np.searchsorted(window.switches[:-1], switch).astype(np.int32)
        return place if (window.switches[place] == switch).all() else None

    def _rank_of(self, evaluation: Evaluation, moves_outside: float) -> Rank:
        excess_moves = self._excess_moves(moves_outside + evaluation.moved.sum())
        return Rank(evaluation.violation.sum() + excess_moves, evaluation.cost)

    def _excess_moves(self, moves: float) -> float:
        return max(moves - self.network.max_moves, 0.0)

    def _update_status(self, switches: Ints, evaluation: Evaluation) -> None:
        self.status.violation[switches] = evaluation.violation
        self.status.moved[switches] = evaluation.moved
        self.status.room[switches] = evaluation.room
        self.moves = float(self.status.moved.sum())
        violation = float(self.status.violation.sum()) + self._excess_moves(self.moves)
        self.rank = Rank(violation=violation, cost=self.cost)
