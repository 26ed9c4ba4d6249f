"""`opt`: branch and bound from a good plan, and the lower bound that `--bound` adds to others."""

import numpy as np
from pydantic import Field

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.exact.highs import BranchAndBound
from cellassign_cli.solvers.exact.programme import MAX_COLUMNS, build, canonical, column_count
from cellassign_cli.solvers.exact.relaxations import quick_bound
from cellassign_cli.solvers.hybrid import search as hybrid
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.model import Model

START_EFFORT = 0.1
START_SHARE = 0.2  # of the time limit, at most
BOUND_SECONDS = 10.0
BOUND_COLUMNS = 200_000  # beyond this, HiGHS does not get through its first LP in that time
QUICK_COLUMNS = 5_000  # below this, a proof seldom takes long


class Params(Settings):
    """The parameters of `opt`."""

    warm_start: bool = Field(True, description="start from a short run of hybrid")


def run(model: Model, params: Params, control: Control, rng: np.random.Generator) -> Outcome:
    """Solve the integer programme."""
    if (columns := column_count(model)) > MAX_COLUMNS:
        raise InputError(
            f"opt would need {columns:,} variables, above its limit of {MAX_COLUMNS:,}; "
            "use -a hybrid, with --bound for a certified gap"
        )
    start = None
    if params.warm_start:
        briefly = control.silent(START_SHARE * control.remaining())
        start = hybrid.run(model, hybrid.Params(effort=START_EFFORT), briefly, rng).assignment
    return _prove(model, start, control)


def lower_bound(model: Model, assignment: Ints, control: Control) -> float:
    """A bound on every plan's cost, from a short branch and bound that knows one plan."""
    seconds = min(BOUND_SECONDS, control.time_limit or np.inf)
    briefly = Control(seconds, interrupt=control.interrupt)
    if column_count(model) > BOUND_COLUMNS:
        return quick_bound(model, briefly)
    return _prove(model, assignment, briefly).lower_bound or 0.0


def _prove(model: Model, start: Ints | None, control: Control) -> Outcome:
    ceiling = np.inf if start is None else total_cost(model, start)
    quick = quick_bound(model, control)
    if quick >= ceiling:
        return Outcome(start, 1, "optimal", ceiling)
    if reason := control.stop_reason():
        return Outcome(start, 1, reason, quick)
    start = None if start is None else canonical(model, start)
    search = BranchAndBound(model, build(model, ceiling), start)
    reason = search.run(control)
    if reason == "numerical_trouble" and search.cost < ceiling / 2:
        return _prove(model, search.best, control)  # scaled for the far better plan now known
    return Outcome(search.best, max(search.nodes, 1), reason, max(search.bound, quick))


def _estimate(model: Model, params: Params) -> float:
    return np.inf if QUICK_COLUMNS <= column_count(model) <= MAX_COLUMNS else 0.0


ALGORITHM = Algorithm(
    "the integer programme in HiGHS: a proved optimum, or a plan and a bound",
    Params,
    run,
    estimate=_estimate,
    limits_moves=True,
)
