"""The rule of contiguity as solvers see it, and which cells of a plan break it.

A *piece* is a connected set of touching cells on one switch. A *root* is a cell that stays on its
switch of today, unless it is a stray that must be mended. An *island* is a piece that breaks the
rule. `problem/contiguity.py` states the same rule for the scorer, and shares no code with this.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.graph import Graph, edges_of, neighbour_at
from cellassign_cli.solvers.kernels.jit import jit


class Contiguity(NamedTuple):
    """How many pieces each switch may have. Without the rule, `quota` and `rooted` are empty."""

    part: Ints  # (n,) the part of the network that a cell lies in; each part has its own count
    quota: Ints  # (m,) how many pieces a switch may have in one part
    rooted: Bools  # (m,) whether each piece of the switch must hold a root

    @property
    def applies(self) -> bool:
        """Whether plans must be contiguous."""
        return self.quota.size > 0


class Pieces(NamedTuple):
    """The pieces of a plan, numbered from 0."""

    of_cell: Ints  # (n,)
    first_cell: Ints  # (pieces,)


def no_contiguity(n: int) -> Contiguity:
    """The absence of the rule, for n cells."""
    return Contiguity(
        part=np.zeros(n, dtype=np.int32),
        quota=np.zeros(0, dtype=np.int32),
        rooted=np.zeros(0, dtype=bool),
    )


def island_cells(
    graph: Graph, rule: Contiguity, plan: Ints, is_root: Bools, worth: Floats | None = None
) -> Bools:
    """For each cell, whether it lies on an island.

    Where a switch has too many pieces, it keeps those whose cells have the most `worth` in all.
    By default each cell is worth 1.
    """
    pieces = find_pieces(graph, plan)
    switch = plan[pieces.first_cell]
    roots = np.bincount(pieces.of_cell, is_root)
    is_island = rule.rooted[switch] & (roots == 0)

    # The pieces of one switch in one part compete for its quota. Sort each such contest.
    contest = rule.part[pieces.first_cell].astype(np.int64) * rule.quota.size + switch
    order = np.lexsort((-np.bincount(pieces.of_cell, worth), is_island, contest))
    place_in_contest = np.arange(order.size) - np.searchsorted(contest[order], contest[order])
    is_island[order] |= place_in_contest >= rule.quota[switch[order]]
    return is_island[pieces.of_cell]


@jit
def find_pieces(graph: Graph, plan: Ints) -> Pieces:
    """Return the pieces of a plan, by a breadth-first search from each cell that has none yet."""
    piece = np.full(plan.size, -1, dtype=np.int32)
    first_cell = np.empty(plan.size, dtype=np.int32)
    queue = np.empty(plan.size, dtype=np.int32)
    count = 0
    for seed in range(plan.size):
        if piece[seed] >= 0:
            continue
        piece[seed] = count
        first_cell[count] = seed
        queue[0] = seed
        head = 0
        tail = 1
        while head < tail:
            cell = queue[head]
            head += 1
            for edge in edges_of(graph, cell):
                other = neighbour_at(graph, edge)
                if graph.touch[edge] and piece[other] < 0 and plan[other] == plan[seed]:
                    piece[other] = count
                    queue[tail] = other
                    tail += 1
        count += 1
    return Pieces(piece, first_cell[:count])
