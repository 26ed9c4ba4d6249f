"""What the annealer knows about the plan that it is changing."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.level import Level, index
from cellassign_cli.solvers.kernels.jit import inline, jit, kernel

COST, BEST, SPREAD = 0, 1, 2  # in `State.costs`
AWAKE, CHANGED = 0, 1  # the rows of `State.lists`
SECOND_SWITCH_SHARE, MEAN_SWITCH_SHARE = 0.2, 0.1  # how much extra cabling counts, against handoff


class State(NamedTuple):
    """A plan that may break limits. Limit k·d + j is on load j of switch k, the last on moves."""

    plan: Ints  # (n,)
    best: Ints  # (n,) the cheapest plan seen within all limits
    costs: Floats  # (3,) of those two, and the mean range of a cell's cabling
    excess: Floats  # (m·d + 1,) use less limit: positive when broken
    price: Floats  # (m·d + 1,) per unit of positive excess
    table: Floats  # (n, m) cabling of cell i on switch k, less its weight to the cells there
    cheapest: Floats  # (n,) the least cabling of each cell
    stake: Floats  # (2, n) what a move of each cell typically costs, and the most at stake
    margin: Floats  # (n,) no move of this cell changes the cost by less
    rival: Ints  # (n,) the switch that this cell last wanted, or left
    home: Ints  # (n,) the switch on which it moves least
    ring: Ints  # (2, n + m) the next and the last in a ring of each switch's cells; n + k heads it
    lists: Ints  # (2, n + 1) the cells worth a visit, and those changed since `best`; count last
    listed: Bools  # (2, n)
    scratch: Ints  # (3, n + m)


@jit
def new_state(level: Level, start: Ints) -> State:
    """A state at a copy of `start`, which must be allowed. The caller sets the prices."""
    (n, m), graph, limits = level.cabling.shape, level.graph, level.limit.size + 1
    ring, scratch = np.zeros((2, n + m), dtype=np.int32), np.zeros((3, n + m), dtype=np.int32)
    lists, listed = np.zeros((2, n + 1), dtype=np.int32), np.zeros((2, n), dtype=np.bool_)
    plans = start.copy(), start.copy(), np.array([0.0, np.inf, 0.0])
    prices = np.zeros(limits), np.zeros(limits)
    costs = level.cabling.copy(), np.zeros(n), np.zeros((2, n)), np.zeros(n)
    state = State(*plans, *prices, *costs, start.copy(), start.copy(), ring, lists, listed, scratch)
    for node in range(n + m):
        state.ring[0, node] = state.ring[1, node] = node
    for cell in range(n):
        cheapest = second = np.inf
        squares = total = options = cut = dearest = 0.0
        for switch, cabling in enumerate(level.cabling[cell]):
            if cabling < np.inf:
                if level.moves[cell, switch] < level.moves[cell, state.home[cell]]:
                    state.home[cell] = switch
                second, cheapest = min(second, max(cheapest, cabling)), min(cheapest, cabling)
                total, options, dearest = total + cabling, options + 1, max(dearest, cabling)
        for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
            switch, weight = start[index(graph.neighbour[edge])], graph.weight[edge]
            state.table[cell, index(switch)] -= weight
            squares, cut = squares + weight**2, cut + weight * (switch != start[cell])
        if options > 1:
            spread = MEAN_SWITCH_SHARE * max(total / options - cheapest, 0.0)
            state.stake[0, cell] = np.sqrt(squares) + SECOND_SWITCH_SHARE * (second - cheapest)
            state.stake[1, cell] = np.sqrt(squares) + spread
        state.costs[COST] += level.cabling[cell, start[cell]] + cut / 2
        state.costs[SPREAD] += (dearest - cheapest) / n
        state.cheapest[cell], state.margin[cell] = cheapest, -np.inf
        put_first(state, cell)
    return state


@kernel
def recount(level: Level, state: State) -> None:
    """Compute `excess` afresh, which sheds rounding drift."""
    m, d = level.limit.shape
    for limit in range(m * d):
        state.excess[limit] = -level.limit[limit // d, limit % d]
    state.excess[m * d] = -level.max_moves
    for cell, switch in enumerate(state.plan):
        state.excess[m * d] += level.moves[cell, switch]
        for column in range(d):
            state.excess[switch * d + column] += level.use[cell, column]


@inline
def put_first(state: State, cell: int) -> None:
    """Put a cell at the front of its switch's ring, where ejections look first."""
    after, before = state.ring[0, index(cell)], state.ring[1, index(cell)]
    state.ring[0, index(before)], state.ring[1, index(after)] = after, before
    head = index(state.plan.size + state.plan[index(cell)])
    after = state.ring[0, head]
    state.ring[0, index(cell)], state.ring[1, index(cell)] = after, head
    state.ring[0, head] = state.ring[1, index(after)] = cell


@inline
def enlist(state: State, row: int, cell: int) -> None:
    """Add a cell to one of the lists, unless it is there."""
    if not state.listed[row, index(cell)]:
        state.listed[row, index(cell)] = True
        state.lists[row, index(state.lists[row, -1])] = cell
        state.lists[row, -1] += 1


@inline
def penalty(state: State, limit: int, added: float) -> float:
    """The change in what is paid for breaking a limit when its use grows by `added`."""
    excess = state.excess[index(limit)]
    return state.price[index(limit)] * (max(excess + added, 0.0) - max(excess, 0.0))


@inline
def loading(level: Level, state: State, switch: int, enters: int, leaves: int) -> float:
    """`penalty` over a switch's loads, as one cell enters and one leaves; -1 is no cell."""
    d = level.use.shape[1]
    total = penalty(state, switch * d, _added(level, enters, leaves, 0))  # most have no other
    for column in range(1, d):
        total += penalty(state, switch * d + column, _added(level, enters, leaves, column))
    return total


@inline
def _added(level: Level, enters: int, leaves: int, column: int) -> float:
    added = level.use[index(enters), column] if enters >= 0 else 0.0
    return added - level.use[index(leaves), column] if leaves >= 0 else added


@inline
def shift(level: Level, state: State, cell: int, target: int) -> None:
    """Move a cell, and wake its neighbours."""
    source, graph, d = state.plan[cell], level.graph, level.use.shape[1]
    state.costs[COST] += state.table[cell, target] - state.table[cell, source]
    state.plan[cell], state.rival[cell], state.margin[cell] = target, source, -np.inf
    for column in range(d):
        state.excess[source * d + column] -= level.use[cell, column]
        state.excess[target * d + column] += level.use[cell, column]
    state.excess[-1] += level.moves[cell, target] - level.moves[cell, source]
    put_first(state, cell)
    enlist(state, CHANGED, cell)
    enlist(state, AWAKE, cell)
    for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
        other, weight = index(graph.neighbour[edge]), graph.weight[edge]
        state.table[other, index(source)] += weight
        state.table[other, index(target)] -= weight
        its = state.plan[other]
        state.margin[other] -= weight * (1 + (its == source) - 2 * (its == target))
        enlist(state, AWAKE, other)


@inline
def keep_if_best(state: State) -> None:
    """Copy the plan to `best` if it is cheaper and within all limits."""
    if state.costs[COST] >= state.costs[BEST]:
        return
    for excess in state.excess:
        if excess > 0:
            return
    for cell in state.lists[CHANGED, : state.lists[CHANGED, -1]]:
        state.best[cell], state.listed[CHANGED, cell] = state.plan[cell], False
    state.costs[BEST], state.lists[CHANGED, -1] = state.costs[COST], 0
