"""The descent of every ant: moves that save, with overload at a price that rises until it fits.

A cheap overload lets the cells settle into their natural clusters first. The rising prices then
push out the cells that cost least to lose, if need be through a row of full switches.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.aco.trails import Walks
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    copy_into,
    move,
    move_delta,
    overload_change,
    rebuild,
    total_cost,
)

# The first price, as a share of the cost at stake for each unit of volume, and the factor by which
# it rises on an overloaded switch. Lower values give better clusters, and take more sweeps.
FIRST_PRICE = 0.03
PRICE_STEP = 2.0
# After this many sweeps, full switches are only passing the overload round. From then on the
# prices of the other switches rise too, by a smaller factor.
PATIENT_SWEEPS = 100
LATE_PRICE_STEP = 1.4
LAST_PRICE = 2.0**16  # times the first; single moves will not make a plan fit that needs more
MOST_SWEEPS = 2_000
ROUNDING = 1e-10  # a move must save more than this share of the terms that are compared
LEAST_VOLUME = 1e-200  # stands in for a total volume of zero
PAIRS_PER_CALL = 1_000_000  # of a cell and a switch or neighbour, between checks of the clock


class _State(NamedTuple):
    """One descent in progress."""

    layout: Layout
    least_delta: Floats  # (n,) what a cell's best move adds to the cost; -inf until it is known
    price: Floats  # (m,) of a unit of overload
    first_price: float


class Descent:
    """Room for the descents of one run."""

    def __init__(self, model: Model) -> None:
        n, m = model.cabling.shape
        total_volume = max(float(model.volume.sum()), LEAST_VOLUME)
        self._model = model
        self._state = _State(
            layout=Layout(
                assignment=np.zeros(n, np.int32), load=np.zeros(m), cost_table=np.zeros((n, m))
            ),
            least_delta=np.zeros(n),
            price=np.zeros(m),
            first_price=FIRST_PRICE * _cost_at_stake(model) / total_volume,
        )

    def improve(self, walks: Walks, ants: int, control: Control) -> int:
        """Improve the first `ants` walks in place. Return how many it reached before a stop."""
        model = self._model
        ants_per_call = max(1, PAIRS_PER_CALL // (model.cabling.size + model.weight.size))
        for first in range(0, ants, ants_per_call):
            if first and control.stop_reason():
                return first
            _descend(model, self._state, walks, first, min(first + ants_per_call, ants))
        return ants


def _cost_at_stake(model: Model) -> float:
    """All the handoffs, and each cell's step from its cheapest cabling to the next. Never 0."""
    two_cheapest = np.partition(model.open_cabling(), min(1, model.m - 1), axis=1)[:, :2]
    steps = two_cheapest[:, -1] - two_cheapest[:, 0]
    at_stake = model.weight.sum() + steps.sum(where=steps < np.inf)
    return float(at_stake or model.cabling.max() or 1)


@kernel
def _descend(model: Model, state: _State, walks: Walks, first: int, end: int) -> None:
    """Change the plan, cost and `stuck` of the ants from `first` up to `end`, by a descent each."""
    layout = state.layout
    for ant in range(first, end):
        copy_into(layout.assignment, walks.assignment[ant])
        rebuild(model, layout)
        walks.stuck[ant] = not _descend_until_it_fits(model, state, walks.order[ant])
        copy_into(walks.assignment[ant], layout.assignment)
        walks.cost[ant] = total_cost(model, layout.assignment)


@inline
def _descend_until_it_fits(model: Model, state: _State, order: Ints) -> bool:
    """Sweep until no move pays, raise the overloaded switches' prices, and so on.

    Changes the state, and returns whether its plan is feasible.
    """
    load = state.layout.load
    price = state.price
    for switch in range(price.size):
        price[switch] = state.first_price
    for cell in order:
        state.least_delta[cell] = -np.inf
    for sweep in range(MOST_SWEEPS):
        if _sweep(model, state, order):
            continue
        highest_price = 0.0  # on an overloaded switch
        for switch in range(price.size):
            if load[switch] > model.capacity[switch]:
                price[switch] *= PRICE_STEP
                highest_price = max(highest_price, price[switch])
            elif sweep > PATIENT_SWEEPS:
                price[switch] *= LATE_PRICE_STEP
        if highest_price == 0 or highest_price > LAST_PRICE * state.first_price:
            break
    fits = True
    for switch in range(price.size):
        if load[switch] > model.capacity[switch]:
            fits = False
    return fits


@inline
def least_delta(layout: Layout, cell: int) -> float:
    """The least that moving a cell adds to the cost, whether or not it fits."""
    source = layout.assignment[cell]
    own_entry = layout.cost_table[cell, source]
    layout.cost_table[cell, source] = np.inf  # for the moment, which spares the loop a test
    least = np.inf
    for switch in range(layout.load.size):
        entry = layout.cost_table[cell, switch]
        least = entry if entry < least else least
    layout.cost_table[cell, source] = own_entry
    return least - own_entry


@inline
def _sweep(model: Model, state: _State, order: Ints) -> bool:
    """Give each cell its best move, if that pays. Changes the state; returns whether any moved."""
    layout = state.layout
    price = state.price
    any_moved = False
    for cell in order:
        source = layout.assignment[cell]
        volume = model.volume[cell]
        penalty_saved = -price[source] * overload_change(model, layout.load, source, -volume)
        if state.least_delta[cell] == -np.inf:
            state.least_delta[cell] = least_delta(layout, cell)
        if state.least_delta[cell] >= penalty_saved:
            continue
        chosen = source
        least = penalty_saved - ROUNDING * (penalty_saved + abs(layout.cost_table[cell, source]))
        for switch in range(price.size):
            delta = move_delta(layout, cell, switch)
            if delta < least and switch != source and model.allowed[cell, switch]:
                delta += price[switch] * overload_change(model, layout.load, switch, volume)
                if delta < least:
                    chosen = switch
                    least = delta
        if chosen != source:
            move(model, layout, cell, chosen)
            any_moved = True
            state.least_delta[cell] = -np.inf
            for edge in range(model.start[cell], model.start[cell + 1]):
                state.least_delta[model.neighbour[edge]] = -np.inf
    return any_moved
