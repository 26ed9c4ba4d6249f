"""A part of a network that is small enough for tables: how to cut one out, merge and score it."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.contiguity import Contiguity, island_cells
from cellassign_cli.solvers.forms.graph import Graph, as_index, edges_of, neighbour_at, subgraph
from cellassign_cli.solvers.forms.limits import add_cell
from cellassign_cli.solvers.forms.network import Lists, Network, choices
from cellassign_cli.solvers.kernels.jit import jit

LEFT_OUT = -1  # the owner of a cell that `contract` drops


class Level(NamedTuple):
    """Some cells and switches of a `Network`, with every choice of a switch worked out.

    After `contract`, a "cell" is a cluster of cells: this is one level of a multilevel search.
    """

    use: Floats  # (n, d) see `limits.py`
    limit: Floats  # (m, d)
    graph: Graph
    cabling: Floats  # (n, m) move prices included; infinite where the cell may not go
    moves: Ints  # (n, m) how many of the instance's cells each choice takes off today's switch
    homed: Ints  # (n,) how many of the instance's cells in it have a switch today
    is_root: Bools  # (n, m) whether a cell is a root on a switch; (n, 0) without contiguity
    max_moves: float  # infinite for no limit
    contiguity: Contiguity

    @property
    def n(self) -> int:
        """The number of cells."""
        return len(self.use)

    @property
    def m(self) -> int:
        """The number of switches."""
        return len(self.limit)


class Evaluation(NamedTuple):
    """What a plan costs, and how each switch fares under it."""

    cost: float
    violation: Floats  # (m,) its overloads, each in units of that load, plus its cells on islands
    moved: Floats  # (m,) the moved cells on it
    room: Floats  # (m,) its spare capacity, which is negative if it is overloaded


def cut_out(
    network: Network, cells: Ints, switches: Ints, max_moves: float, scratch: Ints
) -> Level:
    """The problem of placing `cells` on `switches`. `scratch` is (n,) and all -1."""
    rule = network.contiguity
    ruled_switches = switches if rule.applies else switches[:0]
    options = choices(network, cells, switches.reshape(1, -1))
    return Level(
        use=network.use[cells],
        limit=network.limit[switches],
        graph=subgraph(network.graph, cells, scratch),
        cabling=options.cost,
        moves=options.moves,
        homed=network.homes.start[cells + 1] - network.homes.start[cells],
        is_root=_root_table(network.roots, cells, ruled_switches),
        max_moves=float(max_moves),
        contiguity=Contiguity(
            part=rule.part[cells],
            quota=rule.quota[ruled_switches],
            rooted=rule.rooted[ruled_switches],
        ),
    )


def evaluate_plan(level: Level, plan: Ints, load_unit: Floats) -> Evaluation:
    """Score a plan. An overload counts as a multiple of `load_unit` (d,)."""
    cost, load, moves = _totals(level, plan)
    room = level.limit - load
    violation = (np.maximum(-room, 0) / load_unit).sum(axis=1)
    if level.contiguity.applies:
        is_root = level.is_root[np.arange(level.n), plan]
        on_island = island_cells(level.graph, level.contiguity, plan, is_root)
        violation += np.bincount(plan, on_island, level.m)
    moved = np.bincount(plan, moves, level.m).astype(float)
    return Evaluation(cost=cost, violation=violation, moved=moved, room=room[:, 0])


@jit
def contract(level: Level, owner: Ints, leader: Ints) -> Level:
    """Return the level in which the cells that have the same `owner` (n,) are one cell.

    `leader` names one cell of each owner. A cell may be `LEFT_OUT` if it has no edges.
    """
    n = leader.size
    m, d = level.limit.shape
    use = np.zeros((n, d))
    cabling = np.zeros((n, m))
    moves = np.zeros((n, m), dtype=np.int32)
    homed = np.zeros(n, dtype=np.int32)
    is_root = np.zeros((n, level.is_root.shape[1]), dtype=np.bool_)
    part = np.empty(n, dtype=np.int32)
    for cell in range(owner.size):
        if owner[cell] == LEFT_OUT:
            continue
        cluster = as_index(owner[cell])
        add_cell(use, level.use, cell, cluster)
        homed[cluster] += level.homed[cell]
        part[cluster] = level.contiguity.part[leader[cluster]]
        for switch in range(m):
            cabling[cluster, switch] += level.cabling[cell, switch]
            moves[cluster, switch] += level.moves[cell, switch]
        for switch in range(is_root.shape[1]):
            is_root[cluster, switch] |= level.is_root[cell, switch]
    return Level(
        use=use,
        limit=level.limit,
        graph=_contract_graph(level.graph, owner, n),
        cabling=cabling,
        moves=moves,
        homed=homed,
        is_root=is_root,
        max_moves=level.max_moves,
        contiguity=Contiguity(part, level.contiguity.quota, level.contiguity.rooted),
    )


@jit
def _root_table(roots: Lists, cells: Ints, switches: Ints) -> Bools:
    """Return, for each of `cells` and `switches`, whether the cell is a root there."""
    is_root = np.zeros((cells.size, switches.size), dtype=np.bool_)
    if not switches.size:
        return is_root
    for row, cell in enumerate(cells):
        for entry in range(roots.start[cell], roots.start[cell + 1]):
            for column in range(switches.size):
                is_root[row, column] |= switches[column] == roots.item[entry]
    return is_root


@jit
def _contract_graph(fine: Graph, owner: Ints, clusters: int) -> Graph:
    """Return the graph of the clusters. Parallel edges add up, and those inside one vanish."""
    first_member = np.full(clusters, -1, dtype=np.int32)
    next_member = np.empty(owner.size, dtype=np.int32)
    for cell, cluster in enumerate(owner):
        if cluster != LEFT_OUT:
            next_member[cell] = first_member[cluster]
            first_member[cluster] = cell

    start = np.zeros(clusters + 1, dtype=np.int32)
    neighbour = np.empty(fine.weight.size, dtype=np.int32)
    weight = np.zeros(fine.weight.size)
    touch = np.zeros(fine.weight.size, dtype=np.bool_)
    latest_edge_to = np.full(clusters, -1, dtype=np.int32)
    count = 0
    for cluster in range(clusters):
        first_edge = count
        cell = first_member[cluster]
        while cell >= 0:
            for edge in edges_of(fine, cell):
                other = as_index(owner[neighbour_at(fine, edge)])
                if other == cluster:
                    continue
                if latest_edge_to[other] < first_edge:  # this cluster has no edge to it yet
                    latest_edge_to[other] = count
                    neighbour[count] = other
                    count += 1
                merged = as_index(latest_edge_to[other])
                weight[merged] += fine.weight[edge]
                touch[merged] |= fine.touch[edge]
            cell = next_member[cell]
        start[cluster + 1] = count
    return Graph(start, neighbour[:count].copy(), weight[:count].copy(), touch[:count].copy())


@jit
def _totals(level: Level, plan: Ints) -> tuple[float, Floats, Ints]:
    """Return a plan's cost, the (m, d) loads of the switches and the (n,) moves of the cells."""
    graph = level.graph
    cost = 0.0
    load = np.zeros(level.limit.shape)
    moves = np.empty(plan.size, dtype=np.int32)
    for cell in range(plan.size):
        switch = as_index(plan[cell])
        cost += level.cabling[cell, switch]
        moves[cell] = level.moves[cell, switch]
        add_cell(load, level.use, cell, switch)
        for edge in edges_of(graph, cell):
            if plan[neighbour_at(graph, edge)] != switch:
                cost += graph.weight[edge] / 2  # the other half is paid from the far end
    return cost, load, moves
