"""`opt`: branch and cut from a good plan, and the lower bound that `--bound` adds to others."""

import math

import numpy as np
from pydantic import Field

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.exact.programme import MAX_COLUMNS, column_count
from cellassign_cli.solvers.exact.relaxations import quick_bound
from cellassign_cli.solvers.exact.tree import Search
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.hybrid import search as hybrid
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.repair import repair

START_EFFORT = 0.1
START_SHARE = 0.2  # of the time that is left, at most
FIRST_STEPS = 20_000  # of the simplex method, before `hybrid` has a second, longer try
GROWTH = 4  # of those steps and of the effort, from try to try
REPAIR_STEPS = 100
BOUND_SECONDS = 10.0
BOUND_COLUMNS = 200_000  # beyond this, HiGHS does not get through its first LP in that time
QUICK_COLUMNS = 5_000  # below this, a proof seldom takes long


class Params(Settings):
    """The parameters of `opt`."""

    warm_start: bool = Field(True, description="take plans from short runs of hybrid")


class _Companion:
    """Keeps the trace, and at times asks `hybrid` for a cheaper plan to shorten the proof."""

    def __init__(self, search: Search, rng: np.random.Generator | None) -> None:
        self._search, self._rng = search, rng
        self._due, self._effort = 0, START_EFFORT

    def __call__(self, steps: int) -> None:
        search, control = self._search, self._search.control
        if self._rng and steps >= self._due:
            params = hybrid.Params(effort=self._effort)
            briefly = control.silent(START_SHARE * control.remaining())
            search.record.offer(
                hybrid.run(search.rules.model, params, briefly, self._rng).assignment
            )
            self._due, self._effort = max(GROWTH * steps, FIRST_STEPS), GROWTH * self._effort
        cost, last = search.record.cost, control.trace[-1] if control.trace else None
        if not last or cost < last.best or control.elapsed() > last.seconds + 1:
            control.record(search.nodes, cost, cost)


def run(model: Model, params: Params, control: Control, rng: np.random.Generator) -> Outcome:
    """Search until the best plan is proved optimal, or that there is none."""
    if (columns := column_count(model)) > MAX_COLUMNS:
        raise InputError(
            f"opt would need {columns:,} variables, above its limit of {MAX_COLUMNS:,}; "
            "use -a hybrid, with --bound for a certified gap"
        )
    search = Search(model, control)
    search.on_steps = companion = _Companion(search, rng if params.warm_start else None)
    if not params.warm_start:
        search.mend = lambda plan: repair(model, plan, control, rng, REPAIR_STEPS)
    companion(0)
    outcome = _prove(search)
    companion(0)
    return outcome


def lower_bound(model: Model, assignment: Ints, control: Control) -> float:
    """A bound on every plan's cost, from a short branch and cut that knows one plan."""
    seconds = min(BOUND_SECONDS, control.time_limit or np.inf)
    briefly = Control(seconds, interrupt=control.interrupt)
    if column_count(model) > BOUND_COLUMNS:
        return quick_bound(model, briefly)
    search = Search(model, briefly)
    search.record.offer(assignment)
    return _prove(search).lower_bound or 0.0


def _prove(search: Search) -> Outcome:
    model, control, record = search.rules.model, search.control, search.record
    bound = search.explore(model.allowed, quick_bound(model, control))
    nodes = max(search.nodes, 1)
    if bound < record.ceiling:
        return Outcome(record.plan, nodes, control.stop_reason() or "time_limit", bound)
    if math.isinf(record.cost):
        return Outcome(None, nodes, "infeasible")
    return Outcome(record.plan, nodes, "optimal", record.cost)


def _estimate(model: Model, params: Params) -> float:
    return np.inf if QUICK_COLUMNS <= column_count(model) <= MAX_COLUMNS else 0.0


ALGORITHM = Algorithm(
    "branch and cut: a proved optimum, or a plan and a proved bound",
    Params,
    run,
    estimate=_estimate,
    limits_moves=True,
    limits_loads=True,
)
