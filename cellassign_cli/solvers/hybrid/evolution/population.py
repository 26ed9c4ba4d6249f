"""The population: which job comes next, and what becomes of its result.

It starts with several plans and narrows to the best one. Jobs are made, and their results taken
in, in one order on one thread, so the number of threads changes no result of a counted search.
"""

import math
from collections.abc import Callable, Iterator
from operator import attrgetter

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.graph import has_edges
from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.hybrid.evolution.crossover import Donation
from cellassign_cli.solvers.hybrid.evolution.jobs import Founding, Improvement, Job
from cellassign_cli.solvers.hybrid.evolution.member import Member, Proposal, Rank, Window
from cellassign_cli.solvers.hybrid.multilevel.division import LARGEST_TABLE
from cellassign_cli.solvers.hybrid.multilevel.preclustering import Preclustering, precluster
from cellassign_cli.solvers.hybrid.multilevel.recipes import (
    REDRAWING_RANGES,
    USUAL_RANGES,
    Draw,
    Recipe,
    RecipeSampler,
    Span,
    Start,
)
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.refinement.refiner import Refiner
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.random import random_state
from cellassign_cli.solvers.rehoming.today import least_moving

# More members are more diverse, but each gets less of the budget.
MOST_MEMBERS = 16
MEMBER_WORK_PER_CELL = 3e4  # what a member needs to become good
CELLS_WORTH_A_SWITCH = 30  # in that sum, a switch counts as so many cells
NARROWING_SHARE = 0.85  # of the budget; by then one member is left

# More plans are founded than kept, as a bad start is hard to repair.
FOUNDERS_PER_MEMBER = 4
MOST_FOUNDERS = 128
FOUNDING_SHARE = 0.12  # of the budget, at most
FOUNDER_HEAT = 0.5
# A founder has the fewest sweeps, and as much of the further ones as the budget affords.
FEWEST_SWEEPS = 8
FURTHER_COARSE_SWEEPS = 1000
FURTHER_FINE_SWEEPS = 100
TODAY_INTERVAL = 3  # where fresh plans are of use too, one founder in so many is today's plan

# After so many generations with no new best plan, all members but the best are replaced.
PATIENCE = 20
PATIENCE_PER_SWITCH = 2

# Wider windows allow larger changes, but a gain in one corner is then easily lost in another.
WINDOW_SWITCHES = Span(3, 20)

# The first contiguous plan is repaired until so many tries in a row have failed. More reach a
# feasible plan sooner, unless that plan is a dead end.
REPAIR_PATIENCE = 40
REPAIR_SHARE = 0.4  # of the budget, at most; then repairs take turns with other jobs

# A search on clusters ends at this share of the budget. The rest goes to the borders between cells.
CLUSTERED_SHARE = 0.7

EQUAL_COST = 1e-11  # costs this close, relatively, count as equal
LEAST_GAIN = 1e-7  # a smaller share of the cost earns a recipe no reward

_rank_of = attrgetter("rank")


