"""What the annealer knows about the plan that it is changing, and how a move updates that."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.graph import as_index, edges_of, neighbour_at
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.forms.limits import add_cell, remove_cell
from cellassign_cli.solvers.hybrid.refinement.cell_sets import (
    CellSet,
    Rings,
    add,
    clear,
    empty_rings,
    empty_set,
    put_first,
)
from cellassign_cli.solvers.hybrid.refinement.connectivity import SearchSpace, new_search_space
from cellassign_cli.solvers.hybrid.refinement.prices import (
    PricedLimits,
    PriceScale,
    all_kept,
    new_limits,
    penalty_change,
)
from cellassign_cli.solvers.hybrid.refinement.scales import CostScales, cost_scales
from cellassign_cli.solvers.kernels.jit import inline, jit, kernel

NO_CELL = -1

# Prices are for the load of one mean cell, or for its move. High ones keep the walk feasible but
# hem it in. The first price of a load is a multiple of the first temperature, because a cheap
# overload lets hot regions run together. The others are multiples of a cost scale.
FIRST_LOAD_PRICE = 4.0
FIRST_MOVE_PRICE = 0.4
LOWEST_LOAD_PRICE = 0.02
LOWEST_MOVE_PRICE = 0.002
PRICE_CEILING = 20.0
SLIGHT_EXCESS = 2.5  # in mean cells; see `PricedLimits`


class Incumbent(NamedTuple):
    """The cheapest plan seen that keeps all limits."""

    plan: Ints  # (n,)
    cost: Floats  # (1,) infinite while there is none
    outdated: CellSet  # the cells that have moved since `plan` was written


class State(NamedTuple):
    """A plan that may break limits, with all that is needed to price a move in constant time.

    Moving cell i from switch a to switch b changes the cost by
    `cost_table[i, b] - cost_table[i, a]`, so a low entry is a good switch. The penalties change
    as `load_limits` and `move_limit` say.
    """

    plan: Ints  # (n,)
    cost: Floats  # (1,) without penalties
    cost_table: Floats  # (n, m) a cell's cabling on a switch, less its weight to the cells there
    # (n,) A lower bound on the change in cost of the cell's next move. It is set to infinity to
    # rest a cell until the next full sweep.
    least_change: Floats
    load_limits: PricedLimits
    move_limit: PricedLimits  # on the cells that are away from today's switch
    incumbent: Incumbent
    boundary: CellSet  # the cells that might move soon; most sweeps visit no others
    members: Rings  # the cells of each switch; those that last moved or tried to come first
    last_wanted: Ints  # (n,) the switch that a cell last tried for, or last left
    home: Ints  # (n,) the switch on which a cell counts the fewest moves
    scales: CostScales
    candidates: Ints  # (n + m,) scratch space for a list of switches
    search_space: SearchSpace  # scratch space for the test of contiguity


@jit
def new_state(level: Level, start: Ints, heat: float, is_finest: bool) -> State:
    """Return a state at a copy of the plan `start`, which must use allowed switches only.

    The first temperature is `heat` times the large cost scale. Only on the finest level may a
    price pass its ceiling, as coarser levels can leave a slight overload to finer ones. The
    excesses are not valid until `recount` has run, as `run_sweeps` sees to.
    """
    n, m = level.cabling.shape
    scales = cost_scales(level)
    ceiling = PRICE_CEILING * (scales.large + scales.cabling_range)
    slight_excess = SLIGHT_EXCESS if is_finest else 0.0
    load_prices = PriceScale(
        first_price=FIRST_LOAD_PRICE * heat * scales.large,
        lowest=LOWEST_LOAD_PRICE * scales.small,
        ceiling=ceiling,
        slight_excess=slight_excess,
    )
    move_prices = PriceScale(
        first_price=FIRST_MOVE_PRICE * scales.large,
        lowest=LOWEST_MOVE_PRICE * scales.small,
        ceiling=ceiling,
        slight_excess=slight_excess,
    )
    moves_per_cell = np.full(1, max(level.homed.sum() / max(n, 1), 1.0))
    state = State(
        plan=start.copy(),
        cost=np.zeros(1),
        cost_table=level.cabling.copy(),
        least_change=np.full(n, -np.inf),
        load_limits=new_limits(m, _mean_use(level.use), load_prices),
        move_limit=new_limits(moves_per_cell.size, moves_per_cell, move_prices),
        incumbent=Incumbent(plan=start.copy(), cost=np.full(1, np.inf), outdated=empty_set(n)),
        boundary=empty_set(n),
        members=empty_rings(n + m),
        last_wanted=start.copy(),
        home=start.copy(),
        scales=scales,
        candidates=np.zeros(n + m, dtype=np.int32),
        search_space=new_search_space(n),
    )
    for cell in range(n):
        _enter_cell(level, state, as_index(cell))
    return state


@jit
def _mean_use(use: Floats) -> Floats:
    """Return the size of the mean of each column, or 1 for a column of zeros."""
    n, d = use.shape
    mean = np.ones(d)
    for column in range(d):
        total = abs(use[:, column].sum())
        if total:
            mean[column] = total / n
    return mean


@inline
def _enter_cell(level: Level, state: State, cell: int) -> None:
    """Fill in one cell's row of the cost table, its part of the cost, its home and its ring."""
    graph = level.graph
    own = as_index(state.plan[cell])
    cut = 0.0
    for edge in edges_of(graph, cell):
        beside = as_index(state.plan[neighbour_at(graph, edge)])
        state.cost_table[cell, beside] -= graph.weight[edge]
        if beside != own:
            cut += graph.weight[edge]
    state.cost[0] += level.cabling[cell, own] + cut / 2  # each pair is met from both ends

    if level.moves[cell, own] > 0:
        for switch in range(len(level.limit)):
            is_allowed = level.cabling[cell, switch] < np.inf
            if is_allowed and level.moves[cell, switch] < level.moves[cell, state.home[cell]]:
                state.home[cell] = switch
    put_first(state.members, cell, ring_head(state, own))


