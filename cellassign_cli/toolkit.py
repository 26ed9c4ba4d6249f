"""All that an algorithm of your own needs to import. See docs/own-algorithm.md.

A plan is an integer array with a switch for each cell of the model. Unlike the compiled kernels,
these functions check the plan that they are given, and raise `ValueError` if its shape, type or
range is wrong.
"""

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import UNLIMITED, Model
from cellassign_cli.solvers.forms.network import plan_cost
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels import repair as repairing
from cellassign_cli.solvers.own.claims import checked_plan
from cellassign_cli.solvers.registry import get_algorithm

__all__ = [
    "Algorithm",
    "Control",
    "Field",
    "Model",
    "Outcome",
    "Settings",
    "get_algorithm",
    "is_feasible",
    "move_costs",
    "repair",
    "switch_loads",
    "total_cost",
]


def total_cost(model: Model, plan: ArrayLike) -> float:
    """The cost of a plan, feasible or not: cabling plus the handoffs between switches."""
    return plan_cost(model, _checked(model, plan))


def switch_loads(model: Model, plan: ArrayLike) -> Floats:
    """The volume on each switch, of shape (m,)."""
    return np.bincount(_checked(model, plan), model.volume, model.m).astype(np.float64)


def is_feasible(model: Model, plan: ArrayLike) -> bool:
    """Whether a plan keeps to the capacities, the allowed pairs, and any other limits or floors."""
    switch = _checked(model, plan)
    cells = np.arange(model.n)
    if not model.allowed[cells, switch].all():
        return False
    if model.max_moves != UNLIMITED and model.moves[cells, switch].sum() > model.max_moves:
        return False
    load = np.array([np.bincount(switch, use, model.m) for use in (model.volume, *model.loads.T)])
    limit = np.array([model.capacity, *model.limits.T])
    if model.floors.size and (load < model.floors.T).any():
        return False
    return bool((load <= limit).all())


def move_costs(model: Model, plan: ArrayLike) -> Floats:
    """The change in cost if cell i alone went to switch k, fit or not, of shape (n, m)."""
    switch = _checked(model, plan)
    cells = np.arange(model.n)
    cell_of_edge = np.repeat(cells, np.diff(model.start))
    flat_place = cell_of_edge * model.m + switch[model.neighbour]
    weight_to_switch = np.bincount(flat_place, model.weight, model.n * model.m)
    cost_table = model.cabling - weight_to_switch.reshape(model.n, model.m)
    return cost_table - cost_table[cells, switch][:, None]


def repair(
    model: Model, plan: ArrayLike, control: Control, rng: np.random.Generator
) -> Ints | None:
    """Move cells of a plan until it keeps to `model.allowed` and the capacities.

    Args:
        model: The problem.
        plan: Any switch for each cell. It is not changed.
        control: The run's control, so that the repair stops when the run must.
        rng: The run's source of chance.

    Returns:
        A new plan near the given one, or None if none is found.
    """
    start = _checked(model, plan)
    barred = ~model.allowed[np.arange(model.n), start]
    start[barred] = np.where(model.allowed[barred], model.cabling[barred], np.inf).argmin(axis=1)
    return repairing.repair(model, start, control, rng, repairing.THOROUGH)


def _checked(model: Model, plan: ArrayLike) -> Ints:
    try:
        return checked_plan("got", model, plan)
    except ValueError as error:  # as a plain error it comes with the caller's traceback
        raise ValueError(str(error)) from None
