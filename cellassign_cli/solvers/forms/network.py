"""The problem with nothing of size cells × switches, for `hybrid` and for re-homing."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.kernels.jit import inline, jit


class Lists(NamedTuple):
    """A list for each cell: that of cell i is `item[start[i]:start[i + 1]]`."""

    start: Ints
    item: Ints


class Graph(NamedTuple):
    """Each pair is listed from both ends. A pair that only touches has weight 0."""

    start: Ints  # (n + 1,)
    neighbour: Ints
    weight: Floats  # the cost of splitting the pair
    touch: Bools  # whether the two touch; all true unless the plan must be contiguous


class Cabling(NamedTuple):
    """A matrix, or the points from which a cost is computed when asked for, or neither."""

    matrix: Floats  # (n, m) or (0, 0)
    members: Lists  # the rows of `points` that each cell stands for
    points: Floats  # (any, 3) on a plane, or on the unit sphere if `curved`
    switches: Floats  # (m, 3) or (0, 3)
    per_distance: float
    curved: bool


class Wholeness(NamedTuple):
    """The rule of contiguity. Without it, `quota` and `rooted` are empty."""

    part: Ints  # (n,) pieces are counted apart in each part of the network
    quota: Ints  # (m,) how many pieces a switch may have in one part
    rooted: Bools  # (m,) whether each of its pieces must hold a cell that stays on it


class Network(NamedTuple):
    """As in `Model`, a "cell" is a cell of the instance or a whole group."""

    use: Floats  # (n, d) volume, then each further limited load
    limit: Floats  # (m, d) with room for rounding
    graph: Graph
    cabling: Cabling
    allowed: Lists  # an empty list allows every switch
    homes: Lists  # today's switch of each real cell that has one; negative if retired
    move_cost: float
    max_moves: float  # infinite for no limit
    wholeness: Wholeness

    @property
    def n(self) -> int:
        """The number of cells."""
        return len(self.use)

    @property
    def m(self) -> int:
        """The number of switches."""
        return len(self.limit)


@jit
def choices(network: Network, cells: Ints, switches: Ints) -> tuple[Floats, Ints]:
    """The cost and the moves of putting `cells[i]` on `switches[i, j]`, or on `switches[0, j]`.

    The cost is cabling plus the price of the moves, and infinite if the cell may not go there.
    """
    shape = (cells.size, switches.shape[1])
    cost, moves = np.empty(shape), np.zeros(shape, dtype=np.int32)
    for i, cell in enumerate(cells):
        for j, switch in enumerate(switches[min(i, len(switches) - 1)]):
            for home in range(network.homes.start[cell], network.homes.start[cell + 1]):
                moves[i, j] += network.homes.item[home] != switch
            cost[i, j] = np.inf
            if _may_take(network, cell, switch):
                cabling = _cabling(network.cabling, cell, switch)
                cost[i, j] = cabling + network.move_cost * moves[i, j]
    return cost, moves


def chosen(network: Network, plan: Ints) -> tuple[Floats, Ints]:
    """Each cell's cost and moves on its switch in `plan`."""
    cost, moves = choices(network, np.arange(network.n, dtype=np.int32), plan.reshape(-1, 1))
    return cost.ravel(), moves.ravel()


def plan_cost(network: Network, plan: Ints) -> float:
    """Eq. 5 plus the price of the moves."""
    start, neighbour, weight, _ = network.graph
    split = weight[np.repeat(plan, np.diff(start)) != plan[neighbour]].sum()
    return float(chosen(network, plan)[0].sum() + split / 2)


def loads(use: Floats, plan: Ints, m: int) -> Floats:
    """The (m, d) sums of `use` on each switch."""
    return np.column_stack([np.bincount(plan, column, m) for column in use.T]).astype(np.float64)


@inline
def _may_take(network: Network, cell: int, switch: int) -> bool:
    first, last = network.allowed.start[cell], network.allowed.start[cell + 1]
    listed = first == last
    for entry in range(first, last):
        listed |= network.allowed.item[entry] == switch
    for column in range(network.use.shape[1]):
        listed &= network.use[cell, column] <= network.limit[switch, column]
    return listed


@inline
def _cabling(cabling: Cabling, cell: int, switch: int) -> float:
    if cabling.matrix.size:
        return cabling.matrix[cell, switch]
    total = 0.0
    if cabling.switches.size:
        for member in range(cabling.members.start[cell], cabling.members.start[cell + 1]):
            point, squares = cabling.members.item[member], 0.0
            for axis in range(3):
                squares += (cabling.points[point, axis] - cabling.switches[switch, axis]) ** 2
            chord = np.sqrt(squares)
            total += 2 * np.arcsin(min(chord / 2, 1.0)) if cabling.curved else chord
    return cabling.per_distance * total
