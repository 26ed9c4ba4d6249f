"""The annealer's inner loop: offer each border cell a move, and eject another to make room."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.forms.contiguity import may_move
from cellassign_cli.solvers.forms.level import Level, index, wide
from cellassign_cli.solvers.hybrid.state import (
    AWAKE,
    BEST,
    State,
    enlist,
    keep_if_best,
    loading,
    penalty,
    put_first,
    recount,
    shift,
)
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.random import RandomState, below

STEP_WORK = 2e6  # between two looks at the clock
NOISE = -np.log((np.random.default_rng(0).permutation(4096) + 0.5) / 4096)  # a power of two
OVERLOAD = (0.2, 0.03)  # the share of the time for which a limit is broken, at first and at last
PRICE_STEP, PRICE_RANGE = 0.1, 1e15  # relative: in one sweep, and from the lowest to the highest
EJECTIONS = 16  # how many cells of a full switch are considered
SPARSE = 2  # with this many switches per neighbour, it pays to look at the neighbours' only
CLOSING_SWEEPS, CLOSING_RISE = 80, 1.3  # after the schedule, prices rise until no limit is broken
ROLL_CALL = 8  # one sweep in so many visits every cell, and finds those that are worth a visit
SHAKE = 6.0  # where prices dwarf all costs they heat a cell, or it would freeze short of a packing
DOZE = 5.0  # times the temperature: a cell whose every move costs more is not worth one

# What a move may cost; the price of the overload that it ends; both, plus that of moves it saves.
Credit = tuple[float, float, float]


class Schedule(NamedTuple):
    """The temperature falls geometrically from `hot` to `cold`."""

    sweeps: int
    hot: float
    cold: float
    stuck: float  # the price of a cell's overload from which it shakes that cell
    prices: Floats  # (limits, 3) floor, ceiling, and the excess up to which there is no ceiling
    ejects: bool
    whole: bool  # whether every move must keep the pieces whole
    roam: bool


@kernel
def run_sweeps(
    level: Level, state: State, schedule: Schedule, sweep: int, random: RandomState
) -> tuple[int, int]:
    """Go on from `sweep` for about `STEP_WORK`; return the sweep reached and the work done.

    `NOISE` holds shuffled quantiles of the exponential distribution. Accepting what costs less
    than temperature × noise is the Metropolis rule, and lets `margin` dismiss most cells at once.
    """
    recount(level, state)
    n, d, work = state.plan.size, level.use.shape[1], 0
    while sweep < schedule.sweeps + CLOSING_SWEEPS and work < STEP_WORK:
        progress = min(sweep / schedule.sweeps, 1.0)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        if not _adapt_prices(state, schedule, progress) and progress == 1:
            sweep = schedule.sweeps + CLOSING_SWEEPS - 1
        if schedule.roam and sweep == schedule.sweeps // 2:
            state.costs[BEST] = np.inf
        keep_if_best(state)
        everyone, sweep = sweep % ROLL_CALL == 0, sweep + 1
        visits = n if everyone else state.lists[AWAKE, -1]
        if everyone:
            state.lists[AWAKE, -1] = 0
            for cell in range(n):
                state.listed[AWAKE, cell] = False
        offset, stride = below(random, NOISE.size), 2 * below(random, NOISE.size) + 1
        work += visits + state.price.size
        for turn in range(visits):
            cell = wide(index(turn if everyone else state.lists[AWAKE, index(turn)]))
            offset, source = (offset + stride) & (NOISE.size - 1), wide(index(state.plan[cell]))
            heat = min(temperature, state.stake[1, cell])
            relief = -loading(level, state, source, -1, cell)
            allowance = (heat + SHAKE * max(relief - schedule.stuck, 0.0)) * NOISE[index(offset)]
            reach = allowance + relief
            if state.excess[-1] > 0:
                reach -= penalty(state, state.price.size - 1, -level.moves[cell, source])
            if state.margin[cell] < reach or (everyone and state.margin[cell] == np.inf):
                work += _offer(level, state, schedule, cell, (allowance, relief, reach), random)
            if everyone:
                pressure = min(state.price[source * d] * level.use[cell, 0], state.stake[1, cell])
                pressure += state.price[-1] * level.moves[cell, source]
                if state.margin[cell] < max(DOZE * heat + pressure, reach):
                    enlist(state, AWAKE, cell)
    return sweep, work


@inline
def _adapt_prices(state: State, schedule: Schedule, progress: float) -> bool:
    """Raise the price of each broken limit, lower the others, and say whether any has risen.

    Where much is in excess a price has a ceiling: above it, cells would only churn at any cost.
    """
    share, risen = OVERLOAD[0] * (OVERLOAD[1] / OVERLOAD[0]) ** progress, False
    up, down = 1 + PRICE_STEP * (1 - share), 1 - PRICE_STEP * share
    up, down = (up, down) if progress < 1 else (CLOSING_RISE, 1.0)
    for limit, excess in enumerate(state.excess):
        was, bounds = state.price[limit], schedule.prices[limit]
        least, most = bounds[0], bounds[1] if excess > bounds[2] else bounds[0] * PRICE_RANGE
        state.price[limit] = min(max(was * (up if excess > 0 else down), least), most)
        risen |= excess > 0 and state.price[limit] > was
    return risen


@inline
def _offer(
    level: Level, state: State, schedule: Schedule, cell: int, credit: Credit, random: RandomState
) -> int:
    """Move a cell, alone or with an ejection, if its credit allows. Return the work done."""
    (allowance, relief, reach), source, home = credit, state.plan[cell], wide(state.home[cell])
    target = _pick_target(level, state, schedule, cell, allowance + relief, random)
    homesick = state.table[cell, home] - state.table[cell, source] < reach > allowance + relief
    if homesick and home != source and (target < 0 or below(random, 2)):
        target = state.rival[cell] = home
    if target < 0:
        return 4
    delta = state.table[cell, target] - state.table[cell, source] - relief
    crowding, other, refuge = loading(level, state, target, cell, -1), -1, -1
    spent = level.moves[cell, target] - level.moves[cell, source]
    delta += penalty(state, state.price.size - 1, spent)
    if delta + crowding >= allowance:
        put_first(state, cell)
        if crowding > 0 and schedule.ejects:
            other, refuge = _best_ejection(level, state, cell, target, allowance)
        if other < 0:
            return 14
    for step in range(1 + (other >= 0)):
        mover, to = (other, refuge) if step else (cell, target)
        rule = (level.moves, level.real, state.scratch)
        broke = schedule.whole and not may_move(level.graph, state.plan, mover, to, *rule)
        if step or not broke:
            shift(level, state, cell if broke else mover, wide(source) if broke else to)
        if broke:
            state.margin[cell] = np.inf  # it rests until the next roll call
            return 200
    keep_if_best(state)
    return 24 + 40 * schedule.whole


@inline
def _pick_target(
    level: Level, state: State, schedule: Schedule, cell: int, reach: float, random: RandomState
) -> int:
    """A random switch among those that add less than `reach` to the cost, or -1."""
    row, source, graph = state.table[cell], state.plan[cell], level.graph
    first, last, options = index(graph.start[cell]), index(graph.start[cell + 1]), state.scratch[2]
    own = row[source]
    row[source] = np.inf
    count, least, most = index(0), np.inf, own + reach
    if schedule.whole or (SPARSE * (last - first) < row.size and state.cheapest[cell] >= most):
        least = state.cheapest[cell]  # no switch without a neighbour on it can cost less
        for edge in range(first, last):
            switch = index(state.plan[index(graph.neighbour[edge])])
            least, options[count] = min(least, row[switch]), switch
            open_to = (row[switch] < most) & (graph.touch[edge] >= schedule.whole)
            count = index(count + index(open_to))
    else:
        for switch in range(index(row.size)):
            least, options[count] = min(least, row[switch]), switch
            count = index(count + index(row[switch] < most))
    row[source], state.margin[cell] = own, least - own
    if count == 0:
        return -1
    state.rival[cell] = options[below(random, wide(count))]
    return wide(state.rival[cell])


@inline
def _best_ejection(
    level: Level, state: State, cell: int, target: int, allowance: float
) -> tuple[int, int]:
    """Which cell should leave `target` as `cell` enters, and for where; -1 if all cost too much.

    It goes to the switch that `cell` leaves (a swap) or to its own rival (a chain of two).
    """
    (n, d), source, on_moves = level.use.shape, state.plan[cell], state.price.size - 1
    entering = state.table[cell, target] - state.table[cell, source]
    spent = level.moves[cell, target] - level.moves[cell, source]
    vacated = loading(level, state, source, -1, cell)
    at_best = entering + vacated + penalty(state, on_moves, -np.inf)
    for limit in range(target * d, target * d + d):
        at_best += penalty(state, limit, -np.inf)
    chosen, refuge, other = -1, -1, wide(state.ring[0, n + target])
    for _ in range(EJECTIONS):
        if other >= n:
            break
        row, rival = state.table[index(other)], wide(index(state.rival[index(other)]))
        own = row[index(target)]
        if at_best + min(row[index(source)], row[rival]) - own < allowance:
            base = entering - own + loading(level, state, target, cell, other)
            swap = base + row[index(source)] + loading(level, state, source, other, cell)
            chain = base + row[rival] + loading(level, state, rival, other, -1) + vacated
            moves = level.moves[index(other)]
            swap += penalty(state, on_moves, spent + moves[index(source)] - moves[index(target)])
            chain += penalty(state, on_moves, spent + moves[rival] - moves[index(target)])
            if min(swap, chain) < allowance:
                weight, graph = 0.0, level.graph
                for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
                    weight += graph.weight[edge] * (graph.neighbour[edge] == other)
                if swap + 2 * weight < allowance:
                    allowance, chosen, refuge = swap + 2 * weight, other, wide(source)
                if chain + weight < allowance and rival != source and rival != target:
                    allowance, chosen, refuge = chain + weight, other, rival
        other = wide(state.ring[0, index(other)])
    return chosen, refuge
