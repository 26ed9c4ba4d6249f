"""The k-opt step: chains of up to k moves that save together, though none can alone.

A push moves a cell to a better switch that is full, and a cell of that switch onward, until one
finds room; a swap is a push of two. A pull moves a cell over a border at a loss, and its
neighbours after it.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.aco.descent import least_delta
from cellassign_cli.solvers.aco.trails import ROUNDING, Path
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    fits,
    layout_of,
    move,
    move_delta,
    total_cost,
)

NOBODY = -1
PULLERS = 3  # the last cells of a pull, whose neighbours may follow
PAIRS_PER_CALL = 5_000_000


class Chains(NamedTuple):
    """A plan under improvement. `members` and `regret` date from the start of a pass."""

    layout: Layout
    members: np.ndarray  # (n,) the cells of switch k are members[first[k]:first[k + 1]]
    first: np.ndarray  # (m + 1,)
    regret: Floats  # (n,) what a cell's best move adds to the cost
    moved: Ints  # (k,) the cells of the chain on trial
    came_from: Ints  # (k,)
    least_saving: float


def k_opt(model: Model, path: Path, k: int, control: Control) -> Path:
    """Pass over the cells of a feasible path until no chain saves."""
    layout, cost = layout_of(model, path.assignment), path.cost
    regret, trial = np.empty(model.n), np.empty((2, k), np.int32)
    stride, saved = max(1, PAIRS_PER_CALL // (k * model.n + model.weight.size)), True
    while saved and not control.stop_reason():
        members = layout.assignment.argsort(kind="stable")
        first = layout.assignment[members].searchsorted(np.arange(model.m + 1))
        chains = Chains(layout, members, first, regret, trial[0], trial[1], ROUNDING * cost)
        for start in range(0, model.n, stride):
            if not (start and control.stop_reason()):
                _try_chains(model, chains, path.order[start : start + stride], start == 0)
        before, cost = cost, total_cost(model, layout.assignment)
        saved = cost < before
    return Path(path.order, layout.assignment, cost)


@kernel
def _try_chains(model: Model, chains: Chains, cells: Ints, new_pass: bool) -> None:
    layout = chains.layout
    for cell in range(chains.regret.size if new_pass else 0):
        chains.regret[cell] = least_delta(layout, cell)
    for cell in cells:
        for switch in range(layout.load.size if chains.regret[cell] < 0 else 0):
            if move_delta(layout, cell, switch) < 0 and model.allowed[cell, switch]:
                _try_chain(model, chains, cell, switch, True)
        switch = _across_the_border(model, layout, cell)
        if switch != NOBODY:
            _try_chain(model, chains, cell, switch, False)


@kernel
def _try_chain(model: Model, chains: Chains, cell: int, switch: int, pushing: bool) -> None:
    """Lengthen a chain until the plan is feasible and cheaper, or else take it back."""
    layout, saving, length = chains.layout, -chains.least_saving, 0
    while cell != NOBODY:
        saving -= move_delta(layout, cell, switch)
        chains.moved[length], chains.came_from[length] = cell, layout.assignment[cell]
        move(model, layout, cell, switch)
        length += 1
        if saving > 0 and layout.load[switch] <= model.capacity[switch]:
            return
        if length == chains.moved.size:
            break
        if pushing:
            cell, switch = _pushed(model, chains, length, switch, saving)
        else:
            cell = _pulled(model, chains, length, switch)
    for link in range(length - 1, -1, -1):
        move(model, layout, chains.moved[link], chains.came_from[link])


@inline
def _pushed(model: Model, chains: Chains, length: int, full: int, saving: float) -> tuple[int, int]:
    """The cheapest move that relieves `full` for less than `saving`; one that fits, if any does."""
    layout, excess = chains.layout, chains.layout.load[full] - model.capacity[full]
    closing, closing_delta, onward, onward_delta = (
        (NOBODY, NOBODY),
        saving,
        (NOBODY, NOBODY),
        saving,
    )
    for place in range(chains.first[full], chains.first[full + 1]):
        cell = chains.members[place]
        if chains.regret[cell] >= closing_delta or model.volume[cell] < excess:
            continue
        if layout.assignment[cell] != full or _has_moved(chains, length, cell):
            continue
        for switch in range(layout.load.size):
            delta = move_delta(layout, cell, switch)
            if delta < closing_delta and switch != full and model.allowed[cell, switch]:
                if fits(model, layout.load, cell, switch):
                    closing, closing_delta = (cell, switch), delta
                elif delta < onward_delta:
                    onward, onward_delta = (cell, switch), delta
    return onward if closing[0] == NOBODY else closing


@inline
def _has_moved(chains: Chains, length: int, cell: int) -> bool:
    found = False
    for link in range(length):
        found |= chains.moved[link] == cell
    return found


@inline
def _across_the_border(model: Model, layout: Layout, cell: int) -> int:
    """The cheapest of its neighbours' switches that has room for a cell."""
    chosen, least = NOBODY, np.inf
    for edge in range(model.start[cell], model.start[cell + 1]):
        switch = layout.assignment[model.neighbour[edge]]
        is_better = switch != layout.assignment[cell] and layout.table[cell, switch] < least
        if is_better and fits(model, layout.load, cell, switch):
            chosen, least = switch, layout.table[cell, switch]
    return chosen


@inline
def _pulled(model: Model, chains: Chains, length: int, switch: int) -> int:
    """The neighbour of the chain's last cells that follows them to `switch` most cheaply."""
    layout, chosen, least = chains.layout, NOBODY, np.inf
    for link in range(max(0, length - PULLERS), length):
        for edge in range(model.start[chains.moved[link]], model.start[chains.moved[link] + 1]):
            cell = model.neighbour[edge]
            delta = move_delta(layout, cell, switch)
            is_better = delta < least and layout.assignment[cell] != switch
            if is_better and fits(model, layout.load, cell, switch):
                chosen, least = cell, delta
    return chosen
