"""The annealer's inner loop: offer every cell a move, and eject another cell to make room."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.hybrid.state import (
    State,
    added_moves,
    index,
    penalty,
    recount,
    relink,
    shift,
    wide,
)
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import copy_into, total_cost, weight_between
from cellassign_cli.solvers.kernels.random import RandomState, below
from cellassign_cli.solvers.model import UNLIMITED, Model

NOISE_SIZE = 4096  # a power of two
PRICE_RANGE = 1e15  # the highest price over the lowest
SPARSE = 2  # with this many switches per neighbour, it pays to look at the neighbours' only


class Schedule(NamedTuple):
    """Each pair gives a value at the start and at the end; it changes geometrically between."""

    temperature: tuple[float, float]
    overload: tuple[float, float]  # the share of the time for which a limit should be broken
    least_price: tuple[float, float]  # per unit of volume, and per move
    price_step: float  # relative, per sweep
    hottest: Floats  # (n,) the temperature that each cell never exceeds
    ejections: int  # how many cells of a full switch are considered for ejection


@kernel
def run_sweeps(
    model: Model,
    state: State,
    schedule: Schedule,
    span: tuple[float, float],
    sweeps: int,
    best: float,
    noise: Floats,
    random: RandomState,
) -> float:
    """Sweep through the part `span` of the schedule; return the cost of `state.best`.

    `noise` holds shuffled quantiles of the exponential distribution. Accepting what costs less
    than temperature × noise is the Metropolis rule, and lets `margin` dismiss most cells at once.
    """
    recount(model, state)
    cost = total_cost(model, state.assignment)
    m = model.capacity.size
    for sweep in range(sweeps):
        progress = span[0] + (span[1] - span[0]) * sweep / sweeps
        temperature = _between(schedule.temperature, progress)
        _adapt_prices(state, schedule, _between(schedule.overload, progress))
        best = _keep_if_best(state, cost, best)
        offset, stride = below(random, NOISE_SIZE), 2 * below(random, NOISE_SIZE) + 1
        for cell in range(model.volume.size):
            offset = (offset + stride) & (NOISE_SIZE - 1)
            allowance = min(temperature, schedule.hottest[cell]) * noise[index(offset)]
            source, volume = state.assignment[cell], model.volume[cell]
            relief = state.price[index(source)] * min(volume, max(state.excess[index(source)], 0.0))
            reach = allowance + relief
            if model.max_moves != UNLIMITED:
                reach -= penalty(state, m, -model.moves[cell, source])
            if state.margin[cell] > reach:
                continue
            target = _pick_target(model, state, cell, reach, random)
            if target < 0:
                continue
            delta = state.table[cell, target] - state.table[cell, source]
            spent = added_moves(model, cell, source, target)
            if (
                delta + penalty(state, target, volume) + penalty(state, m, spent)
                < allowance + relief
            ):
                cost += shift(model, state, cell, target)
            elif state.excess[target] + volume > 0:
                other, refuge = _best_ejection(model, state, cell, target, allowance, schedule)
                if other < 0:
                    continue
                cost += shift(model, state, cell, target) + shift(model, state, other, refuge)
            best = _keep_if_best(state, cost, best)
    return best


@inline
def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** progress


@inline
def _adapt_prices(state: State, schedule: Schedule, overload: float) -> None:
    """Raise the price of each broken limit and lower the others, to balance at `overload`."""
    up, down = 1 + schedule.price_step * (1 - overload), 1 - schedule.price_step * overload
    for limit in range(state.price.size):
        least = (
            schedule.least_price[1] if limit == state.price.size - 1 else schedule.least_price[0]
        )
        price = state.price[limit] * (up if state.excess[limit] > 0 else down)
        state.price[limit] = min(max(price, least), least * PRICE_RANGE)


@inline
def _keep_if_best(state: State, cost: float, best: float) -> float:
    if cost >= best:
        return best
    for excess in state.excess:
        if excess > 0:
            return best
    copy_into(state.best, state.assignment)
    return cost


@inline
def _pick_target(model: Model, state: State, cell: int, reach: float, random: RandomState) -> int:
    """A random switch among those that add less than `reach` to the cost, or -1."""
    row, source, m = state.table[cell], state.assignment[cell], model.capacity.size
    first, last = index(model.start[cell]), index(model.start[cell + 1])
    own = row[source]
    row[source] = np.inf
    count, least, most = index(0), np.inf, own + reach
    if SPARSE * (last - first) < m and state.cheapest[cell] >= most:
        least = state.cheapest[cell]  # no switch without a neighbour on it can cost less
        for edge in range(first, last):
            switch = index(state.assignment[index(model.neighbour[edge])])
            least = min(least, row[switch])
            state.options[count] = switch
            count = index(count + index(row[switch] < most))
    else:
        for switch in range(index(m)):
            least = min(least, row[switch])
            state.options[count] = switch
            count = index(count + index(row[switch] < most))
    row[source] = own
    state.margin[cell] = least - own
    if count == 0:
        return -1
    state.rival[cell] = state.options[below(random, wide(count))]
    return state.rival[cell]


@inline
def _best_ejection(
    model: Model, state: State, cell: int, target: int, allowance: float, schedule: Schedule
) -> tuple[int, int]:
    """Which cell should leave `target` as `cell` enters, and for where; -1 if all cost too much.

    It goes to the switch that `cell` leaves (a swap) or to its own rival (a chain of two).
    """
    n, m = model.volume.size, model.capacity.size
    source, volume = state.assignment[cell], model.volume[cell]
    entering = state.table[cell, target] - state.table[cell, source]
    spent = added_moves(model, cell, source, target)
    vacated = penalty(state, source, -volume)
    chosen = refuge = -1
    other = state.following[n + target]
    for _ in range(schedule.ejections):
        if other >= n:
            break
        row, size, rival = (
            state.table[index(other)],
            model.volume[index(other)],
            state.rival[index(other)],
        )
        base = entering - row[index(target)] + penalty(state, target, volume - size)
        swap = base + row[index(source)] + penalty(state, source, size - volume)
        chain = base + row[index(rival)] + penalty(state, rival, size) + vacated
        if model.max_moves != UNLIMITED:
            swap += penalty(state, m, spent + added_moves(model, other, target, source))
            chain += penalty(state, m, spent + added_moves(model, other, target, rival))
        if min(swap, chain) < allowance:
            weight = weight_between(model, cell, other)
            if swap + 2 * weight < allowance:
                allowance, chosen, refuge = swap + 2 * weight, other, source
            if chain + weight < allowance and rival != source and rival != target:
                allowance, chosen, refuge = chain + weight, other, rival
        other = state.following[index(other)]
    if other < n:  # the next search of this ring starts where this one gave up
        relink(state, n + target, other)
    return chosen, refuge
