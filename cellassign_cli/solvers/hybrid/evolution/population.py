"""The population, and the order of its jobs. It starts with several plans and narrows to the best.

Jobs are made, and their results taken in, in one order on one thread, so the number of threads
changes no result of a counted search.
"""

import math
from collections.abc import Callable
from operator import attrgetter

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.graph import has_edges
from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.evolution.job_maker import JobMaker
from cellassign_cli.solvers.hybrid.evolution.jobs import Improvement, Job
from cellassign_cli.solvers.hybrid.evolution.member import Member, Proposal, Rank
from cellassign_cli.solvers.hybrid.multilevel.preclustering import Preclustering, precluster
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.runtime.threads import OrderedPool

# More members are more diverse, but each gets less of the budget.
MOST_MEMBERS = 16
MEMBER_WORK_PER_CELL = 3e4  # what a member needs to become good
CELLS_WORTH_A_SWITCH = 30  # in that sum, a switch counts as so many cells
NARROWING_SHARE = 0.85  # of the budget; by then one member is left

# More plans are founded than kept, as a bad start is hard to repair.
FOUNDERS_PER_MEMBER = 4
MOST_FOUNDERS = 128
FOUNDING_SHARE = 0.12  # of the budget, at most

# After so many generations with no new best plan, all members but the best are replaced.
PATIENCE = 20
PATIENCE_PER_SWITCH = 2

# The first contiguous plan is repaired until so many tries in a row have failed. More reach a
# feasible plan sooner, unless that plan is a dead end.
REPAIR_PATIENCE = 40
REPAIR_SHARE = 0.4  # of the budget, at most; then repairs take turns with other jobs

# A search on clusters ends at this share of the budget. The rest goes to the borders between cells.
CLUSTERED_SHARE = 0.7

EQUAL_COST = 1e-11  # costs this close, relatively, count as equal

_rank_of = attrgetter("rank")


class Population:
    """The members of one search. `after_job` is shown the best of them after each job."""

    def __init__(
        self,
        jobs: JobMaker,
        pool: OrderedPool,
        budget: Budget,
        params: Params,
        after_job: Callable[[Member], None],
    ) -> None:
        self._jobs = jobs
        self._pool = pool
        self._budget = budget
        self._params = params
        self._after_job = after_job
        self._work = budget.expected_work()
        self._affordable_members = _affordable_members(jobs.network, self._work)
        self._members: list[Member] = []
        self._founders_running = 0

    @property
    def best(self) -> Member:
        """The member of the lowest rank."""
        return min(self._members, key=_rank_of)

    def evolve(self) -> None:
        """A first plan, further founders, and then generations: on clusters first, if that pays."""
        progress = self._budget.progress
        self._found()
        self._pool.finish_all()
        share_for_each = progress()
        self._repair(REPAIR_PATIENCE, until=REPAIR_SHARE)

        cells = self._jobs.network
        clusters = self._preclustering() if progress() < CLUSTERED_SHARE else None
        if clusters:
            self._change_form(clusters.network, clusters.leader)
            self._affordable_members = _affordable_members(clusters.network, self._work)

        most = min(FOUNDERS_PER_MEMBER * self._affordable_members, MOST_FOUNDERS)
        while progress() + share_for_each < FOUNDING_SHARE and self._jobs.founders_made < most:
            self._found()

        if clusters:
            self._breed(until=CLUSTERED_SHARE)
            self._change_form(cells, clusters.owner)
        self._breed(until=1)
        self._pool.finish_all()

    def _breed(self, until: float) -> None:
        """In each generation the worst members are dropped, and each of the others gets a job."""
        progress = self._budget.progress
        first_size = min(self._affordable_members, MOST_MEMBERS) if self._params.crossover else 1
        patience = PATIENCE + PATIENCE_PER_SWITCH * self._jobs.network.m
        record = Rank(violation=math.inf, cost=math.inf)
        stalled_generations = 0
        while (spent := progress()) < until:
            size = max(1, round(first_size + (1 - first_size) * spent / NARROWING_SHARE))
            is_restart = stalled_generations % patience == patience - 1
            self._keep_best(1 if is_restart else size)
            vacancies = size - len(self._members) - self._founders_running
            for _ in range(min(vacancies, math.ceil(size / 2))):
                if progress() < 1:
                    self._found()
            for member in list(self._members):
                if progress() < 1:
                    self._improve(self._jobs.improvement(member, self._members))
            self._repair(patience=size, until=1)
            best = self.best.rank
            is_record = Rank(best.violation, best.cost * (1 + EQUAL_COST)) < record
            stalled_generations = 0 if is_record else stalled_generations + 1
            record = min(record, best)

    def _repair(self, patience: int, until: float) -> None:
        """Under contiguity, only seek a feasible plan while no member is one.

        Room can then only be handed from neighbour to neighbour, which narrow windows do slowly.
        It ends after `patience` jobs in a row that were made before any gain had come in.
        """
        if not self._jobs.network.contiguity.applies:
            return
        failures = 0
        while self.best.rank.violation and failures < patience and self._budget.progress() < until:
            before = self.best.rank.violation
            self._improve(self._jobs.repair(self.best))
            failures = 0 if self.best.rank.violation < before else failures + 1

    def _preclustering(self) -> Preclustering | None:
        """Clusters to search on, if they would help. Tight limits are first met with cells."""
        jobs = self._jobs
        if not (jobs.redraws and self._params.coarsen) or self.best.rank.violation:
            return None
        plans = [self.best.plan] if jobs.today is None else [self.best.plan, jobs.today]
        return precluster(jobs.network, plans, jobs.window_random)

    def _change_form(self, network: Network, source: Ints) -> None:
        """Found every member anew on another form of the network, the best first.

        Cell i of that form takes the switch of cell `source[i]` of the present one.
        """
        self._pool.finish_all()
        members = sorted(self._members, key=_rank_of)
        self._members = []
        self._jobs.change_form(network, source)
        for member in members:
            self._found(member.plan[source])
        self._pool.finish_all()

    def _keep_best(self, size: int) -> None:
        """Drop all but the best `size` members. Of those with equal costs, only one is kept."""
        best, *others = sorted(self._members, key=_rank_of)
        self._members = [best]
        for member in others:
            is_distinct = abs(member.cost - self._members[-1].cost) > EQUAL_COST * member.cost
            if is_distinct and len(self._members) < size:
                self._members.append(member)

    def _found(self, given: Ints | None = None) -> None:
        """Start a job whose result joins the members."""
        job = self._jobs.founding(min(1.0, self._affordable_members), given)

        def admit(member: Member) -> None:
            self._members.append(member)
            self._founders_running -= 1
            self._count(job)

        self._founders_running += 1
        self._pool.submit(job.run, admit)

    def _improve(self, job: Improvement) -> None:
        """Start a job whose result is offered to its member."""

        def offer(proposal: Proposal) -> None:
            self._jobs.conclude(job, proposal)
            self._count(job)

        self._pool.submit(job.run, offer)

    def _count(self, job: Job) -> None:
        self._budget.spend(job.refiner.work)
        self._after_job(self.best)


def _affordable_members(network: Network, work: float) -> float:
    """How many members that much work can make good. It may be a fraction of one."""
    # Isolated cells are quick to place, but not for free.
    cells = max(int(has_edges(network.graph).sum()), network.n // 10)
    return work / MEMBER_WORK_PER_CELL / (cells + CELLS_WORTH_A_SWITCH * network.m)
