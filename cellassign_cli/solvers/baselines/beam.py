"""`h`: beam search, then pairwise exchanges (after Merchant and Sengupta)."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from cellassign_cli.limits import MAX_PAIRS
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.greedy import (
    UNPLACED,
    greedy_plan,
    heaviest_first,
    price_switches,
    reserve_pins,
)
from cellassign_cli.solvers.kernels.jit import kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    fits,
    layout_of,
    swap,
    swap_delta,
    swap_fits,
    total_cost,
)

PAIRS_PER_CALL = 1_000_000  # of cells, tried between checks of the clock
# For each pair of cells: what copying one partial plan takes, and some ten passes of exchanges.
SECONDS_TO_COPY = 0.5e-9
SECONDS_TO_EXCHANGE = 150e-9


class BeamParams(Settings):
    """What `h` takes."""

    width: int = Field(500, ge=1, le=10_000, description="partial plans kept after each cell")
    exchanges: bool = Field(True, description="whether pairwise exchanges follow")


class Beam(NamedTuple):
    """Partial plans, one a row, cheapest first."""

    assignment: Ints  # (plans, n)
    load: Floats  # (plans, m)
    cost: Floats  # (plans,)


def run(model: Model, params: BeamParams, control: Control, rng: np.random.Generator) -> Outcome:
    """If every partial plan runs out of room, the cheapest is finished greedily and repaired."""
    reserved = reserve_pins(model)
    partial = _search(reserved, heaviest_first(model), _width(model, params), control)
    plan = greedy_plan(reserved, control, rng, partial)
    if plan is not None and params.exchanges:
        plan = _exchange(model, plan, control)
    return Outcome(plan, max(1, len(control.trace)), control.stop_reason() or "complete")


def _width(model: Model, params: BeamParams) -> int:
    """The width that was asked for, as far as memory allows."""
    return min(params.width, MAX_PAIRS // max(model.n, model.m))


def _search(model: Model, order: Ints, width: int, control: Control) -> Ints:
    """The cheapest plan that the beam reaches. It is partial if the search could not go on."""
    beam = Beam(
        assignment=np.full((1, model.n), UNPLACED, np.int32),
        load=np.zeros((1, model.m)),
        cost=np.zeros(1),
    )
    for cell in order.tolist():
        cost = np.empty_like(beam.load)
        _price_extensions(model, beam, cell, cost)
        cheapest = _smallest(cost.ravel(), width)
        if cheapest.size == 0 or control.stop_reason():
            break
        parent, switch = np.divmod(cheapest, model.m)
        beam = Beam(
            assignment=beam.assignment[parent], load=beam.load[parent], cost=cost[parent, switch]
        )
        beam.assignment[:, cell] = switch
        beam.load[np.arange(switch.size), switch] += model.volume[cell]
    return beam.assignment[0]


def _smallest(cost: Floats, count: int) -> np.ndarray:
    """Where the smallest finite costs are, in rising order; the earlier wins a tie."""
    limit = np.partition(cost, count)[count] if count < cost.size else np.inf
    kept = np.flatnonzero((cost <= limit) & (cost < np.inf))
    return kept[cost[kept].argsort(kind="stable")[:count]]


@kernel
def _price_extensions(model: Model, beam: Beam, cell: int, cost: Floats) -> None:
    """Write into `cost` (plans, m) what each partial plan costs with `cell` on each switch.

    It is infinite where the cell does not fit.
    """
    for plan in range(beam.cost.size):
        price_switches(model, beam.assignment[plan], cell, cost[plan])
        for switch in range(model.capacity.size):
            feasible = fits(model, beam.load[plan], cell, switch)
            cost[plan, switch] += beam.cost[plan] if feasible else np.inf


def _exchange(model: Model, plan: Ints, control: Control) -> Ints:
    """Pass over all pairs until a pass saves nothing."""
    layout = layout_of(model, plan)
    cost_before = math.inf
    cells_per_call = max(1, PAIRS_PER_CALL // model.n)
    for number in itertools.count(1):
        cost = total_cost(model, layout.assignment)
        if cost >= cost_before:
            break
        cost_before = cost
        control.record(number, cost, cost)
        for first in range(0, model.n, cells_per_call):
            if not control.stop_reason():
                _swap_where_cheaper(model, layout, first, min(first + cells_per_call, model.n))
    return layout.assignment


@kernel
def _swap_where_cheaper(model: Model, layout: Layout, first: int, end: int) -> None:
    """Swap each cell from `first` up to `end` with any earlier one, if that fits and saves."""
    for cell in range(first, end):
        for other in range(cell):
            if swap_fits(model, layout, cell, other) and swap_delta(model, layout, cell, other) < 0:
                swap(model, layout, cell, other)


def estimate(model: Model, params: BeamParams) -> float:
    """Seconds: each cell copies the beam, and some ten passes try every pair."""
    seconds_per_pair = SECONDS_TO_COPY * _width(model, params)
    if params.exchanges:
        seconds_per_pair += SECONDS_TO_EXCHANGE
    return seconds_per_pair * model.n**2


ALGORITHM = Algorithm(
    "beam search, then pairwise exchanges", BeamParams, run, estimate, deterministic=True
)
