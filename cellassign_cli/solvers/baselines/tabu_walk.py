"""The short-term tabu search that `ts` and `ma` share: single moves, with overload at a price."""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    NO_CELL,
    NO_SWITCH,
    Layout,
    copy_into,
    layout_of,
    move,
    move_delta,
    overload_change,
    total_cost,
)
from cellassign_cli.solvers.kernels.random import RandomState, below, random_state
from cellassign_cli.solvers.kernels.repair import repair

PAIRS_PER_CALL = 5_000_000  # of a cell and a switch, looked at between checks of the clock
REPAIR_STEPS = 100  # few, as another search will follow if this one finds no plan
LEAST_CELLS_FOR_PATIENCE = 50  # a smaller network still needs some steps to leave a local optimum
ROUNDING = 1e-10  # going back to the best plan must not pass for beating it
# The price of overload stays within these multiples of the first, so that it can recover.
LEAST_PRICE = 1e-3
MOST_PRICE = 1e15
LEAST_VOLUME = 1e-200  # stands in for a total volume of zero
# What a step takes for each cell, and for each cell and switch.
SECONDS_PER_CELL = 5e-9
SECONDS_PER_PAIR = 0.2e-9


class WalkParams(Settings):
    """What `ts` and `ma` both take."""

    tenure: int = Field(
        6, ge=1, le=1_000_000, description="a reverse move is tabu for 1 to 2 times this long"
    )
    penalty_step: float = Field(
        1.6, gt=1, le=10, description="factor by which a move adapts the price of overload"
    )
    overload: bool = Field(True, description="whether a move may overload a switch, at a price")
    start: Literal["nearest", "random"] = Field("nearest", description="what the first plan uses")


class Found(NamedTuple):
    """A feasible plan."""

    cost: float
    assignment: Ints


class Walk(NamedTuple):
    """A search in progress. A number that a kernel changes is an array of one entry."""

    layout: Layout
    tabu_until: np.ndarray  # (n, m) the step from which a cell may return to a switch
    # (n,) A lower bound on a cell's entries in the cost table, but for its own switch's. It lets
    # a step skip most cells, and is -inf until it is known.
    least_entry: Floats
    price: Floats  # (m,) of a unit of overload, as a multiple of `unit_price`
    best: Ints  # (n,) the cheapest feasible plan met
    best_cost: Floats  # (1,)
    least_overload: Floats  # (1,) of any plan met
    steps: np.ndarray  # (1,) taken so far
    last_improvement: np.ndarray  # (1,) the step at which `best_cost` or `least_overload` fell
    state: RandomState
    unit_price: float
    tenure: int
    penalty_step: float
    may_overload: bool


def walk_from(model: Model, start: Ints, params: WalkParams, rng: np.random.Generator) -> Walk:
    """A search about to leave `start`, which keeps to `allowed` but may be overloaded."""
    cost_at_stake = model.cabling[np.arange(model.n), start].sum() + model.weight.sum()
    total_volume = max(float(model.volume.sum()), LEAST_VOLUME)
    return Walk(
        layout=layout_of(model, start),
        tabu_until=np.zeros((model.n, model.m), np.int64),
        least_entry=np.full(model.n, -np.inf),
        price=np.ones(model.m),
        best=np.zeros(model.n, np.int32),
        best_cost=np.full(1, np.inf),
        least_overload=np.full(1, np.inf),
        steps=np.zeros(1, np.int64),
        last_improvement=np.zeros(1, np.int64),
        state=random_state(rng),
        unit_price=float(cost_at_stake or 1) / total_volume,
        tenure=params.tenure,
        penalty_step=params.penalty_step,
        may_overload=params.overload,
    )


