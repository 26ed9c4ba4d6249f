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

NOBODY = -1
PAIRS_PER_CALL = 5_000_000
REPAIR_STEPS = 100
ROUNDING = 1e-10  # going back to the best plan must not pass for beating it
PRICE_RANGE = (1e-3, 1e15)  # relative to the first price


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
    """A search in progress."""

    layout: Layout
    tabu_until: np.ndarray  # (n, m) the step from which a cell may return to a switch
    floor: Floats  # (n,) at most a cell's least table entry on another switch
    price: Floats  # (m,) of a unit of overload, as a multiple of `unit_price`
    best: Ints  # (n,) the cheapest feasible plan met
    record: Floats  # its cost, and the least total overload met
    clock: np.ndarray  # the steps taken, and the step of the last record
    state: RandomState
    unit_price: float
    tenure: int
    penalty_step: float
    may_overload: bool = True


def walk_from(model: Model, start: Ints, params: WalkParams, rng: np.random.Generator) -> Walk:
    """A search about to leave `start`, which keeps to `allowed` but may be overloaded."""
    stakes = model.cabling[np.arange(model.n), start].sum() + model.weight.sum()
    return Walk(
        layout_of(model, start),
        np.zeros((model.n, model.m), np.int64),
        np.full(model.n, -np.inf),
        np.ones(model.m),
        np.zeros(model.n, np.int32),
        np.full(2, np.inf),
        np.zeros(2, np.int64),
        random_state(rng),
        float(stakes or 1) / max(float(model.volume.sum()), 1e-200),
        params.tenure,
        params.penalty_step,
        params.overload,
    )


def search(
    model: Model,
    start: Ints,
    patience: float,
    params: WalkParams,
    control: Control,
    rng: np.random.Generator,
) -> Found | None:
    """Walk until `patience` moves per cell set no record. With no feasible plan met, repair."""
    if not params.overload:
        if (feasible := repair(model, start, control, rng, REPAIR_STEPS)) is None:
            return None
        start = feasible
    walk, idle = walk_from(model, start, params, rng), math.ceil(patience * max(model.n, 50))
    steps = max(1, PAIRS_PER_CALL // model.cabling.size)
    while advance(model, walk, steps, idle) and not control.stop_reason():
        pass
    if walk.record[0] < np.inf:
        return Found(walk.record[0], walk.best)
    plan = repair(model, walk.layout.assignment, control, rng, REPAIR_STEPS)
    return None if plan is None else Found(total_cost(model, plan), plan)


@kernel
def advance(model: Model, walk: Walk, steps: int, patience: int) -> bool:
    """Take up to `steps` steps; return whether patience is left."""
    layout, clock, record = walk.layout, walk.clock, walk.record
    cost = total_cost(model, layout.assignment)
    for _ in range(steps):
        overload = _adapt_prices(model, walk)
        if overload < record[1]:
            record[1], clock[1] = overload, clock[0]
        if overload == 0 and cost < record[0]:
            cost = total_cost(model, layout.assignment)  # a running sum drifts into false records
            if cost < record[0]:
                record[0], clock[1] = cost, clock[0]
                copy_into(walk.best, layout.assignment)
        if clock[0] - clock[1] >= patience:
            return False
        cell, switch = _best_move(model, walk, record[0] * (1 - ROUNDING) - cost, overload)
        clock[0] += 1
        if cell != NOBODY:
            rest = walk.tenure + below(walk.state, walk.tenure + 1)
            walk.tabu_until[cell, layout.assignment[cell]] = clock[0] + rest
            cost += move_delta(layout, cell, switch)
            move(model, layout, cell, switch)
            walk.floor[cell] = -np.inf
            for edge in range(model.start[cell], model.start[cell + 1]):
                walk.floor[model.neighbour[edge]] = -np.inf
    return True


@inline
def _adapt_prices(model: Model, walk: Walk) -> float:
    """Raise the price on overloaded switches and lower it on the rest; return the overload."""
    overload = 0.0
    for switch in range(walk.price.size):
        overload += max(walk.layout.load[switch] - model.capacity[switch], 0.0)
    for switch in range(walk.price.size):
        if walk.layout.load[switch] > model.capacity[switch]:
            walk.price[switch] = min(walk.price[switch] * walk.penalty_step, PRICE_RANGE[1])
        elif overload == 0:
            walk.price[switch] = max(walk.price[switch] / walk.penalty_step, PRICE_RANGE[0])
    return overload


@inline
def _best_move(model: Model, walk: Walk, to_record: float, overload: float) -> tuple[int, int]:
    """The move that adds least to cost plus penalty. A tabu one must set a feasible record."""
    layout, least, best = walk.layout, np.inf, (NOBODY, NOBODY)
    for cell in range(layout.assignment.size):
        source, volume = layout.assignment[cell], model.volume[cell]
        relief = overload_change(model, layout.load, source, -volume)
        leaving = walk.unit_price * walk.price[source] * relief - layout.table[cell, source]
        if leaving + walk.floor[cell] >= least:
            continue
        floor = np.inf
        for switch in range(layout.load.size):
            entry = np.inf if switch == source else layout.table[cell, switch]
            floor, value = min(floor, entry), leaving + entry
            if value >= least or not model.allowed[cell, switch]:
                continue
            burden = overload_change(model, layout.load, switch, volume)
            if burden > 0 and not walk.may_overload:
                continue
            value += walk.unit_price * walk.price[switch] * burden
            if value < least and (
                walk.tabu_until[cell, switch] <= walk.clock[0]
                or (
                    overload + relief + burden <= 0 and move_delta(layout, cell, switch) < to_record
                )
            ):
                least, best = value, (cell, switch)
        walk.floor[cell] = floor
    return best


def estimate_search(model: Model, patience: float) -> float:
    """Seconds for one search: every move looks at every cell."""
    return 1e-9 * (5 + 0.2 * model.m) * model.n**2 * (1 + patience)
