"""The entry points: the algorithm `opt`, and the lower bound that `--bound` adds to others' plans.

Both run the branch and cut of `tree.py`. It prunes sooner if its incumbent, the best plan so far,
is good. So `opt` takes plans from `hybrid`, our strongest heuristic.
"""

import math

import numpy as np
from pydantic import Field

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.exact.highs import own_thread_pool
from cellassign_cli.solvers.exact.programme import MAX_COLUMNS, column_count
from cellassign_cli.solvers.exact.relaxations import quick_bound
from cellassign_cli.solvers.exact.tree import Search
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.hybrid import search as hybrid
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.repair import repair

# `hybrid` runs briefly at the start, and then again for longer as a proof drags on. More of it
# gives a better incumbent, and leaves less time for the proof.
FIRST_EFFORT = 0.1  # times its usual work
SECOND_RUN_ITERATIONS = 20_000  # of the simplex method, after which it runs again
GROWTH = 4  # of the effort, and of the iterations so far, from one run to the next
MOST_TIME_SHARE = 0.2  # of the time that is left, for one run

REPAIR_STEPS = 100  # few, as more rounded solutions will follow
TRACE_SECONDS = 1.0  # between points of the trace while no better plan is found
BOUND_SECONDS = 10.0  # the most that `--bound` adds to a run
BOUND_COLUMNS = 200_000  # with more variables, HiGHS does not get through one LP in that time
EASY_COLUMNS = 5_000  # with fewer, a proof seldom takes long


class Params(Settings):
    """The parameters of `opt`."""

    warm_start: bool = Field(True, description="take plans from short runs of hybrid")


def run(model: Model, params: Params, control: Control, rng: np.random.Generator) -> Outcome:
    """Search until the best plan is proved optimal, or none to exist, or `control` says stop."""
    columns = column_count(model)
    if columns > MAX_COLUMNS:
        raise InputError(
            f"opt would need {columns:,} variables, above its limit of {MAX_COLUMNS:,}; "
            "use -a hybrid, with --bound for a certified gap"
        )
    search = Search(model, control)
    heuristic = _HeuristicRuns(search, rng)

    def on_iterations(iterations: int) -> None:
        if params.warm_start:
            heuristic.run_if_due(iterations)
        _extend_trace(search)

    search.on_iterations = on_iterations
    if not params.warm_start:  # then rounded solutions are the only source of plans
        search.repair = lambda plan: repair(model, plan, control, rng, REPAIR_STEPS)
    on_iterations(0)
    outcome = _prove(search)
    _extend_trace(search)
    return outcome


def lower_bound(model: Model, assignment: Ints, control: Control) -> float:
    """A bound on every plan's cost, from a short search that has `assignment` as its incumbent.

    It has a clock of its own, as the run that found the plan may have used all of its time.
    """
    seconds = min(BOUND_SECONDS, control.time_limit or np.inf)
    own_control = Control(time_limit=seconds, interrupt=control.interrupt)
    if column_count(model) > BOUND_COLUMNS:
        return quick_bound(model, own_control)
    search = Search(model, own_control)
    search.incumbent.offer(assignment)
    return _prove(search).lower_bound or 0.0


class _HeuristicRuns:
    """Runs `hybrid` now and then, and offers its plans to a search."""

    def __init__(self, search: Search, rng: np.random.Generator) -> None:
        self._search = search
        self._rng = rng
        self._due_at = 0  # in simplex iterations, so that a run without a time limit repeats
        self._effort = FIRST_EFFORT

    def run_if_due(self, iterations: int) -> None:
        if iterations < self._due_at:
            return
        search = self._search
        control = search.control.silent(MOST_TIME_SHARE * search.control.remaining())
        params = hybrid.Params(effort=self._effort)
        outcome = hybrid.run(search.limits.model, params, control, self._rng)
        search.incumbent.offer(outcome.assignment)
        self._due_at = max(GROWTH * iterations, SECOND_RUN_ITERATIONS)
        self._effort *= GROWTH


def _extend_trace(search: Search) -> None:
    """Record the incumbent's cost if it has fallen, and now and then to show progress."""
    control = search.control
    cost = search.incumbent.cost
    last = control.trace[-1] if control.trace else None
    if last is None or cost < last.best or control.elapsed() > last.seconds + TRACE_SECONDS:
        control.record(search.nodes, cost, cost)


def _prove(search: Search) -> Outcome:
    """Search all the plans, and say what that has shown. Nodes count as iterations."""
    model = search.limits.model
    incumbent = search.incumbent
    with own_thread_pool():
        bound_on_unsearched = search.explore(model.allowed, quick_bound(model, search.control))
    nodes = max(search.nodes, 1)
    if bound_on_unsearched < incumbent.cutoff:
        reason = search.control.stop_reason() or "time_limit"
        return Outcome(incumbent.plan, nodes, reason, lower_bound=bound_on_unsearched)
    if incumbent.plan is None:
        return Outcome(None, nodes, "infeasible")
    # What is proved is the cutoff. No plan is cheaper by more than the incumbent's tolerance.
    return Outcome(incumbent.plan, nodes, "optimal", lower_bound=incumbent.cost)


def _estimate(model: Model, params: Params) -> float:
    """Seconds, which nobody can foretell. Infinity makes `solve` warn that it may take hours.

    A model that is too large gets no warning, as `run` refuses it at once.
    """
    return math.inf if EASY_COLUMNS <= column_count(model) <= MAX_COLUMNS else 0.0


ALGORITHM = Algorithm(
    "branch and cut: a proved optimum, or a plan and a proved bound",
    Params,
    run,
    estimate=_estimate,
    limits_moves=True,
    limits_loads=True,
    keeps_floors=True,
)
