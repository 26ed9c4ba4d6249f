"""Contiguity inside a search: which cells break the rule, how to mend that, and safe moves."""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.network import Graph, Wholeness
from cellassign_cli.solvers.kernels.jit import jit, kernel

LONGEST_DETOUR = 48  # cells searched for a way round a cell that wants to leave
CORRIDORS = 20  # the most that one mending lays


def strays(graph: Graph, rule: Wholeness, plan: Ints, stays: Bools, claim: Floats) -> Bools:
    """Mark the cells of the pieces that break the rule.

    `stays` marks the cells that are on their switch of today. Where a switch has too many
    pieces, those with the least `claim` in all are marked.
    """
    piece, first = _pieces(graph, plan)
    switch = plan[first]
    broken = rule.rooted[switch] & (np.bincount(piece, stays) == 0)
    kind = rule.part[first].astype(np.int64) * rule.quota.size + switch
    order = np.lexsort((-np.bincount(piece, claim), broken, kind))
    rank = np.arange(kind.size) - np.searchsorted(kind[order], kind[order])
    broken[order] |= rank >= rule.quota[switch[order]]
    return broken[piece]


def mended(graph: Graph, rule: Wholeness, plan: Ints, stays: Bools, allowed: Bools) -> Ints:
    """The plan with each island shared out among the switches around it, whatever their loads.

    An island that may not leave its switch gets a corridor instead. `stays` and `allowed` have a
    row for each cell and a column for each switch.
    """
    plan, cells = plan.copy(), np.arange(plan.size)
    claim = 1 / allowed.sum(axis=1) ** 8.0 + 1e-6  # a piece with a pinned cell is kept
    for _ in range(CORRIDORS):
        stray = strays(graph, rule, plan, stays[cells, plan], claim)
        if not stray.any() or not _absorb(graph, plan, stray, allowed):
            break
        if not _lay_corridor(graph, plan, stray, allowed):
            break
    return plan


@kernel
def may_move(
    graph: Graph, plan: Ints, cell: int, target: int, moves: Ints, real: Ints, work: Ints
) -> bool:
    """Whether a cell touches `target`, and the rest of its piece holds together and keeps a root.

    A root is a cell that stays: `moves[root, switch] < real[root]`. `work` has two rows of n, and
    the first is all 0.
    """
    switch, seen, queue, missing, touches = plan[cell], work[0], work[1], 0, False
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        touches |= graph.touch[edge] and plan[graph.neighbour[edge]] == target
    if not touches:
        return False
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        if graph.touch[edge] and plan[graph.neighbour[edge]] == switch:
            queue[0], seen[graph.neighbour[edge]], missing = graph.neighbour[edge], -1, missing + 1
    if missing == 0:
        return True
    seen[cell] = seen[queue[0]] = 1
    head, tail, missing, rootless = 0, 1, missing - 1, moves[cell, switch] < real[cell]
    while head < min(tail, LONGEST_DETOUR) and (missing or rootless):
        here, head = queue[head], head + 1
        rootless &= moves[here, switch] == real[here]
        for edge in range(graph.start[here], graph.start[here + 1]):
            other = graph.neighbour[edge]
            if graph.touch[edge] and plan[other] == switch and seen[other] <= 0:
                missing += seen[other]
                seen[other], queue[tail], tail = 1, other, tail + 1
    for i in range(tail):
        seen[queue[i]] = 0
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        seen[graph.neighbour[edge]] = 0
    seen[cell] = 0
    return missing == 0 and not rootless


@jit
def _pieces(graph: Graph, plan: Ints) -> tuple[Ints, Ints]:
    """Each cell's piece, and each piece's first cell."""
    piece, count = np.full(plan.size, -1, dtype=np.int32), 0
    queue, first = np.empty(plan.size, dtype=np.int32), np.empty(plan.size, dtype=np.int32)
    for seed in range(plan.size):
        if piece[seed] < 0:
            piece[seed], first[count], queue[0] = count, seed, seed
            head, tail, count = 0, 1, count + 1
            while head < tail:
                cell, head = queue[head], head + 1
                for edge in range(graph.start[cell], graph.start[cell + 1]):
                    other = graph.neighbour[edge]
                    if graph.touch[edge] and piece[other] < 0 and plan[other] == plan[seed]:
                        piece[other], queue[tail], tail = piece[seed], other, tail + 1
    return piece, first[:count]


@jit
def _absorb(graph: Graph, plan: Ints, stray: Bools, allowed: Bools) -> int:
    """Grow the other pieces into the strays, and return how many strays remain."""
    queue, head, tail = np.empty(plan.size, dtype=np.int32), 0, 0
    for cell in range(plan.size):
        if not stray[cell]:
            queue[tail], tail = cell, tail + 1
    while head < tail:
        cell, head = queue[head], head + 1
        for edge in range(graph.start[cell], graph.start[cell + 1]):
            other = graph.neighbour[edge]
            if graph.touch[edge] and stray[other] and allowed[other, plan[cell]]:
                plan[other], stray[other], queue[tail], tail = plan[cell], False, other, tail + 1
    return plan.size - tail


@jit
def _lay_corridor(graph: Graph, plan: Ints, stray: Bools, allowed: Bools) -> bool:
    """Join a stray to a sound piece of its switch by a shortest path, if any has one."""
    queue, before = np.empty(plan.size, dtype=np.int32), np.full(plan.size, -1, dtype=np.int32)
    for seed in range(plan.size):
        if not stray[seed] or before[seed] >= 0:
            continue
        head, tail, switch, queue[0], before[seed] = 0, 1, plan[seed], seed, seed
        while head < tail:
            cell, head = queue[head], head + 1
            if plan[cell] == switch and not stray[cell]:
                while cell != seed:
                    plan[cell], cell = switch, before[cell]
                return True
            for edge in range(graph.start[cell], graph.start[cell + 1]):
                other = graph.neighbour[edge]
                if graph.touch[edge] and before[other] < 0 and allowed[other, switch]:
                    before[other], queue[tail], tail = cell, other, tail + 1
    return False
