"""Under a limit on moves: trade patches of moved cells for a new one.

Adjacent cells often gain only when they move together, and with the limit used up the annealer
has no moves to spare for getting there one by one.
"""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.hybrid.state import wide
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.moves import Layout, layout_of, move, move_delta
from cellassign_cli.solvers.kernels.random import RandomState, below, random_state
from cellassign_cli.solvers.model import Model

LARGEST_PATCH = 60  # moves


def trade_patches(model: Model, assignment: Ints, today: Ints, rng: np.random.Generator) -> Ints:
    """Push a patch across a border, and send others home until the limit holds again."""
    border = np.repeat(assignment, np.diff(model.start)) != assignment[model.neighbour]
    odds = np.sqrt(model.weight * border).cumsum()
    if not border.any():
        return assignment
    edge = np.searchsorted(odds, rng.random() * odds[-1], side="right")
    seed = np.searchsorted(model.start, edge, side="right") - 1
    layout, target = layout_of(model, assignment), assignment[model.neighbour[edge]]
    size = int(rng.integers(min(model.max_moves, LARGEST_PATCH) + 1))
    _push_patch(model, layout, int(seed), int(target), size)
    _recall_patches(model, layout.assignment, assignment, today, random_state(rng))
    return layout.assignment


@jit
def _push_patch(model: Model, layout: Layout, seed: int, target: int, size: int) -> None:
    """Grow from `seed` by the cheapest neighbour; stop where the saving per move was greatest."""
    frontier = [seed]
    listed = np.zeros(model.volume.size, dtype=np.bool_)
    listed[seed] = True
    pushed = [(seed, target)][:0]
    delta, spent, best, kept = 0.0, 0, np.inf, 0
    while spent <= size:
        cell, least = -1, np.inf
        for other in frontier:
            if layout.assignment[other] != target and model.allowed[other, target]:
                change = move_delta(layout, other, target)
                if change < least:
                    cell, least = other, change
        if cell < 0:
            break
        pushed.append((cell, wide(layout.assignment[cell])))
        move(model, layout, cell, target)
        delta += least
        spent += max(model.moves[cell, target], 1)
        if kept == 0 or 2 * spent <= size or (spent <= model.max_moves and delta / spent < best):
            best, kept = delta / spent, len(pushed)
        for other in model.neighbour[model.start[cell] : model.start[cell + 1]]:
            if not listed[other]:
                listed[other] = True
                frontier.append(wide(other))
    for cell, source in pushed[kept:]:
        move(model, layout, cell, source)


@jit
def _recall_patches(
    model: Model, assignment: Ints, before: Ints, today: Ints, random: RandomState
) -> None:
    """Send home random connected patches of the cells that had moved before."""
    excess = -model.max_moves
    for cell in range(assignment.size):
        excess += model.moves[cell, assignment[cell]]
    away = np.flatnonzero((assignment == before) & (assignment != today))
    for _ in range(4 * away.size):
        stack = [away[below(random, away.size)]]
        switch = before[stack[0]]
        while stack and excess > 0:
            cell = stack.pop(0)
            if assignment[cell] == before[cell] == switch != today[cell]:
                excess -= model.moves[cell, switch] - model.moves[cell, today[cell]]
                assignment[cell] = today[cell]
                for other in model.neighbour[model.start[cell] : model.start[cell + 1]]:
                    stack.append(wide(other))
