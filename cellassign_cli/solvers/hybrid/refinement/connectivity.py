"""Tests of whether a move keeps a plan contiguous. `forms/contiguity.py` has the terms.

The local test, `touches` and `may_leave`, is quick at any size, but refuses every move that makes
a new piece, even one that the rule allows. `keeps_rule` is exact, and reads every cell.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.graph import Graph, as_index, edges_of, neighbour_at
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.kernels.jit import inline, jit, kernel

# The search for a way round a leaving cell gives up after this many cells, and refuses the move.
# A longer one allows more moves, but makes each refusal slower.
LONGEST_DETOUR = 48

UNSEEN = 0
WANTED = 1  # a cell that the search must reach
REACHED = 2


class SearchSpace(NamedTuple):
    """Scratch space for a breadth-first search."""

    mark: Ints  # (n,) all `UNSEEN` between searches
    queue: Ints  # (n,)


@jit
def new_search_space(n: int) -> SearchSpace:
    """Return the space for searches among n cells."""
    return SearchSpace(mark=np.zeros(n, dtype=np.int32), queue=np.zeros(n, dtype=np.int32))


@inline
def touches(graph: Graph, plan: Ints, cell: int, switch: int) -> bool:
    """Return whether a cell touches one that is on `switch`."""
    for edge in edges_of(graph, cell):
        if graph.touch[edge] and plan[neighbour_at(graph, edge)] == switch:
            return True
    return False


@kernel
def may_leave(graph: Graph, plan: Ints, cell: int, is_root: Bools, space: SearchSpace) -> bool:
    """Return whether the rest of a cell's piece holds together without it, and keeps a root.

    `is_root` is the `Level`'s. Only `space` is changed. A piece of one cell may always vanish.
    """
    switch = as_index(plan[cell])
    mark = space.mark
    queue = space.queue

    # The piece holds together if one of the cell's neighbours in it reaches all the others.
    wanted = 0
    for edge in edges_of(graph, cell):
        other = neighbour_at(graph, edge)
        if graph.touch[edge] and plan[other] == switch:
            mark[other] = WANTED
            wanted += 1
            queue[0] = other
    if wanted == 0:
        return True
    mark[cell] = REACHED
    mark[queue[0]] = REACHED
    wanted -= 1

    needs_root = is_root[cell, switch]  # it may be the only root
    head = 0
    tail = 1
    while head < min(tail, LONGEST_DETOUR) and (wanted > 0 or needs_root):
        here = as_index(queue[head])
        head += 1
        if is_root[here, switch]:
            needs_root = False
        for edge in edges_of(graph, here):
            other = neighbour_at(graph, edge)
            if graph.touch[edge] and plan[other] == switch and mark[other] != REACHED:
                if mark[other] == WANTED:
                    wanted -= 1
                mark[other] = REACHED
                queue[tail] = other
                tail += 1

    for place in range(tail):
        mark[as_index(queue[place])] = UNSEEN
    for edge in edges_of(graph, cell):
        mark[neighbour_at(graph, edge)] = UNSEEN
    mark[cell] = UNSEEN
    return wanted == 0 and not needs_root


@kernel
def keeps_rule(level: Level, plan: Ints, switch: int, part: int, space: SearchSpace) -> bool:
    """Return whether a switch has no island in one connected part of the network.

    So it has at most its quota of pieces there, each with a root if it needs one. Only `space` is
    changed.
    """
    graph = level.graph
    rule = level.contiguity
    pieces = 0
    has_rootless_piece = False
    for seed in range(plan.size):
        if plan[seed] != switch or rule.part[seed] != part or space.mark[seed] == REACHED:
            continue
        pieces += 1
        has_root = False
        space.mark[seed] = REACHED
        space.queue[0] = seed
        head = 0
        tail = 1
        while head < tail:
            here = as_index(space.queue[head])
            head += 1
            if level.is_root[here, switch]:
                has_root = True
            for edge in edges_of(graph, here):
                other = neighbour_at(graph, edge)
                if graph.touch[edge] and plan[other] == switch and space.mark[other] != REACHED:
                    space.mark[other] = REACHED
                    space.queue[tail] = other
                    tail += 1
        if not has_root:
            has_rootless_piece = True
    for cell in range(plan.size):
        space.mark[cell] = UNSEEN
    return pieces <= rule.quota[switch] and not (rule.rooted[switch] and has_rootless_piece)
