"""Coarsening: merge strongly tied cells into clusters, with some chance, level by level."""

import math
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.graph import Graph, as_index, edges_of, has_edges, neighbour_at
from cellassign_cli.solvers.forms.level import Level, contract
from cellassign_cli.solvers.forms.limits import floor_columns
from cellassign_cli.solvers.kernels.jit import inline, jit
from cellassign_cli.solvers.kernels.random import RandomState, uniform

# A level aims to keep this share of the cells of the one before. More makes more levels, which
# refine more gently but take longer.
TARGET_KEPT_SHARE = 0.35
# Coarsening ends when a level would keep more than this share, as it is not worth annealing.
MOST_KEPT_SHARE = 0.9
# Clusters are sized by the load of a full switch: the largest limit, but at most this many times
# the mean load.
MOST_OVER_MEAN_LOAD = 2
# A cluster may hold this many times an even share of that load on the coarsest level. Heavier ones
# keep towns together, but are harder to fit on the switches.
HEAVIEST_CLUSTER = 4.0
# Nor may it hold more than this share of that load, or of the limit on moves.
LARGEST_LIMIT_SHARE = 0.7
# A tie is underrated by up to this share, at random, so that no two cycles coarsen alike.
RATING_NOISE = 0.3
# A cell's turn to merge is put off by a random factor from 1 to 1 + this, for the same reason.
ORDER_NOISE = 2.0
TINY = 1e-300  # stands in for 0 as a divisor


class Coarsening(NamedTuple):
    """A level, and how it was made from the next finer one."""

    level: Level
    owner: Ints  # for each cell of the finer level, its cluster in this one
    leader: Ints  # for each cluster, one of its cells in the finer level


class ClusterLimits(NamedTuple):
    """The most that one cluster may hold."""

    use: Floats  # (d,)
    homed: float  # cells with a switch today, all of which move when the cluster does


class Clusters(NamedTuple):
    """Clusters as they grow. Each is known by its leader, the cell that the others joined."""

    leader: Ints  # (n,) the leader of each cell's cluster
    use: Floats  # (n, d) this and the following are valid in the rows of leaders
    homed: Ints  # (n,)
    size: Floats  # (n,) how many cells of the finest level it holds
    appeal: Floats  # (n,) 1 / √size, by which ties to it are scaled so that clusters grow evenly


def coarsen(
    level: Level, kind: np.ndarray, cells_per_switch: float, greed: float, random: RandomState
) -> list[Coarsening]:
    """The level itself, and then ever coarser ones down to about `cells_per_switch`.

    Only cells that touch and have the same `kind` merge. The nearer `greed` is to 1, the more
    the strongest ties merge first. Cells without edges never merge, and are not counted.
    """
    load = has_edges(level.graph) @ level.use
    is_floor = floor_columns(level.use, level.limit)
    switches = level.m if is_floor.any() else _switches_needed(level, load)
    switch_load = np.minimum(level.limit.max(axis=0), MOST_OVER_MEAN_LOAD * load / switches)
    share = min(HEAVIEST_CLUSTER / cells_per_switch, LARGEST_LIMIT_SHARE)
    limits = ClusterLimits(
        use=np.where(is_floor, np.inf, share * switch_load),
        homed=max(LARGEST_LIMIT_SHARE * level.max_moves, 1.0),
    )
    fewest_cells = cells_per_switch * switches
    cells = np.arange(level.n, dtype=np.int32)
    hierarchy = [Coarsening(level=level, owner=cells, leader=cells)]
    size = np.ones(level.n)
    while True:
        count = np.count_nonzero(has_edges(level.graph))
        if count * MOST_KEPT_SHARE <= fewest_cells:
            return hierarchy
        merges = int(count - max(TARGET_KEPT_SHARE * count, fewest_cells))
        order = np.argsort(_merging_turns(level.graph, size, greed, random))
        owner, leader, size = _cluster(level, kind, size, limits, order, merges, random)
        if level.n - leader.size < (1 - MOST_KEPT_SHARE) * count:
            return hierarchy
        level = contract(level, owner, leader)
        kind = kind[leader]
        hierarchy.append(Coarsening(level=level, owner=owner, leader=leader))


