"""The two kinds of job: found a new member, or improve a window of one.

`run` does the slow work, on any thread, and changes nothing that another job reads. Its result is
handed to the population afterwards, on the calling thread.

An improvement may be a crossover, which starts with a few regions of another plan. A region is the
set of cells on one switch. Two plans seldom give alike regions the same switch, so the regions are
matched by their overlap first.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.hybrid.evolution.member import Member, Proposal, Window
from cellassign_cli.solvers.hybrid.multilevel.cycle import cycle
from cellassign_cli.solvers.hybrid.multilevel.division import divide
from cellassign_cli.solvers.hybrid.multilevel.recipes import RECOMBINATION, Draw, Recipe, Start
from cellassign_cli.solvers.hybrid.refinement.refiner import Refiner

UNMATCHED = -1

# The work of setting up a member, for each cell, in the units of `budget.py`.
SETUP_WORK_PER_CELL = 20
# A new plan is recombined with the old one unless it costs this many times as much. A dearer one
# seldom has a part worth keeping.
WORTH_RECOMBINING = 1.1


class Donation(NamedTuple):
    """What a second plan offers to a window. Its switches are numbered as in the whole network."""

    plan: Ints  # the donor's switch for each cell of the window
    switches: Ints  # the donor's switches whose regions are to be carried over


def transplant(level: Level, own: Ints, donation: Donation) -> Ints:
    """The window's plan `own`, with the donated regions in it, whether or not they fit.

    Regions and switches are matched one to one, for the greatest overlap in all. The cells that
    the receiving switches held before follow the donor's plan too.
    """
    m = level.m
    donor_switches, region = np.unique(donation.plan, return_inverse=True)
    overlap = np.bincount(region * m + own, minlength=donor_switches.size * m).reshape(-1, m)
    matched_regions, matched_switches = linear_sum_assignment(overlap, maximize=True)
    switch_of_region = np.full(donor_switches.size, UNMATCHED, dtype=np.int32)
    switch_of_region[matched_regions] = matched_switches

    is_donated = (donor_switches[:, None] == donation.switches).any(axis=1)
    receives = np.zeros(m, dtype=bool)
    receives[matched_switches] = is_donated[matched_regions]

    proposed = switch_of_region[region]
    is_possible = (proposed != UNMATCHED) & (level.cabling[np.arange(level.n), proposed] < np.inf)
    is_affected = receives[proposed] | receives[own]
    return np.where(is_possible & is_affected, proposed, own)


@dataclass
class Founding:
    """Makes a member from `given`, or if that is None, from a fresh plan of the whole network."""

    network: Network
    given: Ints | None
    recipe: Recipe
    rng: np.random.Generator
    refiner: Refiner

    def run(self) -> Member:
        """The new member."""
        self.refiner.work += SETUP_WORK_PER_CELL * self.network.n
        if self.given is not None:
            return Member(self.network, self.given.copy())
        return Member(self.network, divide(self.network, self._fresh_plan, self.rng))

    def _fresh_plan(self, level: Level) -> Ints:
        return cycle(self.refiner, level, [], self.recipe)


@dataclass
class Improvement:
    """Runs a cycle on one window of a member. `donation` is None unless it is a crossover."""

    member: Member
    window: Window
    donation: Donation | None
    draw: Draw
    recipe: Recipe
    refiner: Refiner

    def run(self) -> Proposal:
        """The new plan for the window, which may be worse than the old."""
        window = self.window
        plan = cycle(self.refiner, window.level, self._starting_plans(), self.recipe)
        before = self.member.evaluate(window, window.plan)
        after = self.member.evaluate(window, plan)
        is_promising = after.cost != before.cost and after.cost < WORTH_RECOMBINING * before.cost
        if self.recipe.recombines and is_promising:
            cheaper_first = [plan, window.plan] if after.cost < before.cost else [window.plan, plan]
            plan = cycle(self.refiner, window.level, cheaper_first, RECOMBINATION)
            after = self.member.evaluate(window, plan)
        return Proposal(window=window, plan=plan, before=before, after=after)

    def _starting_plans(self) -> list[Ints]:
        own = self.window.plan
        if self.donation is not None:
            return [transplant(self.window.level, own, self.donation), own, self.donation.plan]
        return [] if self.recipe.start is Start.FRESH else [own]


Job = Founding | Improvement
