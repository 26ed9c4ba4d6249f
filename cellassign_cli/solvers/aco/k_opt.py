"""The k-opt step: chains of up to k moves that save together, though none can alone.

A push, or ejection chain, moves a cell to a better switch that is full, and a cell of that switch
onward, until one finds room; a swap is a push of two. A pull moves a cell over a boundary at a
loss, and its neighbours after it.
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
    NO_CELL,
    NO_SWITCH,
    Layout,
    as_int,
    fits,
    layout_of,
    move,
    move_delta,
    total_cost,
)

PULLERS = 3  # the last cells of a pull, whose neighbours may follow; more widen each step's search
PAIRS_PER_CALL = 5_000_000  # of cells, looked at between checks of the clock


class Chains(NamedTuple):
    """A plan under improvement. `members` and `least_delta` date from the start of a pass."""

    layout: Layout
    members: np.ndarray  # (n,) the cells of switch k are members[first[k]:first[k + 1]]
    first: np.ndarray  # (m + 1,)
    least_delta: Floats  # (n,) what a cell's best move adds to the cost
    moved: Ints  # (k,) the cells of the chain on trial
    came_from: Ints  # (k,) their switches before it
    least_saving: float  # for which a chain is kept


def k_opt(model: Model, path: Path, k: int, control: Control) -> Path:
    """Pass over the cells of a feasible path until no chain saves."""
    layout = layout_of(model, path.assignment)
    cost = path.cost
    cost_before = np.inf
    cells_per_call = max(1, PAIRS_PER_CALL // (k * model.n + model.weight.size))
    while cost < cost_before and not control.stop_reason():
        members = layout.assignment.argsort(kind="stable")
        chains = Chains(
            layout=layout,
            members=members,
            first=layout.assignment[members].searchsorted(np.arange(model.m + 1)),
            least_delta=np.empty(model.n),
            moved=np.empty(k, np.int32),
            came_from=np.empty(k, np.int32),
            least_saving=ROUNDING * cost,
        )
        _fill_least_deltas(layout, chains.least_delta)
        for start in range(0, model.n, cells_per_call):
            if start and control.stop_reason():
                break
            _try_chains(model, chains, path.order[start : start + cells_per_call])
        cost_before = cost
        cost = total_cost(model, layout.assignment)
    return Path(order=path.order, assignment=layout.assignment, cost=cost)


@kernel
def _fill_least_deltas(layout: Layout, deltas: Floats) -> None:
    """Write into `deltas` what each cell's best move adds to the cost."""
    for cell in range(deltas.size):
        deltas[cell] = least_delta(layout, cell)


@kernel
def _try_chains(model: Model, chains: Chains, cells: Ints) -> None:
    """Try the pushes and the pull that start at each of `cells`. Those that save stay made."""
    layout = chains.layout
    for place in range(cells.size):
        cell = as_int(cells[place])
        if chains.least_delta[cell] < 0:
            for switch in range(layout.load.size):
                if move_delta(layout, cell, switch) < 0 and model.allowed[cell, switch]:
                    _try_chain(model, chains, cell, switch, pushing=True)
        switch = _across_the_boundary(model, layout, cell)
        if switch != NO_SWITCH:
            _try_chain(model, chains, cell, switch, pushing=False)


@kernel
def _try_chain(model: Model, chains: Chains, cell: int, switch: int, pushing: bool) -> None:
    """Start a chain by moving `cell` to `switch`, and lengthen it.

    If the plan becomes feasible and cheaper, the layout keeps the chain. Otherwise it is undone.
    """
    layout = chains.layout
    saving = -chains.least_saving
    length = 0
    while cell != NO_CELL:
        saving -= move_delta(layout, cell, switch)
        chains.moved[length] = cell
        chains.came_from[length] = layout.assignment[cell]
        move(model, layout, cell, switch)
        length += 1
        if saving > 0 and layout.load[switch] <= model.capacity[switch]:
            return
        if length == chains.moved.size:
            break
        if pushing:
            cell, switch = _next_push(model, chains, length, switch, saving)
        else:
            cell = _next_pull(model, chains, length, switch)
    for link in range(length - 1, -1, -1):
        move(model, layout, as_int(chains.moved[link]), as_int(chains.came_from[link]))


@inline
def _next_push(
    model: Model, chains: Chains, length: int, full: int, saving: float
) -> tuple[int, int]:
    """The cell and switch of the cheapest move that relieves `full` for less than `saving`.

    A move that fits ends the chain, and so is preferred to one that overloads another switch. The
    cell is `NO_CELL` if there is neither.
    """
    layout = chains.layout
    excess = layout.load[full] - model.capacity[full]
    fitting = (NO_CELL, NO_SWITCH)
    fitting_delta = saving
    overloading = (NO_CELL, NO_SWITCH)
    overloading_delta = saving
    for place in range(chains.first[full], chains.first[full + 1]):
        cell = chains.members[place]
        if chains.least_delta[cell] >= fitting_delta or model.volume[cell] < excess:
            continue
        if layout.assignment[cell] != full or _has_moved(chains, length, cell):
            continue
        for switch in range(layout.load.size):
            delta = move_delta(layout, cell, switch)
            if delta < fitting_delta and switch != full and model.allowed[cell, switch]:
                if fits(model, layout.load, cell, switch):
                    fitting = (cell, switch)
                    fitting_delta = delta
                elif delta < overloading_delta:
                    overloading = (cell, switch)
                    overloading_delta = delta
    return fitting if fitting_delta < saving else overloading


@inline
def _has_moved(chains: Chains, length: int, cell: int) -> bool:
    """Whether a cell is among the first `length` of the chain."""
    found = False
    for link in range(length):
        if chains.moved[link] == cell:
            found = True
    return found


@inline
def _across_the_boundary(model: Model, layout: Layout, cell: int) -> int:
    """The cheapest of its neighbours' switches that has room for a cell; or `NO_SWITCH`."""
    chosen = NO_SWITCH
    least = np.inf
    for edge in range(model.start[cell], model.start[cell + 1]):
        switch = as_int(layout.assignment[model.neighbour[edge]])
        is_better = switch != layout.assignment[cell] and layout.cost_table[cell, switch] < least
        if is_better and fits(model, layout.load, cell, switch):
            chosen = switch
            least = layout.cost_table[cell, switch]
    return chosen


@inline
def _next_pull(model: Model, chains: Chains, length: int, switch: int) -> int:
    """The neighbour of the chain's last cells that follows them to `switch` most cheaply."""
    layout = chains.layout
    chosen = NO_CELL
    least = np.inf
    for link in range(max(0, length - PULLERS), length):
        puller = chains.moved[link]
        for edge in range(model.start[puller], model.start[puller + 1]):
            cell = as_int(model.neighbour[edge])
            delta = move_delta(layout, cell, switch)
            is_better = delta < least and layout.assignment[cell] != switch
            if is_better and fits(model, layout.load, cell, switch):
                chosen = cell
                least = delta
    return chosen
