"""The nodes of the search, which are sets of plans, and the order of those that wait.

Taking the node with the least bound first (best-first) gives the smallest tree. Going on with a
child of the last node (plunging) finds plans sooner, and its LP is quicker to solve. We plunge
while the child's bound is near the least, and search depth-first when memory runs short.
"""

import heapq
import math
from itertools import count
from typing import Any, NamedTuple

from cellassign_cli.problem.arrays import Bools

# The two directions of a branch on the variable x that puts a cell on a switch.
DOWN = 0  # x = 0: the cell may not take the switch
UP = 1  # x = 1: it must

MOST_BYTES = 300e6  # for the nodes that wait in best-first order
NODE_OVERHEAD_BYTES = 1000  # of Python's objects, beside a node's arrays
# The gap runs from the least bound to the cutoff. A child within this share of it is plunged into.
PLUNGE_SHARE = 0.5


class Branch(NamedTuple):
    """How a node came from its parent, so that the gain in bound can be noted once it is known."""

    direction: int
    cell: int
    switch: int
    distance: float  # from the x of the parent's LP solution to 0 or 1
    parent_bound: float


class Node(NamedTuple):
    """The plans that use only open x of a linear programme. None costs less than `bound`."""

    bound: float
    is_open: Bools  # for each x, whether it may still be 1
    basis: Any = None  # the parent's simplex basis, from which to solve this node
    branch: Branch | None = None  # None for the root


class _Waiting(NamedTuple):
    """An entry of the heap, which compares its fields in this order."""

    bound: float
    tie_break: int  # falls with each entry, so that the newest of equal bounds is first
    node: Node


class Frontier:
    """The waiting nodes of one tree. It is true while there are any."""

    def __init__(self, node_bytes: int) -> None:
        self._heap: list[_Waiting] = []
        self._stack: list[Node] = []  # these go before all that are in the heap
        self._heap_capacity = MOST_BYTES // (node_bytes + NODE_OVERHEAD_BYTES)
        self._tie_breaks = count(step=-1)

    def __bool__(self) -> bool:
        return bool(self._heap or self._stack)

    def bound(self) -> float:
        """The least bound of any waiting node; infinite if there is none."""
        bounds = [node.bound for node in self._stack]
        if self._heap:
            bounds.append(self._heap[0].bound)
        return min(bounds, default=math.inf)

    def add(self, children: list[Node], cutoff: float) -> None:
        """Add those whose bound is below `cutoff`. The last of them is the one to plunge into."""
        children = [child for child in children if child.bound < cutoff]
        if len(self._heap) >= self._heap_capacity:
            self._stack += children
            return
        least = min([self.bound(), *(child.bound for child in children)])
        if children and children[-1].bound - least <= PLUNGE_SHARE * (cutoff - least):
            self._stack.append(children.pop())
        for child in children:
            entry = _Waiting(bound=child.bound, tie_break=next(self._tie_breaks), node=child)
            heapq.heappush(self._heap, entry)

    def take(self) -> Node:
        """Remove and return the node that is to be solved next."""
        return self._stack.pop() if self._stack else heapq.heappop(self._heap).node
