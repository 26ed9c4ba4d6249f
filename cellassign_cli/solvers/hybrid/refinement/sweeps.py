"""The annealer's loop: sweep over the cells again and again, at a falling temperature."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.solvers.forms.graph import as_index
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.hybrid.refinement.cell_sets import add, clear
from cellassign_cli.solvers.hybrid.refinement.moves import MoveBudget, MoveRules, offer_move
from cellassign_cli.solvers.hybrid.refinement.prices import adapt_prices
from cellassign_cli.solvers.hybrid.refinement.state import (
    NO_CELL,
    State,
    floor_reward,
    keep_if_best,
    load_penalty,
    move_penalty,
    recount,
)
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.random import RandomState, below

# The work between two looks at the clock, some ten milliseconds. Less stops sooner on Ctrl-C.
WORK_PER_CALL = 2e6
# After the cooling, at most this many sweeps with rising prices try to end every overload.
CLOSING_SWEEPS = 80
# One sweep in this many visits every cell and rebuilds the boundary. The others are quicker, but
# miss a cell that only a risen price would move.
FULL_SWEEP_INTERVAL = 8
# A cell leaves the boundary if its cheapest move costs more than this many times its temperature.
BOUNDARY_WIDTH = 5.0
# Penalties that dwarf all costs would freeze the cells just short of a tight packing. So a cell's
# temperature rises by this many times the part of its relief above `Schedule.shaking_relief`.
SHAKE = 6.0

# The Metropolis rule accepts a rise in cost that is below temperature × an exponential random
# number. These are quantiles of that distribution, shuffled; reading one beats a logarithm.
DRAWS = 4096  # a power of two, so that any odd stride visits them all
EXPONENTIAL = -np.log((np.random.default_rng(0).permutation(DRAWS) + 0.5) / DRAWS)


class Schedule(NamedTuple):
    """The temperature falls geometrically from `hot` to `cold` in so many `sweeps`."""

    sweeps: int
    hot: float
    cold: float
    shaking_relief: float  # see `SHAKE`
    forgets_start: bool  # whether the incumbent is dropped half-way, so that the start cannot win
    rules: MoveRules


@kernel
def run_sweeps(
    level: Level, state: State, schedule: Schedule, sweep: int, random: RandomState
) -> tuple[int, int]:
    """Anneal `state` from sweep number `sweep` on, for about `WORK_PER_CALL`.

    Return the number of the next sweep and the work done. The annealing is over when that
    number is `schedule.sweeps + CLOSING_SWEEPS`.
    """
    recount(level, state)
    end = schedule.sweeps + CLOSING_SWEEPS
    work = 0
    while sweep < end and work < WORK_PER_CALL:
        progress = min(sweep / schedule.sweeps, 1.0)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        load_price_rose = adapt_prices(state.load_limits, progress)
        move_price_rose = adapt_prices(state.move_limit, progress)
        work += state.load_limits.price.size + state.move_limit.price.size
        if progress == 1 and not (load_price_rose or move_price_rose):
            sweep = end - 1  # nothing is broken, or no price can rise: this sweep is the last
        if schedule.forgets_start and sweep == schedule.sweeps // 2:
            state.incumbent.cost[0] = np.inf
        keep_if_best(state)
        is_full = sweep % FULL_SWEEP_INTERVAL == 0
        work += _sweep(level, state, schedule, temperature, is_full, random)
        sweep += 1
    return sweep, work


@inline
def _sweep(
    level: Level,
    state: State,
    schedule: Schedule,
    temperature: float,
    is_full: bool,
    random: RandomState,
) -> int:
    """Visit every cell if the sweep `is_full`, or else the boundary. Return the work done."""
    if is_full:
        visits = state.plan.size
        clear(state.boundary)
    else:
        visits = as_index(state.boundary.size[0])
    draw = below(random, DRAWS)
    stride = 2 * below(random, DRAWS) + 1
    work = visits
    for turn in range(visits):
        cell = as_index(turn if is_full else state.boundary.cells[turn])
        source = as_index(state.plan[cell])
        draw = as_index(draw + stride) % DRAWS

        # With heavy-tailed costs, one temperature for all would scatter the light cells.
        cell_temperature = min(temperature, state.scales.largest_move_cost[cell])
        relief = -load_penalty(level, state, source, NO_CELL, cell)
        reward = floor_reward(level, state, cell)
        shaking = SHAKE * max(relief + reward - schedule.shaking_relief, 0.0)
        allowance = (cell_temperature + shaking) * EXPONENTIAL[draw]
        refund = 0.0
        if state.move_limit.excess[0, 0] > 0:
            refund = -move_penalty(state, -level.moves[cell, source])
        affordable = allowance + relief + reward + refund

        # Most visits end at this test, which is what makes a sweep quick.
        has_rested = is_full and state.least_change[cell] == np.inf
        if state.least_change[cell] < affordable or has_rested:
            budget = MoveBudget(allowance=allowance, relief=relief, reward=reward, refund=refund)
            work += offer_move(level, state, schedule.rules, cell, budget, random)

        if is_full:
            soon = BOUNDARY_WIDTH * cell_temperature + _pressure(level, state, cell, source)
            if state.least_change[cell] < max(soon, affordable):
                add(state.boundary, cell)
    return work


@inline
def _pressure(level: Level, state: State, cell: int, switch: int) -> float:
    """Return what penalties would pay a cell to leave, if capacity or moves were exceeded."""
    for_volume = state.load_limits.price[switch, 0] * level.use[cell, 0]
    for_moves = state.move_limit.price[0, 0] * level.moves[cell, switch]
    return min(for_volume, state.scales.largest_move_cost[cell]) + for_moves
