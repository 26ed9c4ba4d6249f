"""The outer search: a few plans, each improved by cycles on its windows, narrowing to the best."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cellassign_cli.solvers.forms.level import judge
from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.hybrid.cycle import cycle, transplant
from cellassign_cli.solvers.hybrid.divide import LARGEST_TABLE, divide
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.recipes import RECOMBINING, Cookbook, between
from cellassign_cli.solvers.hybrid.refine import Refiner
from cellassign_cli.solvers.hybrid.windows import Member
from cellassign_cli.solvers.kernels.random import random_state
from cellassign_cli.solvers.rehoming.settle import least_moving

SIZE, NARROWING = 16, 0.85  # at most; it falls to one plan over this share of the budget
WORK_PER_MEMBER, SWITCH_CELLS = 3e4, 30  # for each cell, with each switch counted as so many
FOUNDERS_PER_MEMBER, FOUNDING_SHARE, FOUNDING_SWEEPS = 4, 0.12, (1000, 100)
PATIENCE = 2  # generations for each switch with no new best; then all but the best are replaced
WINDOW = (3, 20)  # switches
SAME = 1e-11  # costs this close, relatively, are equal
WORTH_RECOMBINING = 1.1  # a child's cost over its parent's

Job = tuple[Callable[[Refiner], Any], Callable[[Any], None]]  # a thread's task, and what follows


class Population:
    """Jobs are drawn, and their results taken, in one order: threads change no result."""

    def __init__(
        self, network: Network, params: Params, work: float, rng: np.random.Generator
    ) -> None:
        """`work` is about how much the search will do in all."""
        self.network, self.params, self.rng = network, params, rng
        self.cookbook = Cookbook(params, network.wholeness.quota.size > 0, rng)
        self.members: list[Member] = []
        self.random, self.founding = random_state(rng), 0  # founders under way
        self.today = least_moving(network) if network.homes.item.size else None
        limited = network.max_moves < math.inf
        self.rooted = limited or bool(network.wholeness.rooted.any())  # no use for a fresh plan
        # Moves are traded only inside a window, so under a limit a window may be very wide.
        widest = math.sqrt(LARGEST_TABLE * network.m / network.n) if limited else 0
        self.widths = (WINDOW[0], max(min(widest, network.m + 1), WINDOW[1]))
        tied = max(np.diff(network.graph.start).nonzero()[0].size, network.n // 10)
        self.wealth = work / WORK_PER_MEMBER / (tied + SWITCH_CELLS * network.m)

    def jobs(self, progress: Callable[[], float]) -> Iterator[Job | None]:
        """The jobs until `progress` is 1. None means that one under way must end first."""
        yield self._founder(0)
        while not self.members:
            yield None
        founders, each = 1, progress()
        most = FOUNDERS_PER_MEMBER * min(self.wealth, 2 * SIZE)
        while progress() + each < FOUNDING_SHARE and founders < most:
            yield self._founder(founders := founders + 1)
        widest = min(self.wealth, SIZE) if self.params.crossover else 1
        idle, record, patience = 0, (math.inf, math.inf), PATIENCE * (self.network.m + 10)
        while (done := progress()) < 1:
            size = max(1, round(widest + (1 - widest) * done / NARROWING))
            idle %= patience
            self._thin(1 if idle == patience - 1 else size)
            for turn in range(size - len(self.members) - self.founding):
                if turn < size / 2 and progress() < 1:
                    yield self._founder(founders := founders + 1)
            yield from (self._child(member) for member in self.members[:] if progress() < 1)
            breach, cost = min(member.rank for member in self.members)
            idle = 0 if (breach, cost * (1 + SAME)) < record else idle + 1
            record = min(record, (breach, cost))

    def _thin(self, size: int) -> None:
        """Keep the best few, and only one of each cost."""
        best, *others = sorted(self.members, key=lambda member: member.rank)
        self.members = [best]
        for member in others:
            distinct = abs(member.cost - self.members[-1].cost) > SAME * member.cost
            if distinct and len(self.members) < size:
                self.members.append(member)

    def _founder(self, number: int) -> Job:
        """Today's plan, or one cycle on the whole network. The first is the safest and quickest."""
        rng, network, draw = self.rng.spawn(1)[0], self.network, self.cookbook.draw()
        draw[0] = 0  # fresh
        recipe = self.cookbook.recipe(draw if number else draw / 3, True, False)
        sweeps, fine = (int(8 + most * min(1.0, self.wealth)) for most in FOUNDING_SWEEPS)
        recipe = recipe._replace(heat=0.5, sweeps=sweeps, fine_sweeps=fine, scatter=[])

        def found(refiner: Refiner) -> Member:
            refiner.work += 20 * network.n
            if self.today is not None and (self.rooted or number % 3 == 2):
                return Member(network, self.today.copy())
            return Member(network, divide(network, lambda at: cycle(refiner, at, [], recipe), rng))

        def join(member: Member) -> None:
            self.members.append(member)
            self.founding -= 1

        self.founding += 1
        return found, join

    def _child(self, member: Member) -> Job:
        """A cycle on one window of a member."""
        m, draw = self.network.m, self.cookbook.draw()
        mate = self.members[self.rng.integers(len(self.members))]
        recipe = self.cookbook.recipe(draw, not self.rooted, mate is not member)
        width = int(between(self.widths, recipe.width))
        if recipe.start == "crossing":
            gifts = mate.pick(min(width // 2, m), recipe.jumps, self.random)
            switches = member.beneath(mate, gifts)
        else:
            switches = member.pick(min(width, m), recipe.jumps, self.random)
        window = member.window(switches if self.params.windows else np.arange(m, dtype=np.int32))
        level, own, donor = window.level, window.plan, mate.plan[window.cells]
        member.busy[window.switches] += 1

        def breed(refiner: Refiner) -> Any:
            plans = [] if recipe.start == "fresh" else [own]
            if recipe.start == "crossing":
                plans = [transplant(level, own, donor, gifts), own, donor]
            plan = cycle(refiner, level, plans, recipe)
            before, after = (judge(level, each, member.unit) for each in (own, plan))
            if recipe.recombine and before.cost != after.cost < WORTH_RECOMBINING * before.cost:
                pair = [plan, own] if after.cost < before.cost else [own, plan]
                after = judge(level, plan := cycle(refiner, level, pair, RECOMBINING), member.unit)
            return plan, before, after, refiner.work

        def adopt(result: Any) -> None:
            cost, member.busy[window.switches] = member.cost, member.busy[window.switches] - 1
            member.adopt(window, *result[:3])
            if cost > 0 and member.cost < cost * (1 - 1e-7):
                self.cookbook.reward(draw, 1 - member.cost / cost, result[3])

        return breed, adopt
