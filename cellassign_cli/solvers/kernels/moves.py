"""Costs, loads and the gain table that makes moves and swaps cheap to price."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.kernels.jit import inline, kernel


class Layout(NamedTuple):
    """An assignment with what follows from it. `move` keeps the three in step."""

    assignment: Ints  # (n,)
    load: Floats  # (m,)
    table: Floats  # (n, m) cabling of cell i on switch k, less its weight to the cells there


def layout_of(model: Model, assignment: Ints) -> Layout:
    """A layout that starts from a copy of `assignment`."""
    layout = Layout(assignment.astype(np.int32), np.empty(model.m), np.empty((model.n, model.m)))
    rebuild(model, layout)
    return layout


@kernel
def rebuild(model: Model, layout: Layout) -> None:
    """Compute loads and table afresh from the assignment."""
    fill_loads(model, layout.assignment, layout.load)
    for cell in range(model.volume.size):
        for switch in range(model.capacity.size):
            layout.table[cell, switch] = model.cabling[cell, switch]
        for edge in range(model.start[cell], model.start[cell + 1]):
            layout.table[cell, layout.assignment[model.neighbour[edge]]] -= model.weight[edge]


@kernel
def fill_loads(model: Model, assignment: Ints, load: Floats) -> None:
    """Write each switch's load into `load`."""
    for switch in range(load.size):
        load[switch] = 0.0
    for cell in range(assignment.size):
        load[assignment[cell]] += model.volume[cell]


@kernel
def total_cost(model: Model, assignment: Ints) -> float:
    """Eq. 5."""
    cabling = split = 0.0
    for cell in range(assignment.size):
        cabling += model.cabling[cell, assignment[cell]]
        for edge in range(model.start[cell], model.start[cell + 1]):
            split += model.weight[edge] * (assignment[model.neighbour[edge]] != assignment[cell])
    return cabling + split / 2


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
    return layout.table[cell, switch] - layout.table[cell, layout.assignment[cell]]


@inline
def move(model: Model, layout: Layout, cell: int, switch: int) -> None:
    """Move a cell, whether or not it fits."""
    old = layout.assignment[cell]
    layout.assignment[cell] = switch
    layout.load[old] -= model.volume[cell]
    layout.load[switch] += model.volume[cell]
    for edge in range(model.start[cell], model.start[cell + 1]):
        layout.table[model.neighbour[edge], old] += model.weight[edge]
        layout.table[model.neighbour[edge], switch] -= model.weight[edge]


@inline
def swap_fits(model: Model, layout: Layout, cell: int, other: int) -> bool:
    """Whether two cells are on different switches and may exchange them."""
    here, there = layout.assignment[cell], layout.assignment[other]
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
        + 2 * weight_between(model, cell, other)
    )


@inline
def swap(model: Model, layout: Layout, cell: int, other: int) -> None:
    """Exchange the switches of two cells."""
    here = layout.assignment[cell]
    move(model, layout, cell, layout.assignment[other])
    move(model, layout, other, here)
