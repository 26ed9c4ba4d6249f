"""Tree cuts: a region that is too heavy cannot be whole.

The programme likes to put a fraction of a whole region on a switch, which splits no pair. Take
choices whose loads together exceed a limit by E, and join them in a forest of neighbours. If the
root r is taken, a load of at least E is not; and each choice that is not taken lies below a split
pair, or below the top of a tree that is not taken. So

    x[r] <= sum over those places of min(load below / E, 1) * (split or not taken there).
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.exact.cuts.knapsack import ZERO, Cut, Knapsack, fractional
from cellassign_cli.solvers.exact.programme import EPSILON

ROOTS, SIZES = 6, 4
STEP = 1e-7  # added to each link, so that short paths win and a parent is nearer than its child
LEAST_VIOLATION = 1e-3


def tree_cuts(row: Knapsack, pairs: np.ndarray, point: Floats) -> Iterator[Cut]:
    """`pairs` has rows a, b and d: the columns of each d >= x[a] - x[b] with both x in use."""
    used = row.x > ZERO
    row = Knapsack(row.columns[used], row.use[used], row.room, row.x[used])
    pairs = pairs[:, np.isin(pairs[:2], row.columns).all(axis=0)]
    forest = _Forest(row, pairs, point)
    partial = fractional(row.x)
    partial = partial[np.argsort(-row.use[partial], kind="stable")]
    roots = partial[np.unique(row.x[partial].round(6), return_index=True)[1]]
    for root in roots[np.argsort(np.abs(row.x[roots] - 0.5), kind="stable")[:ROOTS]]:
        yield from forest.cut_from(root)


class _Forest:
    """Shortest paths, where a link is as long as the point splits it.

    Node `top` stands above every tree; its link to a choice is as long as that is not taken.
    """

    def __init__(self, row: Knapsack, pairs: np.ndarray, point: Floats) -> None:
        self.row, self.top = row, row.x.size
        (a, b), d, x = np.searchsorted(row.columns, pairs[:2]), pairs[2], row.x
        tail = np.concatenate([a, b, np.full(self.top, self.top)])
        head = np.concatenate([b, a, np.arange(self.top)])
        length = np.concatenate([point[d], point[d] + x[b] - x[a], 1 - x])
        shape = (self.top + 1, self.top + 1)
        self._graph = sparse.csr_array((np.maximum(length, 0) + STEP, (tail, head)), shape=shape)
        self._from_top = dijkstra(self._graph, indices=self.top, return_predecessors=True)
        links = zip(a.tolist(), b.tolist(), strict=True)
        self._d = dict(zip(links, d.tolist(), strict=True))

    def cut_from(self, root: int) -> Iterator[Cut]:
        """The most violated cut among a few sizes of the forest, if any is violated."""
        row, from_root = self.row, dijkstra(self._graph, indices=root, return_predecessors=True)
        nearer = from_root[0] < self._from_top[0]
        distance = np.where(nearer, from_root[0], self._from_top[0])
        parent = np.where(nearer, from_root[1], self._from_top[1])
        parent[root] = self.top
        order = np.argsort(distance[:-1], kind="stable")
        order = order[distance[order] < row.x[root] - LEAST_VIOLATION]
        length = distance[order] - distance[parent[order]]
        excess = row.use[order].cumsum() * (1 - (order.size + 2) * EPSILON) - row.room
        if not (overloads := np.flatnonzero(excess > 0)).size:
            return
        best, most = None, LEAST_VIOLATION
        for last in np.unique(np.linspace(overloads[0], overloads[-1], SIZES).astype(int)):
            nodes = order[: last + 1]
            weights = np.minimum(self._loads_below(nodes, parent) / excess[last], 1)
            if (violation := row.x[root] - weights @ length[: last + 1]) > most:
                best, most = (nodes, weights), violation
        if best:
            yield self._cut(root, parent, *best)

    def _loads_below(self, nodes: np.ndarray, parent: np.ndarray) -> Floats:
        """Rounded up. A parent comes before its children in `nodes`."""
        below = [*self.row.use.tolist(), 0.0]
        for node, above in zip(nodes[::-1].tolist(), parent[nodes[::-1]].tolist(), strict=True):
            below[above] += below[node]
        return np.array(below)[nodes] * (1 + (nodes.size + 4) * EPSILON)

    def _cut(self, root: int, parent: np.ndarray, nodes: np.ndarray, weights: Floats) -> Cut:
        weights = np.ceil(weights * 2**24) / 2**24  # so that every sum of them is exact
        column, upper = self.row.columns.tolist(), 0.0
        terms = [(column[root], 1.0)]
        places = zip(nodes.tolist(), parent[nodes].tolist(), weights.tolist(), strict=True)
        for node, above, weight in places:
            if node == root:
                continue
            if above == self.top:
                terms.append((column[node], weight))
                upper += weight
            elif (above, node) in self._d:
                terms.append((self._d[above, node], -weight))
            else:  # max(x[b] - x[a], 0) = d + x[b] - x[a]
                terms.append((self._d[node, above], -weight))
                terms += [(column[above], -weight), (column[node], weight)]
        columns, values = zip(*terms, strict=True)
        return Cut(np.array(columns), np.array(values), upper)
