"""Coarsen: merge strongly tied cells, at random, level by level."""

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.level import Level, contract, index
from cellassign_cli.solvers.forms.network import Graph
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState, uniform

SHRINKAGE, LEAST_SHRINKAGE = 0.35, 0.9  # the share of the cells that a level keeps
HEAVIEST = 4.0  # a merged cell, against the mean one of the coarsest level
LARGEST_SHARE = 0.7  # of any limit, for one merged cell
NOISE = 0.3  # the share by which a tie may be underrated


def coarsen(
    level: Level, kind: np.ndarray, grain: float, greed: float, random: RandomState
) -> list[tuple[Level, Ints, Ints]]:
    """The level and ever coarser ones, down to about `grain` cells for each switch.

    Only cells that touch and are of one `kind` merge. Each level comes with the owner of every
    cell of the level before, and with one such cell for each of its own.
    """
    cells, tied = np.arange(kind.size, dtype=np.int32), np.diff(level.graph.start) > 0
    load, largest = tied @ level.use, level.limit.max(axis=0)
    roomy = np.minimum(level.limit, level.use.sum(axis=0)).mean(axis=0)
    needed = np.ceil((load / np.maximum(roomy, 1e-300)).max())  # switches, by the tied cells
    m = int(min(max(needed, 1), len(level.limit)))
    heaviest = min(HEAVIEST / grain, LARGEST_SHARE) * np.minimum(largest, 2 * load / m)
    most = np.append(heaviest, max(LARGEST_SHARE * level.max_moves, 1))
    levels, size = [(level, cells, cells)], np.ones(kind.size)
    while (count := np.diff(level.graph.start).nonzero()[0].size) * LEAST_SHRINKAGE > grain * m:
        merges = int(count - max(SHRINKAGE * count, grain * m))
        order = np.argsort(_reluctance(level.graph, size, greed, random)).astype(np.int32)
        owner, leader, size = _cluster(level, kind, size, np.append(most, merges), order, random)
        if kind.size - leader.size < (1 - LEAST_SHRINKAGE) * count:
            break
        level, kind = contract(level, owner, leader), kind[leader]
        levels.append((level, owner, leader))
    return levels


@jit
def _reluctance(graph: Graph, size: Floats, greed: float, random: RandomState) -> Floats:
    """Small cells merge first and, as far as `greed` is near 1, those with one strong tie."""
    reluctance, appeal = np.empty(size.size), 1 / np.sqrt(size)
    for cell in range(size.size):
        strongest = 1e-300
        for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
            strongest = max(strongest, graph.weight[edge] * appeal[index(graph.neighbour[edge])])
        reluctance[cell] = (1 + 2 * uniform(random)) * size[cell] / strongest**greed
    return reluctance


@jit
def _cluster(
    level: Level, kind: np.ndarray, size: Floats, most: Floats, order: Ints, random: RandomState
) -> tuple[Ints, Ints, Floats]:
    """Each cell in turn joins the cluster that it is most tied to, for that cluster's size.

    `most` limits each load of a cluster, then its moves, then the number of merges.
    """
    graph, (n, d), merges = level.graph, level.use.shape, most[-1]
    leader, joined = np.arange(n, dtype=np.int32), np.zeros(n, dtype=np.bool_)
    use, real, size = level.use.copy(), level.real.copy(), size.copy()
    pull, appeal = np.zeros(n), 1 / np.sqrt(size)
    for cell in order:
        if joined[cell] or not merges:
            continue
        first, last = index(graph.start[cell]), index(graph.start[cell + 1])
        for edge in range(first, last):
            pull[index(leader[index(graph.neighbour[edge])])] += graph.weight[edge]
        chosen, strongest = cell, -1.0
        for edge in range(first, last):
            other = leader[index(graph.neighbour[edge])]
            tie = pull[index(other)] * appeal[index(other)]
            if tie > strongest and graph.touch[edge] and kind[other] == kind[cell]:
                tie *= 1 - NOISE * uniform(random)
                fits = real[cell] + real[other] <= most[d]
                for column in range(d):
                    fits &= use[cell, column] + use[other, column] <= most[column]
                if fits and tie > strongest:
                    chosen, strongest = other, tie
        for edge in range(first, last):
            pull[index(leader[index(graph.neighbour[edge])])] = 0.0
        if chosen != cell:
            leader[cell], joined[chosen], merges = chosen, True, merges - 1
            real[chosen], size[chosen] = real[chosen] + real[cell], size[chosen] + size[cell]
            appeal[chosen] = 1 / np.sqrt(size[chosen])
            for column in range(d):
                use[chosen, column] += use[cell, column]
    count, owner = 0, np.empty(n, dtype=np.int32)
    for cell in range(n):
        if leader[cell] == cell:
            owner[cell], order[count], size[count], count = count, cell, size[cell], count + 1
    for cell in range(n):
        owner[cell] = owner[leader[cell]]
    return owner, order[:count], size[:count]
