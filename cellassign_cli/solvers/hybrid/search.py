"""`hybrid`: set the budget, hand the population's jobs to threads, and report."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.forms.network import Network, choices, plan_cost
from cellassign_cli.solvers.forms.reduction import network_of
from cellassign_cli.solvers.hybrid.divide import LARGEST_TABLE
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.population import Job, Population
from cellassign_cli.solvers.hybrid.refine import Refiner
from cellassign_cli.solvers.hybrid.windows import Member
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.random import random_state
from cellassign_cli.solvers.runtime.cores import available_cores
from cellassign_cli.solvers.runtime.threads import in_order

MOVE_TIE_BREAK = 1e-9  # of a typical handoff: among plans of equal cost, prefer fewer moves
WORK_PER_SECOND = 1.5e8  # roughly; it only sizes the population of a search by the clock
LANES, LANE_SWITCHES = (5, 12), 8  # jobs under way: one for so many switches, or windows clash
TRACE_EVERY = 200  # jobs, besides those that bring a new best


def run(
    model: Network | Model, params: Params, control: Control, rng: np.random.Generator
) -> Outcome:
    """Search until the counted budget or the time limit is used."""
    network = network_of(model) if isinstance(model, Model) else model
    weights = network.graph.weight[:: 1 + network.n // 10_000]
    nudge = MOVE_TIE_BREAK * float(np.median(weights[weights > 0])) if weights.any() else 0.0
    searched = network._replace(move_cost=network.move_cost + nudge)
    floor, cost = _least_cabling(searched), math.inf
    for job, best in enumerate(_bests(searched, params, control, rng), 1):
        found = math.inf if best.rank[0] else max(best.cost - nudge * best.moved.sum(), 0.0)
        before = cost
        if (improved := found < cost * (1 - 1e-9)) or job % TRACE_EVERY == 0:
            control.record(job, cost := min(cost, found), cost)
        near_floor = improved and best.cost <= floor + 1e-6 * before  # sums drift
        if near_floor and all(_is_least(each, best.plan) for each in (searched, network)):
            return Outcome(best.plan, job, "optimal", plan_cost(network, best.plan))
    reason = control.stop_reason() or "budget"
    if best.rank[0]:
        return Outcome(None, job, reason, nearest=best.plan)
    if control.trace[-1].iteration < job:
        control.record(job, cost, cost)
    return Outcome(best.plan, job, reason)


def usual_work(network: Network) -> float:
    """The default budget. It grows with the problem: some twenty seconds for 4,000 cells and up."""
    n, m = network.n, network.m
    tiny = min(3e6 + 3e4 * m ** min(n, 20), 3e7) * (3 if network.wholeness.quota.size else 1)
    return max(tiny, min(3e3 * n * n * m, 5e5 * n, 2e9), 1e4 * n)


def _bests(
    network: Network, params: Params, control: Control, rng: np.random.Generator
) -> Iterator[Member]:
    """The best member after each job."""
    seconds, threads = control.time_limit or math.inf, min(control.jobs, available_cores())
    timed = seconds < math.inf and params.effort is None
    work, spent = math.inf if timed else (params.effort or 1) * usual_work(network), 0.0

    def progress() -> float:
        # In whole percent, so that a time limit that is far off has no effect on a counted search.
        percent = int(100 * control.elapsed() / seconds)
        return 1.0 if control.stop_reason() else max(spent / work, percent / 100)

    expected = WORK_PER_SECOND * seconds * threads if timed else work
    population = Population(network, params, min(expected, 4 * WORK_PER_SECOND * seconds), rng)

    def task(job: Job) -> Callable[[], Any]:
        refiner = Refiner(params, control, random_state(rng))
        return lambda: (job[1], job[0](refiner), refiner.work)

    tasks = (job and task(job) for job in population.jobs(progress))
    ahead = int(np.clip(network.m // LANE_SWITCHES, *LANES))  # counted, whatever the threads
    if timed:
        ahead = max(ahead, 3 * threads) if threads > 1 else 1
    for finish, result, done in in_order(tasks, ahead, threads):
        finish(result)
        spent += done
        yield min(population.members, key=lambda member: member.rank)


def _least_cabling(network: Network) -> float:
    if network.n * network.m > LARGEST_TABLE:
        return 0.0
    cells, switches = (np.arange(size, dtype=np.int32) for size in (network.n, network.m))
    return choices(network, cells, switches.reshape(1, -1))[0].min(axis=1).sum()


def _is_least(network: Network, plan: Ints) -> bool:
    """Whether every cell is on its cheapest switch, and no handoff is paid."""
    return plan_cost(network, plan) <= _least_cabling(network)


ALGORITHM = Algorithm(
    "multilevel annealing with priced overload; the strongest here, at any size",
    Params,
    run,
    limits_moves=True,
    limits_loads=True,
    keeps_contiguity=True,
    sparse=True,
)
