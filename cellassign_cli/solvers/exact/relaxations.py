"""A lower bound that takes no solver, for when HiGHS has too little time or too weak an LP."""

import numpy as np

from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.exact.programme import EPSILON
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control

PRICE_ROUNDS = 200
PRICE_WORK = 5e8  # cell and switch pairs, over all rounds
ROUNDING = 64 * EPSILON  # of a sum that NumPy adds up in pairs


def quick_bound(model: Model, control: Control) -> float:
    """The least possible cabling plus the least possible handoff, each taken alone."""
    roomy = model._replace(capacity=model.capacity * (1 + CAPACITY_TOLERANCE))  # against rounding
    return _cabling_bound(roomy, control) + _handoff_bound(roomy)


def _cabling_bound(model: Model, control: Control) -> float:
    """Price the capacities (Lagrangian relaxation); any prices give a valid bound."""
    cabling = model.open_cabling()
    price, best = np.zeros(model.m), 0.0
    capacity = np.minimum(model.capacity, model.volume.sum() * (1 + ROUNDING))
    step = model.least_cabling().mean() / (model.volume.mean() or 1.0)
    rounds = int(np.clip(PRICE_WORK / cabling.size, 1, PRICE_ROUNDS))
    for _ in range(rounds):
        priced = cabling + np.outer(model.volume, price)
        choice = priced.argmin(axis=1)
        paid, refund = priced[np.arange(model.n), choice].sum(), (price * capacity).sum()
        best = max(best, float(paid * (1 - ROUNDING) - refund * (1 + ROUNDING)))
        excess = np.bincount(choice, model.volume, model.m) - capacity
        excess[(price == 0) & (excess < 0)] = 0
        if not excess.any() or control.stop_reason():
            break
        price = np.maximum(price + step * excess / np.abs(excess).max(), 0)
        step *= 0.002 ** (1 / rounds)
    return best


def _handoff_bound(model: Model) -> float:
    """Each cell keeps at best the neighbours that fill the rest of the largest switch."""
    cell = np.repeat(np.arange(model.n), np.diff(model.start))
    size = model.volume[model.neighbour]
    room = np.where(model.allowed, model.capacity, 0).max(axis=1)[cell] - model.volume[cell]
    lost = model.weight[size > room].sum()
    crowded = np.bincount(cell, size, model.n)[cell] > room
    edges = np.flatnonzero(crowded & (size > 0) & (size <= room))
    edges = edges[np.lexsort((size[edges] / model.weight[edges], cell[edges]))]
    for own in np.split(edges, np.flatnonzero(np.diff(cell[edges])) + 1):
        left_out = np.clip((size[own].cumsum() - room[own]) / size[own], 0, 1)
        lost += left_out @ model.weight[own]
    return float(lost) / 2 * (1 - (model.n + 64) * EPSILON)
