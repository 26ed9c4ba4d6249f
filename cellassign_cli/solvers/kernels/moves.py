"""Costs, loads and the cost table that makes moves and swaps cheap to price.

A move puts one cell on another switch, and a swap exchanges the switches of two cells. The kernels
here only read the model. One that changes an argument says so.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.kernels.jit import inline, kernel

NO_CELL = -1
NO_SWITCH = -1


class Layout(NamedTuple):
    """An assignment with what follows from it. `move` keeps the three in step."""

    assignment: Ints  # (n,)
    load: Floats  # (m,)
    # (n, m) The cabling of cell i on switch k, less its weight to the cells there. The difference
    # of two entries in a row is what a move between those switches changes the cost by.
    cost_table: Floats


def layout_of(model: Model, assignment: Ints) -> Layout:
    """A layout that starts from a copy of `assignment`."""
    layout = Layout(
        assignment=assignment.astype(np.int32),
        load=np.empty(model.m),
        cost_table=np.empty((model.n, model.m)),
    )
    rebuild(model, layout)
    return layout


@kernel
def rebuild(model: Model, layout: Layout) -> None:
    """Overwrite the layout's loads and cost table with those that its assignment gives."""
    fill_loads(model, layout.assignment, layout.load)
    for cell in range(model.volume.size):
        for switch in range(model.capacity.size):
            layout.cost_table[cell, switch] = model.cabling[cell, switch]
        for edge in range(model.start[cell], model.start[cell + 1]):
            their_switch = layout.assignment[model.neighbour[edge]]
            layout.cost_table[cell, their_switch] -= model.weight[edge]


@kernel
def fill_loads(model: Model, assignment: Ints, load: Floats) -> None:
    """Write each switch's load into `load`."""
    for switch in range(load.size):
        load[switch] = 0.0
    for cell in range(assignment.size):
        load[assignment[cell]] += model.volume[cell]


@kernel
def total_cost(model: Model, assignment: Ints) -> float:
    """The cost of a plan (Eq. 5), for use inside kernels and their loops."""
    cabling = 0.0
    handoff = 0.0
    for cell in range(assignment.size):
        cabling += model.cabling[cell, assignment[cell]]
        for edge in range(model.start[cell], model.start[cell + 1]):
            weight = model.weight[edge]
            is_split = assignment[model.neighbour[edge]] != assignment[cell]
            handoff += weight if is_split else 0.0
    return cabling + handoff / 2  # each pair was counted from both ends


@inline
def as_int(number: int) -> int:
    """A cell or switch from an array, in 64 bits. numba compiles a callee anew for each width."""
    return int(np.int64(number))


@inline
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """`target[:] = source` for a kernel that may not allocate."""
    for i in range(source.size):
        target[i] = source[i]


@inline
def weight_between(model: Model, cell: int, other: int) -> float:
    """The cost of splitting two cells."""
    for edge in range(model.start[cell], model.start[cell + 1]):
        if model.neighbour[edge] == other:
            return model.weight[edge]
    return 0.0


@inline
def fits(model: Model, load: Floats, cell: int, switch: int) -> bool:
    """Whether a switch may take, and has room for, a cell that is not on it."""
    return (
        model.allowed[cell, switch] and load[switch] + model.volume[cell] <= model.capacity[switch]
    )


@inline
def overload_change(model: Model, load: Floats, switch: int, added: float) -> float:
    """How much a switch's load above capacity grows when `added` is put on it."""
    excess = load[switch] - model.capacity[switch]
    return max(excess + added, 0.0) - max(excess, 0.0)


@inline
def move_delta(layout: Layout, cell: int, switch: int) -> float:
    """The change in cost if a cell moves to a switch."""
    return layout.cost_table[cell, switch] - layout.cost_table[cell, layout.assignment[cell]]


@inline
def move(model: Model, layout: Layout, cell: int, switch: int) -> None:
    """Move a cell, whether or not it fits. Changes all three arrays of the layout."""
    old = layout.assignment[cell]
    layout.assignment[cell] = switch
    layout.load[old] -= model.volume[cell]
    layout.load[switch] += model.volume[cell]
    for edge in range(model.start[cell], model.start[cell + 1]):
        layout.cost_table[model.neighbour[edge], old] += model.weight[edge]
        layout.cost_table[model.neighbour[edge], switch] -= model.weight[edge]


@inline
def swap_fits(model: Model, layout: Layout, cell: int, other: int) -> bool:
    """Whether two cells are on different switches and may exchange them."""
    here = layout.assignment[cell]
    there = layout.assignment[other]
    shift = model.volume[cell] - model.volume[other]
    return (
        here != there
        and layout.load[there] + shift <= model.capacity[there]
        and layout.load[here] - shift <= model.capacity[here]
        and model.allowed[cell, there]
        and model.allowed[other, here]
    )


@inline
def swap_delta(model: Model, layout: Layout, cell: int, other: int) -> float:
    """The change in cost if two cells on different switches exchange them."""
    return (
        move_delta(layout, cell, layout.assignment[other])
        + move_delta(layout, other, layout.assignment[cell])
        + 2 * weight_between(model, cell, other)  # each move counts on joining the other cell
    )


@inline
def swap(model: Model, layout: Layout, cell: int, other: int) -> None:
    """Exchange the switches of two cells. Changes all three arrays of the layout."""
    here = layout.assignment[cell]
    move(model, layout, cell, layout.assignment[other])
    move(model, layout, other, here)
