"""Check what a user's algorithm returns, before any compiled code relies on it."""

import math
import numbers
from typing import Any

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.forms.network import Network, plan_cost
from cellassign_cli.solvers.forms.reduction import network_of
from cellassign_cli.solvers.forms.today import is_feasible, least_moving
from cellassign_cli.solvers.interface import Outcome
from cellassign_cli.solvers.own.mistakes import AlgorithmError

BOUND_TOLERANCE = 1e-6  # relative: what a solver of linear programmes may be out by
MOST_ITERATIONS = 2**63 - 1  # that a table of results can hold


def checked_outcome(name: str, model: Model | Network, outcome: Any) -> Outcome:
    """The outcome in the types that `solve` needs, or an error that names what is wrong."""
    if not isinstance(outcome, Outcome):
        raise AlgorithmError(
            f"{name} returned {_kind(outcome)}; "
            "run must return Outcome(plan, iterations, stop_reason)"
        )
    iterations = outcome.iterations
    reason = outcome.stop_reason or "complete"
    if not isinstance(iterations, numbers.Integral) or not 0 <= iterations <= MOST_ITERATIONS:
        raise AlgorithmError(f"{name} returned {_kind(iterations)} as its count of iterations")
    if not isinstance(reason, str):
        raise AlgorithmError(f"{name} returned {_kind(reason)} as its stop reason, which is text")
    plan = _checked_if_given(name, model, outcome.assignment)
    nearest = _checked_if_given(name, model, outcome.nearest)
    bound = outcome.lower_bound
    if bound is not None:
        bound = _checked_bound(name, model, plan, bound)
    return Outcome(plan, int(iterations), reason, lower_bound=bound, nearest=nearest)


def _checked_if_given(name: str, model: Model | Network, plan: Any) -> Ints | None:
    return None if plan is None else checked_plan(f"{name} returned", model, plan)


def checked_plan(what: str, model: Model | Network, plan: Any) -> Ints:
    """A copy of `plan` as an array of switch numbers. An error begins with `what`."""
    try:
        array = np.asarray(plan)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.ndim == 0:
        raise AlgorithmError(
            f"{what} a plan of the wrong type, {_kind(plan)}; "
            "a plan is an array with a switch number for each cell"
        )
    if array.shape != (model.n,):
        raise AlgorithmError(
            f"{what} a plan of the wrong shape, {array.shape}; "
            f"it needs one switch for each of the model's cells, ({model.n},)"
        )
    if array.dtype.kind not in "iu":
        raise AlgorithmError(
            f"{what} a plan of the wrong type, {array.dtype}; switch numbers are integers"
        )
    out_of_range = np.flatnonzero((array < 0) | (array >= model.m))
    if out_of_range.size:
        cell = out_of_range[0]
        raise AlgorithmError(
            f"{what} a plan out of range: cell {cell} is on switch {array[cell]}, "
            f"but switches are numbered from 0 to {model.m - 1}"
        )
    return array.astype(np.int32)


def _checked_bound(name: str, model: Model | Network, plan: Ints | None, bound: Any) -> float:
    if not isinstance(bound, numbers.Real) or math.isnan(bound):
        raise AlgorithmError(f"{name} returned {_kind(bound)} as its lower bound; give a number")
    for which, known in (("its own plan", plan), ("today's plan", _todays_plan(model))):
        if known is not None:
            cost = plan_cost(model, known)
            if float(bound) > cost * (1 + BOUND_TOLERANCE):
                raise AlgorithmError(false_bound(name, float(bound), which, cost))
    return max(0.0, float(bound))


def _todays_plan(model: Model | Network) -> Ints | None:
    """The plan of a running network, if it is feasible: `solve` may return it in the end."""
    todays_switches = model.moves if isinstance(model, Model) else model.homes.item
    if not todays_switches.size:
        return None
    network = network_of(model) if isinstance(model, Model) else model
    today = least_moving(network)
    return today if is_feasible(network, today) else None


def false_bound(name: str, bound: float, which: str, cost: float) -> str:
    """The message for a bound that a plan refutes."""
    return f"{name} claimed the lower bound {bound:.10g}, but {which} costs {cost:.10g}"


def _kind(value: Any) -> str:
    simple = value is None or isinstance(value, numbers.Number)
    return str(value) if simple else f"a value of type {type(value).__name__}"
