"""The sets of plans that are still to be searched, and which comes next."""

import heapq
import math
from itertools import count

from cellassign_cli.solvers.exact.branching import Node

MOST_BYTES = 300e6
PLUNGE = 0.5  # of the gap: a child this near to the least bound is taken at once


class Frontier:
    """The least bound first, with plunges that find plans; depth first when memory runs short."""

    def __init__(self, node_bytes: int) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._room, self._ticket = MOST_BYTES // (node_bytes + 1000), count(step=-1)

    def __bool__(self) -> bool:
        return bool(self._heap or self._stack)

    def bound(self) -> float:
        """The least bound; infinite if nothing is left."""
        nodes = [*self._stack, *(entry[2] for entry in self._heap[:1])]
        return min((node.bound for node in nodes), default=math.inf)

    def add(self, nodes: list[Node], ceiling: float) -> None:
        """The last is preferred."""
        nodes = [node for node in nodes if node.bound < ceiling]
        if len(self._heap) >= self._room:
            self._stack += nodes
            return
        least = min([self.bound(), *(node.bound for node in nodes)])
        if nodes and nodes[-1].bound - least <= PLUNGE * (ceiling - least):
            self._stack.append(nodes.pop())
        for node in nodes:
            heapq.heappush(self._heap, (node.bound, next(self._ticket), node))

    def take(self) -> Node:
        """Remove the next."""
        return self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
