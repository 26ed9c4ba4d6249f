"""What the annealer knows about the plan that it is changing."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.model import UNLIMITED, Model

# Indexing with an unsigned number spares numba's check for a negative index.
index = cast(Callable[[Any], int], np.uint32)
wide = cast(Callable[[Any], int], np.int64)  # back to the type of a plain `int`


class State(NamedTuple):
    """A plan that may break its limits. Limit k < m is a capacity; limit m is on moves."""

    assignment: Ints  # (n,)
    excess: Floats  # (m + 1,) use less limit: positive when broken
    price: Floats  # (m + 1,) per unit of positive excess
    table: Floats  # (n, m) as in `Layout`, but infinite where not allowed
    cheapest: Floats  # (n,) the least cabling of each cell
    margin: Floats  # (n,) no move of this cell changes the cost by less
    rival: Ints  # (n,) the switch that this cell last wanted, or left
    following: Ints  # (n + m,) a ring of each switch's cells; n + k heads that of switch k
    preceding: Ints  # (n + m,)
    options: Ints  # (m + 1,) scratch
    best: Ints  # (n,) the cheapest plan seen within all limits


def new_state(model: Model, start: Ints, price: Floats) -> State:
    """A state at a copy of `start`, which must keep to `model.allowed`."""
    n, m = model.n, model.m
    state = State(
        start.copy(),
        np.empty(m + 1),
        price,
        np.where(model.allowed, model.cabling, np.inf),
        np.empty(n),
        np.full(n, -np.inf),
        start.copy(),
        np.arange(n + m, dtype=np.int32),
        np.arange(n + m, dtype=np.int32),
        np.empty(m + 1, dtype=np.int32),
        start.copy(),
    )
    _enter_cells(model, state)
    return state


@kernel
def _enter_cells(model: Model, state: State) -> None:
    n = model.volume.size
    for cell in range(n):
        state.cheapest[cell] = np.inf
        for cabling in state.table[cell]:
            state.cheapest[cell] = min(state.cheapest[cell], cabling)
        for edge in range(model.start[cell], model.start[cell + 1]):
            state.table[cell, state.assignment[model.neighbour[edge]]] -= model.weight[edge]
        relink(state, cell, n + state.assignment[cell])


@kernel
def recount(model: Model, state: State) -> None:
    """Compute `excess` afresh, which sheds rounding drift."""
    m = model.capacity.size
    for switch in range(m):
        state.excess[switch] = -model.capacity[switch]
    state.excess[m] = -abs(model.max_moves)
    for cell in range(model.volume.size):
        state.excess[state.assignment[cell]] += model.volume[cell]
        if model.max_moves != UNLIMITED:
            state.excess[m] += model.moves[cell, state.assignment[cell]]


@inline
def relink(state: State, node: int, ahead_of: int) -> None:
    """Take a node out of its ring and put it in front of another."""
    before, after = state.preceding[index(node)], state.following[index(node)]
    state.following[index(before)], state.preceding[index(after)] = after, before
    before = state.preceding[index(ahead_of)]
    state.preceding[index(node)], state.following[index(node)] = before, ahead_of
    state.following[index(before)] = state.preceding[index(ahead_of)] = node


@inline
def added_moves(model: Model, cell: int, source: int, target: int) -> int:
    """How much of the limit on moves a change of switch uses up, or frees."""
    if model.max_moves == UNLIMITED:
        return 0
    return model.moves[cell, target] - model.moves[cell, source]


@inline
def penalty(state: State, limit: int, added: float) -> float:
    """The change in what is paid for breaking a limit when its use grows by `added`."""
    excess = state.excess[index(limit)]
    return state.price[index(limit)] * (max(excess + added, 0.0) - max(excess, 0.0))


@kernel
def shift(model: Model, state: State, cell: int, target: int) -> float:
    """Move a cell and return the change in cost."""
    source = state.assignment[cell]
    delta = state.table[cell, target] - state.table[cell, source]
    state.assignment[cell] = target
    state.excess[source] -= model.volume[cell]
    state.excess[target] += model.volume[cell]
    state.excess[model.capacity.size] += added_moves(model, cell, source, target)
    state.margin[cell] = -np.inf
    state.rival[cell] = source
    relink(state, cell, model.volume.size + target)
    for edge in range(index(model.start[cell]), index(model.start[cell + 1])):
        other, weight = index(model.neighbour[edge]), model.weight[edge]
        state.table[other, index(source)] += weight
        state.table[other, index(target)] -= weight
        its = state.assignment[other]
        state.margin[other] -= weight * (1 + (its == source) - 2 * (its == target))
    return delta
