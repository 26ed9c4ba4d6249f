"""Clear a plan's overload: a tabu search over moves and swaps that looks at cost only in ties."""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    layout_of,
    move,
    move_delta,
    overload_change,
    swap_delta,
)
from cellassign_cli.solvers.kernels.random import RandomState, below, random_state

THOROUGH = 200_000  # steps, for a caller with no other plan to fall back on
NOBODY = -1
SWAPPED_CELLS = 16  # a step tries swaps for this many cells of the overloaded switch
TENURE = 8
NOISE = 50  # one step in this many moves a cell at random
CELLS_PER_CALL = 1_000_000
MOST_CELLS = 30_000_000  # a step looks at every cell, so a large network gets fewer steps


def repair(
    model: Model, assignment: Ints, control: Control, rng: np.random.Generator, steps: int
) -> Ints | None:
    """A feasible plan near `assignment`, which must keep to `allowed`; or None.

    It gives up after one step per cell and up to `steps` more, or soon after the run must stop.
    """
    layout, state = layout_of(model, assignment), random_state(rng)
    rests_until = np.zeros(model.n, dtype=np.int64)
    total = model.n + min(steps, MOST_CELLS // model.n)
    stride = max(1, CELLS_PER_CALL // model.n)
    for first in range(0, total, stride):
        if _relieve(model, layout, rests_until, state, first, min(first + stride, total)):
            return layout.assignment
        if control.stop_reason():
            break
    return None


@kernel
def _relieve(
    model: Model, layout: Layout, rests_until: np.ndarray, state: RandomState, first: int, last: int
) -> bool:
    """Take steps `first` to `last`; return whether the plan has become feasible."""
    for step in range(first, last):
        source = _overloaded_switch(model, layout, state)
        if source == NOBODY:
            return True
        cell, switch, other = _best_relief(model, layout, rests_until, state, source, step)
        if cell == NOBODY or below(state, NOISE) == NOISE - 1:
            cell, switch = below(state, rests_until.size), below(state, layout.load.size)
            other = NOBODY
            if step < layout.load.size or not model.allowed[cell, switch]:
                continue  # most repairs end early, and noise would only add to their cost
        for moving, target in ((cell, switch), (other, source)):
            if moving != NOBODY:
                move(model, layout, moving, target)
                rests_until[moving] = step + 2 + below(state, TENURE)
    return _overloaded_switch(model, layout, state) == NOBODY


@inline
def _overloaded_switch(model: Model, layout: Layout, state: RandomState) -> int:
    chosen, seen = NOBODY, 0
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
    rests_until: np.ndarray,
    state: RandomState,
    source: int,
    step: int,
) -> tuple[int, int, int]:
    """A cell of `source`, where it goes, and the cell that comes back (`NOBODY` for a move)."""
    n, load = rests_until.size, layout.load
    least, least_cost, best = np.inf, np.inf, (NOBODY, NOBODY, NOBODY)
    offset, tried = below(state, n), 0
    for shifted in range(offset - n, offset):
        cell = shifted + n * (shifted < 0)
        volume = model.volume[cell]
        if layout.assignment[cell] != source or rests_until[cell] > step or volume == 0:
            continue
        for switch in range(load.size):
            if switch != source and model.allowed[cell, switch]:
                change = _shift_change(model, layout, source, switch, volume)
                cost = move_delta(layout, cell, switch)
                if change < least or (change == least and cost < least_cost):
                    least, least_cost, best = change, cost, (cell, switch, NOBODY)
        tried += 1
        for other in range(n if tried <= SWAPPED_CELLS else 0):
            switch, shift = layout.assignment[other], volume - model.volume[other]
            change = _shift_change(model, layout, source, switch, shift)
            if change > least or shift <= 0 or switch == source or rests_until[other] > step:
                continue
            if model.allowed[cell, switch] and model.allowed[other, source]:
                cost = swap_delta(model, layout, cell, other)
                if change < least or cost < least_cost:
                    least, least_cost, best = change, cost, (cell, switch, other)
    return best


@inline
def _shift_change(model: Model, layout: Layout, source: int, target: int, volume: float) -> float:
    relief = overload_change(model, layout.load, source, -volume)
    return relief + overload_change(model, layout.load, target, volume)
