"""The sparse form of the problem, with nothing of size cells × switches."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.contiguity import Contiguity
from cellassign_cli.solvers.forms.graph import Graph, as_index
from cellassign_cli.solvers.forms.limits import fits_alone
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.kernels.jit import inline, jit


class Lists(NamedTuple):
    """A list for each cell: that of cell i is `item[start[i]:start[i + 1]]`."""

    start: Ints  # (n + 1,)
    item: Ints

    def cell_of_item(self) -> np.ndarray:
        """For each item, the cell whose list it is in."""
        return np.arange(self.start.size - 1).repeat(np.diff(self.start))


def lists_of(n: int, cell: np.ndarray, item: np.ndarray) -> Lists:
    """The lists of n cells, from pairs of a cell and an item."""
    order = np.argsort(cell, kind="stable")
    start = np.searchsorted(cell[order], np.arange(n + 1))
    return Lists(start.astype(np.int32), item[order].astype(np.int32))


NO_LISTS = lists_of(0, np.zeros(0), np.zeros(0))


class ListedCosts(NamedTuple):
    """Each cell's cost on a few switches, and one cost for all the others."""

    switches: Lists  # if a switch is listed twice for a cell, the lower cost holds
    cost: Floats  # for each item of those lists
    otherwise: Floats  # (n,), or (0,) if there are no listed costs


class Cabling(NamedTuple):
    """The cost of a cell on a switch: from a matrix or a distance, if at all, plus `listed`."""

    matrix: Floats  # (n, m), or (0, 0) if there is none
    members: Lists  # the rows of `points` that each cell stands for
    points: Floats  # (any, 3) on a plane, or on the unit sphere if `curved`
    switches: Floats  # (m, 3), or (0, 3) if distance costs nothing
    per_distance: float
    curved: bool
    listed: ListedCosts = ListedCosts(NO_LISTS, np.zeros(0), np.zeros(0))


NO_CABLING = Cabling(
    matrix=np.zeros((0, 0)),
    members=NO_LISTS,
    points=np.zeros((0, 3)),
    switches=np.zeros((0, 3)),
    per_distance=0.0,
    curved=False,
)


class Network(NamedTuple):
    """As in `Model`, a "cell" is a cell of the instance or a whole group of them."""

    use: Floats  # (n, d) see `limits.py`
    limit: Floats  # (m, d) with room for rounding
    graph: Graph
    cabling: Cabling
    allowed: Lists  # the switches open to each cell; an empty list allows all
    homes: Lists  # today's switch of each member of the group that has one; negative if retired
    move_cost: float
    max_moves: float  # infinite for no limit
    contiguity: Contiguity
    start: Ints = np.zeros(0, dtype=np.int32)  # (n,) a feasible plan, or (0,) if none is known
    roots: Lists = NO_LISTS  # under contiguity, the switches on which each cell is a root

    @property
    def n(self) -> int:
        """The number of cells."""
        return len(self.use)

    @property
    def m(self) -> int:
        """The number of switches."""
        return len(self.limit)

    @property
    def wholeness(self) -> Contiguity:
        """The released name of `contiguity`."""
        return self.contiguity


class Choices(NamedTuple):
    """What it means to put cells on switches. Both arrays have the same shape."""

    cost: Floats  # cabling plus the price of the moves; infinite if the cell may not go there
    moves: Ints  # how many members of the group would leave today's switch


@jit
def choices(network: Network, cells: Ints, switches: Ints) -> Choices:
    """Return the `Choices` of putting `cells[i]` on `switches[i, j]`, for each i and j.

    If `switches` has only one row, that row serves for every cell.
    """
    shape = (cells.size, switches.shape[1])
    cost = np.empty(shape)
    moves = np.empty(shape, dtype=np.int32)
    for i in range(cells.size):
        cell = as_index(cells[i])
        row = i if len(switches) > 1 else 0
        for j in range(switches.shape[1]):
            switch = as_index(switches[row, j])
            moves[i, j] = _moves(network.homes, cell, switch)
            if _may_take(network, cell, switch):
                cabling = _cabling(network.cabling, cell, switch)
                if network.cabling.listed.otherwise.size:
                    cabling += _listed_cost(network.cabling.listed, cell, switch)
                cost[i, j] = cabling + network.move_cost * moves[i, j]
            else:
                cost[i, j] = np.inf
    return Choices(cost, moves)


def chosen(network: Network, plan: Ints) -> Choices:
    """The (n,) `Choices` that a plan makes."""
    cells = np.arange(network.n, dtype=np.int32)
    made = choices(network, cells, plan.reshape(-1, 1))
    return Choices(made.cost.ravel(), made.moves.ravel())


def plan_cost(problem: Model | Network, plan: Ints) -> float:
    """Cabling plus handoffs (Eq. 5) plus the price of the moves."""
    graph: Model | Graph
    if isinstance(problem, Model):
        cabling = problem.cabling[np.arange(problem.n), plan]
        graph = problem
    else:
        cabling = chosen(problem, plan).cost
        graph = problem.graph
    is_cut = np.repeat(plan, np.diff(graph.start)) != plan[graph.neighbour]
    return float(cabling.sum() + graph.weight[is_cut].sum() / 2)  # each pair is listed twice


@inline
def _moves(homes: Lists, cell: int, switch: int) -> int:
    moves = 0
    for entry in range(homes.start[cell], homes.start[cell + 1]):
        if homes.item[entry] != switch:
            moves += 1
    return moves


@inline
def _may_take(network: Network, cell: int, switch: int) -> bool:
    allowed = network.allowed
    listed = allowed.start[cell] == allowed.start[cell + 1]
    for entry in range(allowed.start[cell], allowed.start[cell + 1]):
        if allowed.item[entry] == switch:
            listed = True
    return listed and fits_alone(network.use, network.limit, cell, switch)


@inline
def _listed_cost(listed: ListedCosts, cell: int, switch: int) -> float:
    cost = listed.otherwise[cell]
    for entry in range(listed.switches.start[cell], listed.switches.start[cell + 1]):
        if listed.switches.item[entry] == switch:
            cost = min(cost, listed.cost[entry])
    return cost


@inline
def _cabling(cabling: Cabling, cell: int, switch: int) -> float:
    if cabling.matrix.size:
        return cabling.matrix[cell, switch]
    if not cabling.switches.size:
        return 0.0
    distance = 0.0
    for member in range(cabling.members.start[cell], cabling.members.start[cell + 1]):
        point = cabling.members.item[member]
        squares = 0.0
        for axis in range(3):
            squares += (cabling.points[point, axis] - cabling.switches[switch, axis]) ** 2
        chord = np.sqrt(squares)
        distance += 2 * np.arcsin(min(chord / 2, 1.0)) if cabling.curved else chord
    return cabling.per_distance * distance
