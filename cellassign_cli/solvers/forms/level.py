"""A part of a network that is small enough for tables: how to cut one out, merge and score it."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.contiguity import mended, strays
from cellassign_cli.solvers.forms.network import Graph, Network, Wholeness, choices
from cellassign_cli.solvers.kernels.jit import jit

# Indexing with an unsigned number spares numba's check for a negative index.
index = cast(Callable[[Any], int], np.uint32)
wide = cast(Callable[[Any], int], np.int64)  # back to the type of a plain `int`


class Level(NamedTuple):
    """The fields of a `Network`, with every choice of a switch worked out."""

    use: Floats  # (n, d)
    limit: Floats  # (m, d)
    graph: Graph
    cabling: Floats  # (n, m) move prices included; infinite where not allowed
    moves: Ints  # (n, m)
    real: Ints  # (n,) how many cells with a switch today each stands for
    max_moves: float
    wholeness: Wholeness


class Verdict(NamedTuple):
    """What a plan costs, and how each switch fares under it."""

    cost: float
    fault: Floats  # (m,) overloads as shares of the mean load, plus the cells on islands
    moved: Floats  # (m,) the moved cells on it
    room: Floats  # (m,) its spare capacity


def cut_out(network: Network, cells: Ints, switches: Ints, max_moves: float, local: Ints) -> Level:
    """The problem of placing `cells` on `switches`. `local` is (n,) scratch, all -1."""
    part, quota, rooted = network.wholeness
    ruled = switches[: quota.size]
    homes = network.homes.start
    return Level(
        network.use[cells],
        network.limit[switches],
        _edges_among(network.graph, cells, local),
        *choices(network, cells, switches.reshape(1, -1)),
        homes[cells + 1] - homes[cells],
        float(max_moves),
        Wholeness(part[cells], quota[ruled], rooted[ruled]),
    )


@jit
def contract(level: Level, owner: Ints, leader: Ints) -> Level:
    """Merge the cells of each owner, and drop those of -1. `leader` names one cell of each."""
    n, (m, d), fine = leader.size, level.limit.shape, level.graph
    use, cabling = np.zeros((n, d)), np.zeros((n, m))
    moves, real = np.zeros((n, m), dtype=np.int32), np.zeros(n, dtype=np.int32)
    first, following = np.full(n, -1, dtype=np.int32), np.empty(owner.size, dtype=np.int32)
    for cell, coarse in enumerate(owner):
        if coarse < 0:
            continue
        following[cell], first[coarse] = first[coarse], cell
        real[coarse] += level.real[cell]
        for column in range(d):
            use[coarse, column] += level.use[cell, column]
        for switch in range(index(m)):
            cabling[index(coarse), switch] += level.cabling[cell, switch]
            moves[index(coarse), switch] += level.moves[cell, switch]
    start, slot = np.zeros(n + 1, dtype=np.int32), np.full(n, -1, dtype=np.int32)
    neighbour, weight = np.empty(fine.weight.size, dtype=np.int32), np.zeros(fine.weight.size)
    touch, count, part = np.zeros(fine.weight.size, dtype=np.bool_), 0, np.empty_like(real)
    for coarse in range(n):
        cell, part[coarse], begin = first[coarse], level.wholeness.part[leader[coarse]], count
        while cell >= 0:
            for edge in range(index(fine.start[cell]), index(fine.start[cell + 1])):
                other = index(owner[index(fine.neighbour[edge])])
                if other != coarse:
                    if slot[other] < begin:
                        slot[other], neighbour[count], count = count, other, count + 1
                    weight[index(slot[other])] += fine.weight[edge]
                    touch[index(slot[other])] |= fine.touch[edge]
            cell = following[cell]
        start[coarse + 1] = count
    graph = Graph(start, neighbour[:count].copy(), weight[:count].copy(), touch[:count].copy())
    wholeness = Wholeness(part, level.wholeness.quota, level.wholeness.rooted)
    return Level(use, level.limit, graph, cabling, moves, real, level.max_moves, wholeness)


def mend(level: Level, plan: Ints, scatter: list[int]) -> Ints:
    """The plan made contiguous, after each of the random numbers `scatter` has moved a cell.

    Moves that keep pieces whole cannot reach every plan; scattering can.
    """
    plan, allowed = plan.copy(), level.cabling < np.inf
    cells, switches = np.divmod(np.array(scatter, dtype=int) % allowed.size, allowed.shape[1])
    plan[cells] = np.where(allowed[cells, switches], switches, plan[cells])
    return mended(level.graph, level.wholeness, plan, level.moves < level.real[:, None], allowed)


def judge(level: Level, plan: Ints, unit: Floats) -> Verdict:
    """Score a plan. `unit` is the size of each load, against which overloads count."""
    cost, load, moves = _tally(level, plan)
    m, room = len(load), level.limit - load
    fault = (np.maximum(-room, 0) / unit).sum(axis=1)
    if level.wholeness.quota.size:
        stray = strays(level.graph, level.wholeness, plan, moves < level.real, np.ones(plan.size))
        fault += np.bincount(plan, stray, m)
    return Verdict(cost, fault, np.bincount(plan, moves, m).astype(float), room[:, 0])


@jit
def _edges_among(graph: Graph, cells: Ints, local: Ints) -> Graph:
    most = 1
    for i, cell in enumerate(cells):
        local[cell], most = i, most + graph.start[cell + 1] - graph.start[cell]
    start, neighbour = np.zeros(cells.size + 1, dtype=np.int32), np.empty(most, dtype=np.int32)
    weight, touch, count = np.empty(most), np.empty(most, dtype=np.bool_), 0
    for i, cell in enumerate(cells):
        for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
            neighbour[count] = local[index(graph.neighbour[edge])]
            weight[count], touch[count] = graph.weight[edge], graph.touch[edge]
            count += neighbour[count] >= 0
        start[i + 1] = count
    for cell in cells:
        local[cell] = -1
    return Graph(start, neighbour[:count], weight[:count], touch[:count])


@jit
def _tally(level: Level, plan: Ints) -> tuple[float, Floats, Ints]:
    load, moves = np.zeros(level.limit.shape), np.empty(plan.size, dtype=np.int32)
    cost, graph = 0.0, level.graph
    for cell, switch in enumerate(plan):
        cost, moves[cell] = cost + level.cabling[cell, switch], level.moves[cell, switch]
        for column in range(level.use.shape[1]):
            load[switch, column] += level.use[cell, column]
        for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
            cost += graph.weight[edge] * (0.5 * (plan[index(graph.neighbour[edge])] != switch))
    return cost, load, moves