@kernel
def recount(level: Level, state: State) -> None:
    """Compute the excess of every limit from the plan, which also sheds rounding drift."""
    m, d = level.limit.shape
    for switch in range(m):
        for column in range(d):
            state.load_limits.excess[switch, column] = -level.limit[switch, column]
    moves = 0
    for cell in range(state.plan.size):
        switch = as_index(state.plan[cell])
        add_cell(state.load_limits.excess, level.use, cell, switch)
        moves += level.moves[cell, switch]
    state.move_limit.excess[0, 0] = moves - level.max_moves


@inline
def ring_head(state: State, switch: int) -> int:
    """Return the node of `state.members` that heads the ring of a switch."""
    return as_index(state.plan.size + switch)


@inline
def load_penalty(level: Level, state: State, switch: int, entering: int, leaving: int) -> float:
    """Return the change in a switch's penalties as one cell enters it and another leaves.

    Either may be `NO_CELL`.
    """
    # Most instances limit only the volume, so the loop is seldom entered.
    total = penalty_change(state.load_limits, switch, 0, _added_use(level, entering, leaving, 0))
    for column in range(1, level.use.shape[1]):
        added = _added_use(level, entering, leaving, column)
        total += penalty_change(state.load_limits, switch, column, added)
    return total


@inline
def _added_use(level: Level, entering: int, leaving: int, column: int) -> float:
    added = 0.0
    if entering >= 0:
        added = level.use[entering, column]
    if leaving >= 0:
        added -= level.use[leaving, column]
    return added


@inline
def floor_reward(level: Level, state: State, cell: int) -> float:
    """Return the most that a cell could earn by entering a switch that is below a floor."""
    reward = 0.0
    for column in range(1, level.use.shape[1]):
        if level.use[cell, column] < 0:
            reward -= state.load_limits.top_price[column] * level.use[cell, column]
    return reward


@inline
def move_penalty(state: State, added_moves: float) -> float:
    """Return the change in the penalty for too many moves, if there are `added_moves` more."""
    return penalty_change(state.move_limit, 0, 0, added_moves)


@inline
def move_cell(level: Level, state: State, cell: int, target: int) -> None:
    """Move a cell to `target`, whatever that costs or breaks, and update the whole state.

    The cell and its neighbours join the boundary.
    """
    graph = level.graph
    source = as_index(state.plan[cell])
    state.plan[cell] = target
    state.cost[0] += state.cost_table[cell, target] - state.cost_table[cell, source]
    state.least_change[cell] = -np.inf
    state.last_wanted[cell] = source
    remove_cell(state.load_limits.excess, level.use, cell, source)
    add_cell(state.load_limits.excess, level.use, cell, target)
    state.move_limit.excess[0, 0] += level.moves[cell, target] - level.moves[cell, source]
    put_first(state.members, cell, ring_head(state, target))
    add(state.incumbent.outdated, cell)
    add(state.boundary, cell)
    for edge in edges_of(graph, cell):
        other = neighbour_at(graph, edge)
        weight = graph.weight[edge]
        state.cost_table[other, source] += weight
        state.cost_table[other, target] -= weight
        state.least_change[other] -= weight * _cheapening(state.plan[other], source, target)
        add(state.boundary, other)


@inline
def _cheapening(own: int, source: int, target: int) -> int:
    """Return the most by which a move of a cell on `own` gets cheaper when a neighbour moves.

    The unit is the weight between the two.
    """
    if own == source:
        return 2  # it loses a reason to stay, and gains one to follow
    if own == target:
        return -1  # it gains a reason to stay
    return 1  # it gains a reason to go to `target`


@inline
def keep_if_best(state: State) -> None:
    """Make the plan the incumbent, if it is cheaper and keeps all limits."""
    incumbent = state.incumbent
    if (
        state.cost[0] >= incumbent.cost[0]
        or not all_kept(state.load_limits)
        or not all_kept(state.move_limit)
    ):
        return
    for place in range(incumbent.outdated.size[0]):
        cell = as_index(incumbent.outdated.cells[place])
        incumbent.plan[cell] = state.plan[cell]
    clear(incumbent.outdated)
    incumbent.cost[0] = state.cost[0]
