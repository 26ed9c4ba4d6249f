"""Two promises to a running network: never worse than today, and no cell moves for nothing."""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    layout_of,
    move,
    move_delta,
    total_cost,
)
from cellassign_cli.solvers.model import UNLIMITED, Model

TIE = 1e-12  # costs this close, relative to the plan's, are equal


def least_moving(model: Model) -> Ints:
    """Each cell where it is today. One that cannot stay goes where it fits and costs least."""
    moves = np.where(model.allowed, model.moves, np.iinfo(np.int32).max)
    options = moves == moves.min(axis=1, keepdims=True)
    assignment = options.argmax(axis=1).astype(np.int32)
    settled = options.sum(axis=1) == 1
    load = np.bincount(assignment[settled], model.volume[settled], model.m).astype(np.float64)
    for cell in sorted(np.flatnonzero(~settled), key=lambda cell: -model.volume[cell]):
        edges = slice(model.start[cell], model.start[cell + 1])
        others = model.neighbour[edges]
        kept = np.bincount(assignment[others], model.weight[edges] * settled[others], model.m)
        overload = np.maximum(load + model.volume[cell] - model.capacity, 0)
        switch = np.lexsort((model.cabling[cell] - kept, overload, ~options[cell]))[0]
        assignment[cell], settled[cell] = switch, True
        load[switch] += model.volume[cell]
    return assignment


def is_feasible(model: Model, assignment: Ints) -> bool:
    """Whether a plan keeps to the capacities, the allowed pairs and the limit on moves."""
    return bool(
        (np.bincount(assignment, model.volume, model.m) <= model.capacity).all()
        and model.allowed[np.arange(model.n), assignment].all()
        and (model.max_moves == UNLIMITED or _moves(model, assignment) <= model.max_moves)
    )


def settle(model: Model, found: Ints | None) -> Ints | None:
    """The better of `found` and today's plan, with every move undone that gains nothing."""
    today = least_moving(model)
    if is_feasible(model, today) and (found is None or _no_dearer(model, today, found)):
        return today
    if found is None:
        return None
    while True:
        before = _moves(model, found)
        found = _undo_moves(model, _undo_renaming(model, found), today)
        if _moves(model, found) == before:
            return found


def _moves(model: Model, assignment: Ints) -> int:
    return int(model.moves[np.arange(model.n), assignment].sum())


def _no_dearer(model: Model, assignment: Ints, other: Ints) -> bool:
    return total_cost(model, assignment) <= total_cost(model, other) * (1 + TIE)


def _undo_renaming(model: Model, assignment: Ints) -> Ints:
    """Without cabling, whole regions can trade switches at no cost; trade them back."""
    cells = np.arange(model.n)
    regions = sparse.csr_array((np.ones(model.n), (assignment, cells)), (model.m, model.n))
    barred = (regions @ ~model.allowed > 0) | ((regions @ model.volume)[:, None] > model.capacity)
    np.fill_diagonal(barred, False)
    label = linear_sum_assignment(np.where(barred, np.inf, regions @ model.moves))[1]
    renamed = label.astype(np.int32)[assignment]
    fewer = _moves(model, renamed) < _moves(model, assignment)
    return renamed if fewer and _no_dearer(model, renamed, assignment) else assignment


def _undo_moves(model: Model, assignment: Ints, home: Ints) -> Ints:
    """Send home single cells, then connected sets of cells, then pairs that traded places."""
    cells = np.arange(model.n)
    away = np.flatnonzero(model.moves[cells, assignment] > model.moves[cells, home])
    layout, tie = layout_of(model, assignment), TIE * total_cost(model, assignment)
    patch = connected_components(model.graph()[away][:, away], directed=False)[1]
    for batch in (np.arange(away.size), patch):
        order = np.argsort(batch, kind="stable")
        _send_batches_home(model, layout, home, away[order], np.bincount(batch).cumsum(), tie)
    trade = assignment[away].astype(np.int64) * model.m + home[away]
    reverse = home[away].astype(np.int64) * model.m + assignment[away]
    order = np.argsort(trade, kind="stable")
    first, last = (
        np.searchsorted(trade[order], reverse[order], side) for side in ("left", "right")
    )
    _send_pairs_home(model, layout, home, away[order], first, last, tie)
    return layout.assignment


@jit
def _send_batches_home(
    model: Model, layout: Layout, home: Ints, cells: np.ndarray, ends: np.ndarray, tie: float
) -> None:
    begin = 0
    for end in ends:
        _send_home(model, layout, home, cells[begin:end], tie)
        begin = end


@jit
def _send_pairs_home(
    model: Model,
    layout: Layout,
    home: Ints,
    cells: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    tie: float,
) -> None:
    """`cells[first[i]:last[i]]` made the opposite move to `cells[i]`."""
    for i, cell in enumerate(cells):
        for j in range(max(first[i], i), last[i]):
            other = cells[j]
            if layout.assignment[cell] == home[cell] or layout.assignment[other] == home[other]:
                continue
            if move_delta(layout, cell, home[cell]) + move_delta(layout, other, home[other]) <= tie:
                _send_home(model, layout, home, np.array([cell, other]), tie)


@jit
def _send_home(model: Model, layout: Layout, home: Ints, cells: np.ndarray, tie: float) -> None:
    """Send all the cells home, unless that overloads a switch or costs more."""
    was = np.empty(cells.size, dtype=np.int32)
    delta = 0.0
    for i, cell in enumerate(cells):
        was[i] = layout.assignment[cell]
        delta += move_delta(layout, cell, home[cell])
        move(model, layout, cell, home[cell])
    refused = delta > tie
    for cell in cells:
        refused |= layout.load[home[cell]] > model.capacity[home[cell]]
    if refused:
        for i, cell in enumerate(cells):
            move(model, layout, cell, was[i])