def search(
    model: Model,
    start: Ints,
    patience: float,
    params: WalkParams,
    control: Control,
    rng: np.random.Generator,
) -> Found | None:
    """Walk until `patience` moves per cell improve nothing. With no feasible plan met, repair."""
    if not params.overload:
        repaired = repair(model, start, control, rng, REPAIR_STEPS)
        if repaired is None:
            return None
        start = repaired
    walk = walk_from(model, start, params, rng)
    idle_steps = math.ceil(patience * max(model.n, LEAST_CELLS_FOR_PATIENCE))
    steps_per_call = max(1, PAIRS_PER_CALL // model.cabling.size)
    while advance(model, walk, steps_per_call, idle_steps):
        if control.stop_reason():
            break
    if walk.best_cost[0] < np.inf:
        return Found(cost=walk.best_cost[0], assignment=walk.best)
    plan = repair(model, walk.layout.assignment, control, rng, REPAIR_STEPS)
    return None if plan is None else Found(cost=total_cost(model, plan), assignment=plan)


@kernel
def advance(model: Model, walk: Walk, steps: int, idle_steps: int) -> bool:
    """Take up to `steps` steps, which change the walk.

    Return False as soon as `idle_steps` in a row have improved nothing, and otherwise True.
    """
    layout = walk.layout
    cost = total_cost(model, layout.assignment)
    for _ in range(steps):
        overload = _adapt_prices(model, walk)
        if overload < walk.least_overload[0]:
            walk.least_overload[0] = overload
            walk.last_improvement[0] = walk.steps[0]
        if overload == 0 and cost < walk.best_cost[0]:
            cost = total_cost(model, layout.assignment)  # a running sum drifts into false gains
            if cost < walk.best_cost[0]:
                walk.best_cost[0] = cost
                walk.last_improvement[0] = walk.steps[0]
                copy_into(walk.best, layout.assignment)
        if walk.steps[0] - walk.last_improvement[0] >= idle_steps:
            return False
        aspiration = walk.best_cost[0] * (1 - ROUNDING) - cost
        cell, switch = _best_move(model, walk, aspiration, overload)
        walk.steps[0] += 1
        if cell != NO_CELL:
            tenure = walk.tenure + below(walk.state, walk.tenure + 1)
            walk.tabu_until[cell, layout.assignment[cell]] = walk.steps[0] + tenure
            cost += move_delta(layout, cell, switch)
            move(model, layout, cell, switch)
            walk.least_entry[cell] = -np.inf
            for edge in range(model.start[cell], model.start[cell + 1]):
                walk.least_entry[model.neighbour[edge]] = -np.inf
    return True


@inline
def _adapt_prices(model: Model, walk: Walk) -> float:
    """Raise `price` on overloaded switches, or lower it on all if none is. Return the overload."""
    overload = 0.0
    for switch in range(walk.price.size):
        overload += max(walk.layout.load[switch] - model.capacity[switch], 0.0)
    for switch in range(walk.price.size):
        if walk.layout.load[switch] > model.capacity[switch]:
            walk.price[switch] = min(walk.price[switch] * walk.penalty_step, MOST_PRICE)
        elif overload == 0:
            walk.price[switch] = max(walk.price[switch] / walk.penalty_step, LEAST_PRICE)
    return overload


@inline
def _best_move(model: Model, walk: Walk, aspiration: float, overload: float) -> tuple[int, int]:
    """The cell and switch of the move that adds least to cost plus penalty; or `NO_CELL`.

    A tabu move counts only if it gives a feasible plan and its change in cost is below
    `aspiration`. Changes `least_entry`.
    """
    layout = walk.layout
    best = (NO_CELL, NO_SWITCH)
    least_value = np.inf
    for cell in range(layout.assignment.size):
        source = layout.assignment[cell]
        volume = model.volume[cell]
        change_at_source = overload_change(model, layout.load, source, -volume)
        penalty_at_source = walk.unit_price * walk.price[source] * change_at_source
        value_of_leaving = penalty_at_source - layout.cost_table[cell, source]
        if value_of_leaving + walk.least_entry[cell] >= least_value:
            continue
        least_entry = np.inf
        for switch in range(layout.load.size):
            entry = np.inf if switch == source else layout.cost_table[cell, switch]
            least_entry = min(least_entry, entry)
            value = value_of_leaving + entry
            if value >= least_value or not model.allowed[cell, switch]:
                continue
            change_at_target = overload_change(model, layout.load, switch, volume)
            if change_at_target > 0 and not walk.may_overload:
                continue
            value += walk.unit_price * walk.price[switch] * change_at_target
            if value >= least_value:
                continue
            if walk.tabu_until[cell, switch] > walk.steps[0]:
                is_feasible = overload + change_at_source + change_at_target <= 0
                if not (is_feasible and move_delta(layout, cell, switch) < aspiration):
                    continue
            best = (cell, switch)
            least_value = value
        walk.least_entry[cell] = least_entry
    return best


def estimate_search(model: Model, patience: float) -> float:
    """Seconds for one search: about a move per cell, and then the idle ones."""
    seconds_per_step = model.n * (SECONDS_PER_CELL + SECONDS_PER_PAIR * model.m)
    return seconds_per_step * model.n * (1 + patience)