def _switches_needed(level: Level, load: Floats) -> int:
    """How many average switches it takes to carry `load` (d,). A district needs only a few."""
    mean_limit = np.minimum(level.limit, level.use.sum(axis=0)).sum(axis=0) / level.m
    needed = (load / np.maximum(mean_limit, TINY)).max()
    return math.ceil(min(max(needed, 1), level.m))


@jit
def _merging_turns(graph: Graph, size: Floats, greed: float, random: RandomState) -> Floats:
    """Return a key for each cell; the lowest merges first.

    Small cells are early and, as far as `greed` is near 1, so are those with one strong tie.
    """
    turn = np.empty(size.size)
    appeal = 1 / np.sqrt(size)
    for cell in range(size.size):
        strongest = TINY
        for edge in edges_of(graph, cell):
            strongest = max(strongest, graph.weight[edge] * appeal[neighbour_at(graph, edge)])
        turn[cell] = (1 + ORDER_NOISE * uniform(random)) * size[cell] / strongest**greed
    return turn


@jit
def _cluster(
    level: Level,
    kind: np.ndarray,
    size: Floats,
    limits: ClusterLimits,
    order: np.ndarray,
    merges: int,
    random: RandomState,
) -> tuple[Ints, Ints, Floats]:
    """Let the cells, in `order`, join the cluster that each is most tied to, up to `merges` times.

    Return the `owner` and `leader` of a `Coarsening`, and the size of each cluster.
    """
    n = size.size
    clusters = Clusters(
        leader=np.arange(n, dtype=np.int32),
        use=level.use.copy(),
        homed=level.homed.copy(),
        size=size.copy(),
        appeal=1 / np.sqrt(size),
    )
    has_followers = np.zeros(n, dtype=np.bool_)
    weight_to = np.zeros(n)
    for turn in range(n):
        cell = as_index(order[turn])
        if merges == 0:
            break
        if has_followers[cell]:
            continue
        leader = _best_cluster(level.graph, kind, clusters, limits, cell, weight_to, random)
        if leader != cell:
            clusters.leader[cell] = leader
            for column in range(limits.use.size):
                clusters.use[leader, column] += clusters.use[cell, column]
            clusters.homed[leader] += clusters.homed[cell]
            clusters.size[leader] += clusters.size[cell]
            clusters.appeal[leader] = 1 / np.sqrt(clusters.size[leader])
            has_followers[leader] = True
            merges -= 1

    owner = np.empty(n, dtype=np.int32)
    leaders = np.empty(n, dtype=np.int32)
    sizes = np.empty(n)
    count = 0
    for cell in range(n):
        if clusters.leader[cell] == cell:
            owner[cell] = count
            leaders[count] = cell
            sizes[count] = clusters.size[cell]
            count += 1
    for cell in range(n):
        owner[cell] = owner[clusters.leader[cell]]
    return owner, leaders[:count], sizes[:count]


@inline
def _best_cluster(
    graph: Graph,
    kind: np.ndarray,
    clusters: Clusters,
    limits: ClusterLimits,
    cell: int,
    weight_to: Floats,
    random: RandomState,
) -> int:
    """Return the leader of the best cluster that a cell may join, or the cell if there is none.

    `weight_to` is scratch space. It must be all 0, and is left so.
    """
    for edge in edges_of(graph, cell):
        weight_to[as_index(clusters.leader[neighbour_at(graph, edge)])] += graph.weight[edge]
    best = cell
    best_rating = -1.0
    for edge in edges_of(graph, cell):
        leader = as_index(clusters.leader[neighbour_at(graph, edge)])
        rating = weight_to[leader] * clusters.appeal[leader]
        if rating > best_rating and graph.touch[edge] and kind[leader] == kind[cell]:
            rating *= 1 - RATING_NOISE * uniform(random)
            if rating > best_rating and _fit_together(clusters, limits, cell, leader):
                best = leader
                best_rating = rating
    for edge in edges_of(graph, cell):
        weight_to[as_index(clusters.leader[neighbour_at(graph, edge)])] = 0.0
    return best


@inline
def _fit_together(clusters: Clusters, limits: ClusterLimits, cell: int, leader: int) -> bool:
    for column in range(limits.use.size):
        if clusters.use[cell, column] + clusters.use[leader, column] > limits.use[column]:
            return False
    return clusters.homed[cell] + clusters.homed[leader] <= limits.homed