class Population:
    """The members of one search. `work` is about how much the search will do in all."""

    def __init__(
        self,
        network: Network,
        params: Params,
        control: Control,
        work: float,
        rng: np.random.Generator,
    ) -> None:
        self._network = network
        self._params = params
        self._control = control
        self._rng = rng
        self._window_random = random_state(rng)
        self._work = work
        self._redraws = _redraws_contiguous_areas(network)
        ranges = REDRAWING_RANGES if self._redraws else USUAL_RANGES
        self._sampler = RecipeSampler(params, ranges, network.contiguity.applies, rng)
        self._members: list[Member] = []
        self._jobs_running = 0
        self._founders_made = 0
        self._founders_running = 0
        self._today = _known_plan(network)
        # A fresh plan has next to no chance of keeping a limit on moves.
        self._is_tied_to_today = network.max_moves < math.inf
        self._window_switches = _window_sizes(network)
        self._affordable_members = _affordable_members(network, work)

    @property
    def best(self) -> Member:
        """The member of the lowest rank."""
        return min(self._members, key=_rank_of)

    def jobs(self, progress: Callable[[], float]) -> Iterator[Job | None]:
        """The jobs until `progress` is 1. None means that a running job must finish first."""
        for job in self._stages(progress):
            if job is not None:
                self._jobs_running += 1
            yield job

    def take_in(self, job: Job, result: Member | Proposal) -> None:
        """Take in what `job.run` returned."""
        self._jobs_running -= 1
        if isinstance(result, Member):
            self._members.append(result)
            self._founders_running -= 1
            return
        assert isinstance(job, Improvement)
        member = job.member
        member.status.open_windows[job.window.switches] -= 1
        cost_before = member.cost
        member.adopt(result)
        if cost_before > 0 and member.cost < cost_before * (1 - LEAST_GAIN):
            self._sampler.reward(job.draw, 1 - member.cost / cost_before, job.refiner.work)

    def _stages(self, progress: Callable[[], float]) -> Iterator[Job | None]:
        """A first plan, further founders, and then generations: on clusters first, if that pays."""
        yield self._founding()
        yield from self._wait_for_all()
        share_for_each = progress()
        yield from self._repairs(progress, REPAIR_PATIENCE, until=REPAIR_SHARE)

        cells = self._network
        clusters = self._preclustering() if progress() < CLUSTERED_SHARE else None
        if clusters:
            yield from self._move_to(clusters.network, clusters.leader)
            self._affordable_members = _affordable_members(clusters.network, self._work)

        most = min(FOUNDERS_PER_MEMBER * self._affordable_members, MOST_FOUNDERS)
        while progress() + share_for_each < FOUNDING_SHARE and self._founders_made < most:
            yield self._founding()

        if clusters:
            yield from self._generations(progress, until=CLUSTERED_SHARE)
            yield from self._move_to(cells, clusters.owner)
        yield from self._generations(progress, until=1)

    def _generations(self, progress: Callable[[], float], until: float) -> Iterator[Job]:
        """In each generation the worst members are dropped, and each of the others gets a job."""
        first_size = min(self._affordable_members, MOST_MEMBERS) if self._params.crossover else 1
        patience = PATIENCE + PATIENCE_PER_SWITCH * self._network.m
        record = Rank(violation=math.inf, cost=math.inf)
        stalled_generations = 0
        while (spent := progress()) < until:
            size = max(1, round(first_size + (1 - first_size) * spent / NARROWING_SHARE))
            is_restart = stalled_generations % patience == patience - 1
            self._keep_best(1 if is_restart else size)
            vacancies = size - len(self._members) - self._founders_running
            for _ in range(min(vacancies, math.ceil(size / 2))):
                if progress() < 1:
                    yield self._founding()
            for member in list(self._members):
                if progress() < 1:
                    yield self._improvement(member)
            yield from self._repairs(progress, patience=size, until=1)
            best = self.best.rank
            is_record = Rank(best.violation, best.cost * (1 + EQUAL_COST)) < record
            stalled_generations = 0 if is_record else stalled_generations + 1
            record = min(record, best)

    def _preclustering(self) -> Preclustering | None:
        """Clusters to search on, if they would help. Tight limits are first met with cells."""
        if not (self._redraws and self._params.coarsen) or self.best.rank.violation:
            return None
        plans = [self.best.plan] if self._today is None else [self.best.plan, self._today]
        return precluster(self._network, plans, self._window_random)

    def _move_to(self, network: Network, source: Ints) -> Iterator[Job | None]:
        """Found every member anew on another form of the network, the best first.

        Cell i of that form takes the switch of cell `source[i]` of the present one.
        """
        yield from self._wait_for_all()
        members = sorted(self._members, key=_rank_of)
        self._members = []
        self._network = network
        if self._today is not None:
            self._today = self._today[source]
        for member in members:
            yield self._founding(member.plan[source])
        yield from self._wait_for_all()

    def _wait_for_all(self) -> Iterator[None]:
        while self._jobs_running:
            yield None

    def _repairs(self, progress: Callable[[], float], patience: int, until: float) -> Iterator[Job]:
        """Under contiguity, jobs that only seek a feasible plan, while no member is one.

        Room can then only be handed from neighbour to neighbour, which narrow windows do slowly.
        It ends after `patience` jobs in a row that were made before any gain had come in.
        """
        if not self._network.contiguity.applies:
            return
        failures = 0
        while self.best.rank.violation and failures < patience and progress() < until:
            member = self.best
            before = member.rank.violation
            draw = self._sampler.draw()
            recipe = self._sampler.repair_recipe(draw)
            width = min(int(_widest_window(self._network)), self._network.m)
            switches = member.choose_switches(width, 0.0, self._window_random)
            window = self._open_window(member, switches)
            yield Improvement(
                member=member,
                window=window,
                donation=None,
                draw=draw,
                recipe=recipe,
                refiner=self._new_refiner(),
            )
            failures = 0 if self.best.rank.violation < before else failures + 1

    def _keep_best(self, size: int) -> None:
        """Drop all but the best `size` members. Of those with equal costs, only one is kept."""
        best, *others = sorted(self._members, key=_rank_of)
        self._members = [best]
        for member in others:
            is_distinct = abs(member.cost - self._members[-1].cost) > EQUAL_COST * member.cost
            if is_distinct and len(self._members) < size:
                self._members.append(member)

    def _founding(self, given: Ints | None = None) -> Founding:
        """A job that makes a member of `given`, or else of today's plan or a fresh one."""
        self._founders_made += 1
        self._founders_running += 1
        is_todays_turn = self._founders_made % TODAY_INTERVAL == TODAY_INTERVAL - 1
        # Under a limit on moves all founders are today's plan; their improvements set them apart.
        if self._founders_made == 1 and self._network.contiguity.rooted.any():
            is_todays_turn = True  # a fresh plan may lose a root, so it is no safe first one
        if given is None and (self._is_tied_to_today or is_todays_turn):
            given = self._today
        return Founding(
            network=self._network,
            given=given,
            recipe=self._founder_recipe(),
            rng=self._rng.spawn(1)[0],
            refiner=self._new_refiner(),
        )

    def _founder_recipe(self) -> Recipe:
        draw = self._sampler.draw()._replace(start=0.0)  # the lowest draws start afresh
        if self._founders_made == 1:
            # All else waits for the first plan. Low draws coarsen the most, which is quick.
            draw = Draw(*(number / 3 for number in draw))
        recipe = self._sampler.recipe(draw, may_be_fresh=True, may_cross=False)
        afforded = min(1.0, self._affordable_members)
        return recipe._replace(
            coarse_cooling=recipe.coarse_cooling._replace(
                heat=FOUNDER_HEAT,
                sweeps=int(FEWEST_SWEEPS + FURTHER_COARSE_SWEEPS * afforded),
                forgets_start=True,
            ),
            fine_cooling=recipe.fine_cooling._replace(
                sweeps=int(FEWEST_SWEEPS + FURTHER_FINE_SWEEPS * afforded)
            ),
            scatter=(),
        )

    def _improvement(self, member: Member) -> Improvement:
        m = self._network.m
        draw = self._sampler.draw()
        mate = self._members[self._rng.integers(len(self._members))]
        recipe = self._sampler.recipe(
            draw, may_be_fresh=not self._is_tied_to_today, may_cross=mate is not member
        )
        width = int(self._window_switches.at(recipe.width_share))
        random = self._window_random
        if recipe.start is Start.CROSSOVER:
            # The donated regions overlap about twice as many of the member's.
            donated = mate.choose_switches(min(width // 2, m), recipe.jump_chance, random)
            switches = member.switches_beneath(mate, donated)
        else:
            donated = None
            switches = member.choose_switches(min(width, m), recipe.jump_chance, random)
        window = self._open_window(member, switches)
        return Improvement(
            member=member,
            window=window,
            donation=None if donated is None else Donation(mate.plan[window.cells], donated),
            draw=draw,
            recipe=recipe,
            refiner=self._new_refiner(),
        )

    def _open_window(self, member: Member, switches: Ints) -> Window:
        if not self._params.windows:
            switches = np.arange(self._network.m, dtype=np.int32)
        member.status.open_windows[switches] += 1
        return member.window(switches)

    def _new_refiner(self) -> Refiner:
        return Refiner(self._params, self._control, random_state(self._rng))


def _known_plan(network: Network) -> Ints | None:
    """A plan to start from: the one that an earlier search found, or else today's."""
    if network.start.size:
        return network.start
    return least_moving(network) if network.homes.item.size else None


def _redraws_contiguous_areas(network: Network) -> bool:
    """Whether areas must be contiguous, and neither a limit nor a price ties them to a plan."""
    weight = network.graph.weight
    if not network.contiguity.applies or not weight.size:
        return False
    has_listed_costs = network.cabling.listed.otherwise.size > 0
    moves_are_cheap = network.move_cost < weight.mean()
    return bool(network.max_moves == math.inf and moves_are_cheap and not has_listed_costs)


def _window_sizes(network: Network) -> Span:
    """How many switches a window may have.

    Moves are traded only inside a window, so under a limit on moves it may fill a whole table.
    """
    if network.max_moves == math.inf:
        return WINDOW_SWITCHES
    return WINDOW_SWITCHES._replace(high=_widest_window(network))


def _widest_window(network: Network) -> float:
    """About as many switches as fill a table with their cells."""
    filling_a_table = math.sqrt(LARGEST_TABLE * network.m / network.n)
    widest = min(filling_a_table, network.m + 1)  # sizes are rounded down, so m needs m + 1
    return max(widest, WINDOW_SWITCHES.high)


def _affordable_members(network: Network, work: float) -> float:
    """How many members that much work can make good. It may be a fraction of one."""
    # Isolated cells are quick to place, but not for free.
    cells = max(int(has_edges(network.graph).sum()), network.n // 10)
    return work / MEMBER_WORK_PER_CELL / (cells + CELLS_WORTH_A_SWITCH * network.m)
