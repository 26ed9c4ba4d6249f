"""The entry to `hybrid`: run the population's jobs on threads, keep the trace, and report."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.forms.network import Network, choices, plan_cost
from cellassign_cli.solvers.forms.reduction import network_of
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.evolution.jobs import Job
from cellassign_cli.solvers.hybrid.evolution.member import Member, Proposal
from cellassign_cli.solvers.hybrid.evolution.population import Population
from cellassign_cli.solvers.hybrid.multilevel.division import LARGEST_TABLE
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.runtime.cores import available_cores
from cellassign_cli.solvers.runtime.threads import in_order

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
    tie_break = _move_tie_break(network)
    searched = network._replace(move_cost=network.move_cost + tie_break)
    lower_bound = _lower_bound(searched)
    cost = math.inf  # of the best feasible plan, without the tie-break
    for jobs_done, best in enumerate(_best_after_each_job(searched, params, control, rng), 1):
        previous_cost = cost
        found = math.inf if best.rank.violation else max(best.cost - tie_break * best.moves, 0.0)
        has_improved = found < cost * (1 - LEAST_IMPROVEMENT)
        if has_improved or jobs_done % TRACE_INTERVAL == 0:
            cost = min(cost, found)
            control.record(jobs_done, cost, cost)
        may_be_optimal = has_improved and best.cost <= lower_bound + DRIFT * previous_cost
        is_on_cells = best.network is searched  # and not on clusters of them
        if may_be_optimal and is_on_cells and plan_cost(searched, best.plan) <= lower_bound:
            true_cost = plan_cost(network, best.plan)
            if true_cost <= _lower_bound(network):
                return Outcome(best.plan, jobs_done, "optimal", lower_bound=true_cost)

    reason = control.stop_reason() or "budget"
    if best.rank.violation:
        return Outcome(None, jobs_done, reason, nearest=best.plan)
    if control.trace[-1].iteration < jobs_done:
        control.record(jobs_done, cost, cost)
    return Outcome(best.plan, jobs_done, reason)


def _best_after_each_job(
    network: Network, params: Params, control: Control, rng: np.random.Generator
) -> Iterator[Member]:
    threads = min(control.jobs, available_cores())
    budget = Budget(network, params.effort, control)
    population = Population(network, params, control, budget.expected_work(threads), rng)
    # Jobs are made ahead of their results, and the results come back in the same order.
    tasks = map(_task, population.jobs(budget.progress))
    for job, result in in_order(tasks, _open_jobs(network, budget, threads), threads):
        population.take_in(job, result)
        budget.spend(job.refiner.work)
        yield population.best


def _task(job: Job | None) -> Callable[[], tuple[Job, Member | Proposal]] | None:
    return None if job is None else partial(_run_job, job)


def _run_job(job: Job) -> tuple[Job, Member | Proposal]:
    return job, job.run()


def _open_jobs(network: Network, budget: Budget, threads: int) -> int:
    """How many jobs are made before the first of them is taken in.

    In a counted search this must not depend on the threads, or the plan would.
    """
    by_size = min(max(network.m // SWITCHES_PER_OPEN_JOB, FEWEST_OPEN_JOBS), MOST_OPEN_JOBS)
    if not budget.is_timed:
        return by_size
    return 1 if threads == 1 else max(by_size, OPEN_JOBS_PER_THREAD * threads)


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
