"""The entry to `hybrid`: run the population's jobs on threads, keep the trace, and report."""

import math

import numpy as np

from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.forms.network import Network, choices, plan_cost
from cellassign_cli.solvers.forms.reduction import network_of
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.evolution.job_maker import JobMaker
from cellassign_cli.solvers.hybrid.evolution.member import Member
from cellassign_cli.solvers.hybrid.evolution.population import Population
from cellassign_cli.solvers.hybrid.multilevel.division import LARGEST_TABLE
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.runtime.threads import OrderedPool

# Each move costs this share of the median handoff more, so that of equal plans the one with the
# fewest moves wins.
MOVE_TIE_BREAK = 1e-9
SAMPLED_CELLS = 10_000  # that median is taken from about as many edges as these cells have

# How many jobs are open at once. More keep more threads busy, but their windows overlap more
# often, and then a result is thrown away.
FEWEST_OPEN_JOBS = 5
MOST_OPEN_JOBS = 12
SWITCHES_PER_OPEN_JOB = 8
OPEN_JOBS_PER_THREAD = 3

TRACE_INTERVAL = 200  # jobs between trace points, besides those that bring a new best plan
LEAST_IMPROVEMENT = 1e-9  # a smaller share of the cost is rounding
DRIFT = 1e-6  # a member's running cost may be out by this share of its earlier costs


def run(
    model: Network | Model, params: Params, control: Control, rng: np.random.Generator
) -> Outcome:
    """Search until the budget is used, or until no plan could cost less."""
    network = network_of(model) if isinstance(model, Model) else model
    record = _Record(network, control)
    searched = record.searched
    budget = Budget(searched, params.effort, control)
    with OrderedPool(budget.threads, _open_jobs(network, budget)) as pool:
        jobs = JobMaker(searched, params, control, rng)
        population = Population(jobs, pool, budget, params, after_job=record.note)
        try:
            population.evolve()
        except _OptimalError as proof:
            return proof.outcome
    return record.outcome(population.best)


class _OptimalError(Exception):
    """Ends a search at once, because no plan could cost less."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class _Record:
    """The best cost so far, and its trace. `searched` is the network with a tie-break on moves."""

    def __init__(self, network: Network, control: Control) -> None:
        self._network = network
        self._control = control
        self._tie_break = _move_tie_break(network)
        self.searched = network._replace(move_cost=network.move_cost + self._tie_break)
        self._lower_bound = _lower_bound(self.searched)
        self._cost = math.inf  # of the best feasible plan, without the tie-break
        self._jobs_done = 0

    def note(self, best: Member) -> None:
        """Take note of the best member after one more job."""
        self._jobs_done += 1
        previous_cost = self._cost
        found = max(best.cost - self._tie_break * best.moves, 0.0)
        if best.rank.violation:
            found = math.inf
        has_improved = found < self._cost * (1 - LEAST_IMPROVEMENT)
        if has_improved or self._jobs_done % TRACE_INTERVAL == 0:
            self._cost = min(self._cost, found)
            self._control.record(self._jobs_done, self._cost, self._cost)
        if has_improved and best.cost <= self._lower_bound + DRIFT * previous_cost:
            self._stop_if_optimal(best)

    def outcome(self, best: Member) -> Outcome:
        """That of a search which has used its budget."""
        reason = self._control.stop_reason() or "budget"
        if best.rank.violation:
            return Outcome(None, self._jobs_done, reason, nearest=best.plan)
        if self._control.trace[-1].iteration < self._jobs_done:
            self._control.record(self._jobs_done, self._cost, self._cost)
        return Outcome(best.plan, self._jobs_done, reason)

    def _stop_if_optimal(self, best: Member) -> None:
        is_on_cells = best.network is self.searched  # and not on clusters of them
        if is_on_cells and plan_cost(self.searched, best.plan) <= self._lower_bound:
            cost = plan_cost(self._network, best.plan)
            if cost <= _lower_bound(self._network):
                raise _OptimalError(Outcome(best.plan, self._jobs_done, "optimal", cost))


def _open_jobs(network: Network, budget: Budget) -> int:
    """How many jobs are made before the first of them is taken in.

    In a counted search this must not depend on the threads, or the plan would.
    """
    by_size = min(max(network.m // SWITCHES_PER_OPEN_JOB, FEWEST_OPEN_JOBS), MOST_OPEN_JOBS)
    if not budget.is_timed:
        return by_size
    return 1 if budget.threads == 1 else max(by_size, OPEN_JOBS_PER_THREAD * budget.threads)


def _move_tie_break(network: Network) -> float:
    weights = network.graph.weight[:: 1 + network.n // SAMPLED_CELLS]
    if not weights.any():
        return 0.0
    return MOVE_TIE_BREAK * float(np.median(weights[weights > 0]))


def _lower_bound(network: Network) -> float:
    """The cost with every cell on its cheapest switch and no handoff paid.

    It is 0 where working that out would take too large a table.
    """
    if network.n * network.m > LARGEST_TABLE:
        return 0.0
    cells = np.arange(network.n, dtype=np.int32)
    switches = np.arange(network.m, dtype=np.int32)
    return choices(network, cells, switches.reshape(1, -1)).cost.min(axis=1).sum()


ALGORITHM = Algorithm(
    "multilevel annealing with priced overload; the strongest here, at any size",
    Params,
    run,
    limits_moves=True,
    limits_loads=True,
    keeps_contiguity=True,
    keeps_floors=True,
    sparse=True,
)
