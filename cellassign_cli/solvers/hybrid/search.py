"""`hybrid`: set the budget, run the population, and report."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cellassign_cli.solvers.hybrid.ballast import without_ballast
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.members import Member, Workshop
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.population import Mapper, Population
from cellassign_cli.solvers.hybrid.scales import cost_scales
from cellassign_cli.solvers.hybrid.today import is_feasible, least_moving
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.kernels.repair import THOROUGH, repair
from cellassign_cli.solvers.model import UNLIMITED, Model

MOVE_TIE_BREAK = 1e-9  # of the cost scale: among plans of equal cost, prefer fewer moves
TRACE_EVERY = 25  # generations, besides those that bring a new best


def run(model: Model, params: Params, control: Control, rng: np.random.Generator) -> Outcome:
    """Search until the counted budget or the time limit is used."""
    searched, cells, plan = model, np.arange(model.n), np.zeros(model.n, dtype=np.int32)
    if model.moves.size and params.ballast and is_feasible(model, today := least_moving(model)):
        plan, (searched, cells) = today, without_ballast(model, today)
    if model.moves.size:
        nudge = MOVE_TIE_BREAK * cost_scales(searched)[1]
        searched = searched._replace(cabling=searched.cabling + nudge * searched.moves)
    floor = np.where(searched.allowed, searched.cabling, np.inf).min(axis=1).sum()
    record = cost = math.inf
    for generation, best in enumerate(_generations(searched, params, control, rng), 1):
        plan[cells] = best.assignment
        if improved := best.cost < record:
            record, cost = best.cost, total_cost(model, plan)
        if improved or generation % TRACE_EVERY == 0:
            control.record(generation, cost, cost)
        if best.cost <= floor:
            return Outcome(plan, generation, "optimal", cost)
    if generation % TRACE_EVERY and not improved:
        control.record(generation, cost, cost)
    reason = control.stop_reason() or "budget"
    if cost < math.inf:
        return Outcome(plan, generation, reason)
    limited = model.max_moves != UNLIMITED
    packed = None if limited else repair(model, plan, control, rng, THOROUGH)
    return Outcome(packed, generation, reason)


def _generations(
    model: Model, params: Params, control: Control, rng: np.random.Generator
) -> Iterator[Member]:
    timed = control.time_limit is not None and params.effort is None
    visits = math.inf if timed else (params.effort or 1) * usual_visits(model)
    budget = Budget(control, visits, control.time_limit or math.inf)
    threads = min(control.jobs, os.cpu_count() or 1)
    lanes = threads if timed else 1  # a counted search must not depend on the threads
    with ThreadPoolExecutor(threads) as pool:
        mapper: Mapper = pool.map if threads > 1 else map
        yield from Population(Workshop(model, params), budget, rng, mapper, lanes).generations()


def usual_visits(model: Model) -> float:
    """The default budget: it grows with the problem, up to some twenty seconds of work."""
    return min(model.n * min(200_000, 300 * model.n * model.m), 500_000_000)


ALGORITHM = Algorithm(
    "annealing with priced overload in a small population; the strongest here",
    Params,
    run,
    limits_moves=True,
)
