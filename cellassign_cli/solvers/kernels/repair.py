"""Clear a plan's overload: a tabu search over moves and swaps that looks at cost only in ties."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    NO_CELL,
    NO_SWITCH,
    Layout,
    as_int,
    layout_of,
    move,
    move_delta,
    overload_change,
    swap_delta,
)
from cellassign_cli.solvers.kernels.random import RandomState, below, random_state

THOROUGH = 200_000  # steps, for a caller with no other plan to fall back on
SWAPPED_CELLS = 16  # of the overloaded switch, for which a step tries swaps; each costs O(n)
# A cell that has moved is tabu for the least tenure plus a random number below the spread. Longer
# tenures break longer cycles, but leave fewer cells to move.
LEAST_TENURE = 2
TENURE_SPREAD = 8
RANDOM_MOVE_EVERY = 50  # steps, on average; such moves get out of dead ends, but spoil the plan
CELLS_PER_CALL = 1_000_000  # looked at between checks of the clock
MOST_CELLS = 30_000_000  # looked at in all, so that a large network gets fewer steps


class _Step(NamedTuple):
    """A move of `cell` to `switch`, or a swap if a `partner` comes back from there."""

    cell: int
    switch: int
    partner: int


def repair(
    model: Model, assignment: Ints, control: Control, rng: np.random.Generator, steps: int
) -> Ints | None:
    """A feasible plan near `assignment`, which must keep to `allowed`; or None.

    It gives up after one step per cell and up to `steps` more, or soon after the run must stop.
    """
    layout = layout_of(model, assignment)
    state = random_state(rng)
    tabu_until = np.zeros(model.n, dtype=np.int64)
    total_steps = model.n + min(steps, MOST_CELLS // model.n)
    steps_per_call = max(1, CELLS_PER_CALL // model.n)
    for first in range(0, total_steps, steps_per_call):
        end = min(first + steps_per_call, total_steps)
        if _relieve(model, layout, tabu_until, state, first, end):
            return layout.assignment
        if control.stop_reason():
            break
    return None


@kernel
def _relieve(
    model: Model, layout: Layout, tabu_until: np.ndarray, state: RandomState, first: int, end: int
) -> bool:
    """Take the steps from `first` up to `end`, and return whether the plan has become feasible.

    Changes the layout, and `tabu_until`: the step from which each cell may move again.
    """
    n, m = model.cabling.shape
    for step in range(first, end):
        source = _overloaded_switch(model, layout, state)
        if source == NO_SWITCH:
            return True
        chosen = _best_relief(model, layout, tabu_until, state, source, step)
        if chosen.cell == NO_CELL or below(state, RANDOM_MOVE_EVERY) == RANDOM_MOVE_EVERY - 1:
            chosen = _Step(cell=below(state, n), switch=below(state, m), partner=NO_CELL)
            is_early = step < m  # most repairs end early, and random moves would add to their cost
            if is_early or not model.allowed[chosen.cell, chosen.switch]:
                continue
        move(model, layout, chosen.cell, chosen.switch)
        tabu_until[chosen.cell] = step + LEAST_TENURE + below(state, TENURE_SPREAD)
        if chosen.partner != NO_CELL:
            move(model, layout, chosen.partner, source)
            tabu_until[chosen.partner] = step + LEAST_TENURE + below(state, TENURE_SPREAD)
    return _overloaded_switch(model, layout, state) == NO_SWITCH


@inline
def _overloaded_switch(model: Model, layout: Layout, state: RandomState) -> int:
    """One of the overloaded switches, with equal chances; or `NO_SWITCH`."""
    chosen = NO_SWITCH
    seen = 0
    for switch in range(layout.load.size):
        if layout.load[switch] > model.capacity[switch]:
            seen += 1
            if below(state, seen) == 0:
                chosen = switch
    return chosen


@inline
def _best_relief(
    model: Model,
    layout: Layout,
    tabu_until: np.ndarray,
    state: RandomState,
    source: int,
    step: int,
) -> _Step:
    """The step off `source` that leaves the least overload, and the cheapest of such steps.

    Its cell is `NO_CELL` if there is none. Changes only the random state.
    """
    n, m = model.cabling.shape
    best = _Step(cell=NO_CELL, switch=NO_SWITCH, partner=NO_CELL)
    least_change = np.inf
    least_cost = np.inf
    cells_tried = 0
    first_cell = below(state, n)
    for place in range(first_cell, first_cell + n):
        cell = place if place < n else place - n
        volume = model.volume[cell]
        if layout.assignment[cell] != source or tabu_until[cell] > step or volume == 0:
            continue
        for switch in range(m):
            if switch != source and model.allowed[cell, switch]:
                change = _overload_change_of_shift(model, layout, source, switch, volume)
                cost = move_delta(layout, cell, switch)
                if change < least_change or (change == least_change and cost < least_cost):
                    best = _Step(cell=cell, switch=switch, partner=NO_CELL)
                    least_change = change
                    least_cost = cost
        cells_tried += 1
        if cells_tried > SWAPPED_CELLS:
            continue
        for partner in range(n):
            switch = as_int(layout.assignment[partner])
            shift = volume - model.volume[partner]
            change = _overload_change_of_shift(model, layout, source, switch, shift)
            if change > least_change or shift <= 0 or switch == source:
                continue
            may_swap = model.allowed[cell, switch] and model.allowed[partner, source]
            if may_swap and tabu_until[partner] <= step:
                cost = swap_delta(model, layout, cell, partner)
                if change < least_change or cost < least_cost:
                    best = _Step(cell=cell, switch=switch, partner=partner)
                    least_change = change
                    least_cost = cost
    return best


@inline
def _overload_change_of_shift(
    model: Model, layout: Layout, source: int, target: int, volume: float
) -> float:
    """How much the total overload grows if `volume` goes from one switch to another."""
    at_source = overload_change(model, layout.load, source, -volume)
    return at_source + overload_change(model, layout.load, target, volume)
