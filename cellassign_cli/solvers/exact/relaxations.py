"""A lower bound that needs no LP solver, for when that has too little time or too weak an LP.

A plan pays for each cell's cabling to its switch, and for the handoff between neighbours that are
on different switches. Each part is bounded alone, under the capacities only. Leaving a rule out can
only lower a bound, so the sum holds under every other rule too.
"""

import numpy as np

from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.exact.programme import EPSILON
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control

# More rounds of the subgradient method give a better bound. A large model gets fewer.
MOST_ROUNDS = 200
MOST_PAIRS = 5e8  # of a cell and a switch, over all the rounds
LAST_STEP_SHARE = 0.002  # the step shrinks geometrically to this share of the first
SUM_ERROR = 64 * EPSILON  # the relative error of a sum that NumPy adds up in pairs


def quick_bound(model: Model, control: Control) -> float:
    """A bound on the cabling plus a bound on the handoff."""
    # The scorer accepts a tiny overload, and the bound must hold for such plans too. Adding all of
    # its tolerance, though the model has half already, errs on the safe side.
    widened = model._replace(capacity=model.capacity * (1 + CAPACITY_TOLERANCE))
    return _cabling_bound(widened, control) + _handoff_bound(widened)


def _cabling_bound(model: Model, control: Control) -> float:
    """Lagrangian relaxation: drop the capacities, and charge a price for volume on each switch.

    Each cell then takes its cheapest switch. That total, less the price of all the capacity, is a
    bound for any prices of 0 or more. Each round raises the prices of the overloaded switches and
    lowers the others.
    """
    cabling = model.open_cabling()
    capacity = np.minimum(model.capacity, model.volume.sum() * (1 + SUM_ERROR))  # now finite
    price = np.zeros(model.m)
    step = model.least_cabling().mean() / (model.volume.mean() or 1.0)
    rounds = int(np.clip(MOST_PAIRS / cabling.size, 1, MOST_ROUNDS))
    best_bound = 0.0
    for _ in range(rounds):
        priced = cabling + np.outer(model.volume, price)
        cheapest = priced.argmin(axis=1)
        paid = priced[np.arange(model.n), cheapest].sum()
        price_of_capacity = (price * capacity).sum()
        bound = float(paid * (1 - SUM_ERROR) - price_of_capacity * (1 + SUM_ERROR))
        best_bound = max(best_bound, bound)
        overload = np.bincount(cheapest, model.volume, model.m) - capacity  # the subgradient
        overload[(price == 0) & (overload < 0)] = 0  # such a price cannot fall
        if not overload.any() or control.stop_reason():
            break
        price = np.maximum(price + step * overload / np.abs(overload).max(), 0)
        step *= LAST_STEP_SHARE ** (1 / rounds)
    return best_bound


def _handoff_bound(model: Model) -> float:
    """The handoff that cells must lose because their neighbours do not all fit on one switch.

    At best a cell is on its largest switch, and fills the rest with the neighbours that have the
    most handoff for their volume. That is a fractional knapsack problem for each cell.
    """
    # These arrays have an entry for each edge, which leads from `cell` to one of its neighbours.
    cell = np.repeat(np.arange(model.n), np.diff(model.start))
    volume = model.volume[model.neighbour]
    largest_capacity = np.where(model.allowed, model.capacity, 0).max(axis=1)
    room = largest_capacity[cell] - model.volume[cell]
    volume_of_all_neighbours = np.bincount(cell, volume, model.n)[cell]

    lost = model.weight[volume > room].sum()  # to neighbours that do not fit even alone
    edges = np.flatnonzero((volume_of_all_neighbours > room) & (volume > 0) & (volume <= room))
    by_cell_then_best_first = np.lexsort((volume[edges] / model.weight[edges], cell[edges]))
    edges = edges[by_cell_then_best_first]
    next_cell_starts = np.flatnonzero(np.diff(cell[edges])) + 1
    for own in np.split(edges, next_cell_starts):
        share_left_out = np.clip((volume[own].cumsum() - room[own]) / volume[own], 0, 1)
        lost += share_left_out @ model.weight[own]
    rounded_down = 1 - (model.n * EPSILON + SUM_ERROR)
    return float(lost) / 2 * rounded_down  # each pair was counted from both ends
