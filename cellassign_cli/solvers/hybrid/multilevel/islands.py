"""Make a plan contiguous, whatever that does to its cost and loads. The annealer repairs those.

Pins and allowed lists can defeat this. The islands that remain then count against the plan.

`forms/contiguity.py` defines pieces, roots and islands.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.contiguity import island_cells
from cellassign_cli.solvers.forms.graph import Graph, edges_of, neighbour_at
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.kernels.jit import jit

# At most this many corridors are laid at a time. Each can cut another piece in two, so without a
# limit it might never end.
MOST_CORRIDORS = 20
# Of too many pieces, a switch keeps the one that is worth most. A cell is worth 1 if it has one
# allowed switch, and next to nothing if it has several, which favours pinned pieces.
PIN_PREFERENCE = 8.0
LEAST_WORTH = 1e-6


def scatter(level: Level, plan: Ints, draws: tuple[int, ...]) -> Ints:
    """The plan with a cell thrown onto some switch for each of the random numbers `draws`.

    Moves that keep all pieces whole cannot reach every plan. Scattering, and then removing the
    islands, can.
    """
    choice = np.array(draws, dtype=int) % level.cabling.size
    cells, switches = np.divmod(choice, level.m)
    is_allowed = level.cabling[cells, switches] < np.inf
    scattered = plan.copy()
    scattered[cells] = np.where(is_allowed, switches, plan[cells])
    return scattered


def remove_islands(level: Level, plan: Ints, kept_cell: int | None = None) -> Ints:
    """The plan with each island shared out among the switches around it.

    An island that may not leave its switch gets a corridor to that switch's area instead. The
    piece of `kept_cell` is never the one that has to go.
    """
    plan = plan.copy()
    cells = np.arange(level.n)
    allowed = level.cabling < np.inf
    worth = 1 / allowed.sum(axis=1) ** PIN_PREFERENCE + LEAST_WORTH
    if kept_cell is not None:
        worth[kept_cell] += level.n
    for _ in range(MOST_CORRIDORS):
        is_root = level.is_root[cells, plan]
        on_island = island_cells(level.graph, level.contiguity, plan, is_root, worth)
        if not on_island.any():
            break
        cells_left = _absorb_islands(level.graph, plan, on_island, allowed)
        if cells_left == 0 or not _lay_corridor(level.graph, plan, on_island, allowed):
            break
    return plan


@jit
def _absorb_islands(graph: Graph, plan: Ints, on_island: Bools, allowed: Bools) -> int:
    """Grow the sound pieces into the islands, breadth first, as far as `allowed` (n, m) permits.

    Each cell that is absorbed gets its new switch in `plan`, and is cleared in `on_island`.
    Return how many cells are still on islands.
    """
    queue = np.empty(plan.size, dtype=np.int32)
    tail = 0
    for cell in range(plan.size):
        if not on_island[cell]:
            queue[tail] = cell
            tail += 1
    head = 0
    while head < tail:
        cell = queue[head]
        head += 1
        for edge in edges_of(graph, cell):
            other = neighbour_at(graph, edge)
            if graph.touch[edge] and on_island[other] and allowed[other, plan[cell]]:
                plan[other] = plan[cell]
                on_island[other] = False
                queue[tail] = other
                tail += 1
    return plan.size - tail


@jit
def _lay_corridor(graph: Graph, plan: Ints, on_island: Bools, allowed: Bools) -> bool:
    """Join one island to a sound piece of its switch, by giving that switch a shortest path.

    The path is written to `plan`. Return false if no island has such a path.
    """
    queue = np.empty(plan.size, dtype=np.int32)
    reached_from = np.empty(plan.size, dtype=np.int32)
    reached_for = np.full(plan.size, -1, dtype=np.int32)  # the switch of the last search to come by
    for seed in range(plan.size):
        switch = plan[seed]
        if not on_island[seed] or reached_for[seed] == switch:
            continue
        reached_for[seed] = switch
        queue[0] = seed
        head = 0
        tail = 1
        while head < tail:
            cell = queue[head]
            head += 1
            if plan[cell] == switch and not on_island[cell]:
                while cell != seed:
                    plan[cell] = switch
                    cell = reached_from[cell]
                return True
            for edge in edges_of(graph, cell):
                other = neighbour_at(graph, edge)
                if graph.touch[edge] and reached_for[other] != switch and allowed[other, switch]:
                    reached_for[other] = switch
                    reached_from[other] = cell
                    queue[tail] = other
                    tail += 1
    return False
