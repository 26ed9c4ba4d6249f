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

FIRST_PRICE = 0.03  # of what a unit of volume has at stake
PRICE_STEP = 2.0  # on an overloaded switch
PATIENT_SWEEPS = 100  # by then full switches are only passing the overload round, so that
INFLATION = 1.4  # the other prices rise too
LAST_PRICE = 2.0**16  # times the first; single moves will not make such a plan fit
MOST_SWEEPS = 2_000
ROUNDING = 1e-10
PAIRS_PER_CALL = 1_000_000


class Market(NamedTuple):
    """One descent in progress."""

    layout: Layout
    regret: Floats  # (n,) what a cell's best move adds to the cost; -inf until it is known
    price: Floats  # (m,) of a unit of overload
    first_price: float


class Descent:
    """Room for the descents of one run."""

    def __init__(self, model: Model) -> None:
        self.model, n, m = model, model.n, model.m
        layout = Layout(np.zeros(n, np.int32), np.zeros(m), np.zeros((n, m)))
        price = FIRST_PRICE * _stakes(model) / max(float(model.volume.sum()), 1e-200)
        self.market = Market(layout, np.zeros(n), np.zeros(m), price)

    def improve(self, walks: Walks, ants: int, control: Control) -> int:
        """Improve the first `ants` walks in place. Return how many it reached before a stop."""
        stride = max(1, PAIRS_PER_CALL // (self.model.cabling.size + self.model.weight.size))
        for first in range(0, ants, stride):
            if first and control.stop_reason():
                return first
            _descend(self.model, self.market, walks, first, min(first + stride, ants))
        return ants


def _stakes(model: Model) -> float:
    """All the handoffs, and each cell's step from its cheapest cabling to the next."""
    cheapest = np.partition(model.open_cabling(), min(1, model.m - 1), axis=1)[:, :2]
    steps = cheapest[:, -1] - cheapest[:, 0]
    return float(model.weight.sum() + steps.sum(where=steps < np.inf) or model.cabling.max() or 1)


@kernel
def _descend(model: Model, market: Market, walks: Walks, first: int, last: int) -> None:
    layout = market.layout
    for ant in range(first, last):
        copy_into(layout.assignment, walks.assignment[ant])
        rebuild(model, layout)
        walks.stuck[ant] = not _settle(model, market, walks.order[ant])
        copy_into(walks.assignment[ant], layout.assignment)
        walks.cost[ant] = total_cost(model, layout.assignment)


@inline
def _settle(model: Model, market: Market, order: Ints) -> bool:
    """Sweep until no move pays, then raise the overloaded switches' prices. Return if it fits."""
    load, price = market.layout.load, market.price
    for switch in range(price.size):
        price[switch] = market.first_price
    for cell in order:
        market.regret[cell] = -np.inf
    for sweep in range(MOST_SWEEPS):
        if _sweep(model, market, order):
            continue
        highest = 0.0
        for switch in range(price.size):
            if load[switch] > model.capacity[switch]:
                price[switch] *= PRICE_STEP
                highest = max(highest, price[switch])
            elif sweep > PATIENT_SWEEPS:
                price[switch] *= INFLATION
        if highest == 0 or highest > LAST_PRICE * market.first_price:
            break
    fits = True
    for switch in range(price.size):
        fits &= load[switch] <= model.capacity[switch]
    return fits


@inline
def least_delta(layout: Layout, cell: int) -> float:
    """The least that moving a cell adds to the cost, whether or not it fits."""
    source, least = layout.assignment[cell], np.inf
    here, layout.table[cell, source] = layout.table[cell, source], np.inf  # spares the loop a test
    for switch in range(layout.load.size):
        entry = layout.table[cell, switch]
        least = entry if entry < least else least
    layout.table[cell, source] = here
    return least - here


@inline
def _sweep(model: Model, market: Market, order: Ints) -> bool:
    """Give each cell its best move, if that pays. Return whether any moved."""
    layout, price, regret, moved = market.layout, market.price, market.regret, False
    for cell in order:
        source, volume = layout.assignment[cell], model.volume[cell]
        relief = -price[source] * overload_change(model, layout.load, source, -volume)
        if regret[cell] == -np.inf:
            regret[cell] = least_delta(layout, cell)
        if regret[cell] >= relief:
            continue
        chosen = source
        least = relief - ROUNDING * (relief + abs(layout.table[cell, source]))
        for switch in range(price.size):
            delta = move_delta(layout, cell, switch)
            if delta < least and switch != source and model.allowed[cell, switch]:
                delta += price[switch] * overload_change(model, layout.load, switch, volume)
                if delta < least:
                    chosen, least = switch, delta
        if chosen != source:
            move(model, layout, cell, chosen)
            moved, regret[cell] = True, -np.inf
            for edge in range(model.start[cell], model.start[cell + 1]):
                regret[model.neighbour[edge]] = -np.inf
    return moved
