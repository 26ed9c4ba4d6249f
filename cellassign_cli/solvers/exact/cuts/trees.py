"""Tree cuts: a region that is too heavy for a switch must be split somewhere.

In the linear programme (LP), x[a] is 1 if a cell is on a switch, and for neighbours a and b on the
same switch, d >= x[a] - x[b] pays for splitting them. The LP likes to put the same fraction of a
whole region on a switch, which keeps the limit and pays for no split. These cuts forbid that.

The nodes and trees here are those of the network, not of the search.
Call each x of a limit's row a node. Take nodes whose loads together exceed the limit by E, and join
them in a forest whose links are pairs of neighbours. One tree has the root r. In a plan with
x[r] = 1, nodes with a load of at least E must be 0. Each such node lies at or below a break: a link
from a parent that is 1 to a child that is 0, or the top of another tree that is 0. So

    x[r] <= sum over links and other tops of min(load at or below it / E, 1) * (it is a break).

For a link, "is a break" is max(x[parent] - x[child], 0), and for a top it is 1 - x[top]. We call
its value in the LP's solution the length. Short links make the right side small, so the forest is
made of shortest paths.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.exact.cuts.knapsack import (
    DISTINCT_DIGITS,
    INTEGRALITY,
    Cut,
    Knapsack,
    fractional,
)
from cellassign_cli.solvers.exact.programme import EPSILON

# Trying more of each finds stronger cuts, and takes longer.
ROOTS = 6  # for each limit
FOREST_SIZES = 4  # for each root
EXTRA_LENGTH = 1e-7  # on each link, so that few links win a tie and a parent is nearer than a child
LEAST_VIOLATION = 1e-3  # by which the solution must break a cut
WEIGHT_GRID = 2**24  # weights are rounded up to multiples of 1 over this, so that sums are exact


class Links(NamedTuple):
    """Pairs of neighbours, as the LP's columns in each d >= x[a] - x[b]."""

    a: np.ndarray
    b: np.ndarray
    d: np.ndarray


class _Paths(NamedTuple):
    """Shortest paths from one source, with an entry for each node."""

    distance: Floats
    parent: np.ndarray


def tree_cuts(row: Knapsack, links: Links, point: Floats) -> Iterator[Cut]:
    """At most one cut for each of a few roots. `point` is the LP's whole solution."""
    is_used = row.x > INTEGRALITY
    row = row._replace(columns=row.columns[is_used], use=row.use[is_used], x=row.x[is_used])
    is_in_row = np.isin(links.a, row.columns) & np.isin(links.b, row.columns)
    links = Links(a=links.a[is_in_row], b=links.b[is_in_row], d=links.d[is_in_row])
    graph = _Graph(row, links, point)
    for root in _roots(row):
        cut = graph.cut_from(root)
        if cut:
            yield cut


def _roots(row: Knapsack) -> np.ndarray:
    """The heaviest node for each fractional value of x, as a region shares one value.

    The values nearest to a half are taken.
    """
    partial = fractional(row.x)
    heaviest_first = partial[np.argsort(-row.use[partial], kind="stable")]
    values = row.x[heaviest_first].round(DISTINCT_DIGITS)
    _, first_with_value = np.unique(values, return_index=True)
    roots = heaviest_first[first_with_value]
    return roots[np.argsort(np.abs(row.x[roots] - 0.5), kind="stable")[:ROOTS]]


class _Graph:
    """The nodes of one row, numbered by their place in it, and the lengths of their links.

    One further node, `above_all`, has a link of length 1 - x to every other. A node that is reached
    through that link is the top of a tree.
    """

    def __init__(self, row: Knapsack, links: Links, point: Floats) -> None:
        self._row = row
        self._above_all = row.x.size
        nodes = np.arange(row.x.size)
        a = np.searchsorted(row.columns, links.a)
        b = np.searchsorted(row.columns, links.b)
        a_to_b = point[links.d]
        b_to_a = point[links.d] + row.x[b] - row.x[a]  # at least max(x[b] - x[a], 0)
        tail = np.concatenate([a, b, np.full(nodes.size, self._above_all)])
        head = np.concatenate([b, a, nodes])
        length = np.maximum(np.concatenate([a_to_b, b_to_a, 1 - row.x]), 0) + EXTRA_LENGTH
        shape = (nodes.size + 1, nodes.size + 1)
        self._lengths = sparse.csr_array((length, (tail, head)), shape=shape)
        self._from_above = self._paths_from(self._above_all)
        pairs = zip(a.tolist(), b.tolist(), strict=True)
        self._d_column = dict(zip(pairs, links.d.tolist(), strict=True))

    def cut_from(self, root: int) -> Cut | None:
        """The most violated cut among a few sizes of the forest, if any is violated."""
        row = self._row
        distance, parent = self._forest(root)
        nearest_first = np.argsort(distance[: self._above_all], kind="stable")
        # The cut is broken only if the lengths add up to less than x[root]. So no path is longer.
        nearest_first = nearest_first[distance[nearest_first] < row.x[root] - LEAST_VIOLATION]
        length = distance[nearest_first] - distance[parent[nearest_first]]
        rounded_down = 1 - (nearest_first.size + 2) * EPSILON
        excess = row.use[nearest_first].cumsum() * rounded_down - row.room  # E, for each size
        too_heavy = np.flatnonzero(excess > 0)
        if not too_heavy.size:
            return None

        best = None
        best_violation = LEAST_VIOLATION
        for last in np.unique(np.linspace(too_heavy[0], too_heavy[-1], FOREST_SIZES).astype(int)):
            nodes = nearest_first[: last + 1]
            weights = np.minimum(self._loads_below(nodes, parent) / excess[last], 1)
            violation = row.x[root] - weights @ length[: last + 1]
            if violation > best_violation:
                best = (nodes, weights)
                best_violation = violation
        if best is None:
            return None
        nodes, weights = best
        return self._cut(root, parent, nodes, weights)

    def _paths_from(self, source: int) -> _Paths:
        distance, parent = dijkstra(self._lengths, indices=source, return_predecessors=True)
        return _Paths(distance=distance, parent=parent)

    def _forest(self, root: int) -> _Paths:
        """Each node hangs from the root or from `above_all`, whichever is nearer."""
        from_root = self._paths_from(root)
        is_nearer_root = from_root.distance < self._from_above.distance
        distance = np.where(is_nearer_root, from_root.distance, self._from_above.distance)
        parent = np.where(is_nearer_root, from_root.parent, self._from_above.parent)
        parent[root] = self._above_all
        return _Paths(distance=distance, parent=parent)

    def _loads_below(self, nodes: np.ndarray, parent: np.ndarray) -> Floats:
        """The load at or below each of `nodes`, rounded up. A parent comes before its children."""
        load = [*self._row.use.tolist(), 0.0]  # the last is that of `above_all`
        children_first = nodes[::-1]
        for node, above in zip(
            children_first.tolist(), parent[children_first].tolist(), strict=True
        ):
            load[above] += load[node]
        return np.array(load)[nodes] * (1 + (nodes.size + 4) * EPSILON)

    def _cut(self, root: int, parent: np.ndarray, nodes: np.ndarray, weights: Floats) -> Cut:
        """The inequality at the top of this file, with every variable moved to the left."""
        weights = np.ceil(weights * WEIGHT_GRID) / WEIGHT_GRID
        x_column = self._row.columns.tolist()
        terms = [(x_column[root], 1.0)]  # each is a column and its coefficient
        upper = 0.0
        places = zip(nodes.tolist(), parent[nodes].tolist(), weights.tolist(), strict=True)
        for node, above, weight in places:
            if node == root:
                continue
            if above == self._above_all:  # the break is 1 - x[node]
                terms.append((x_column[node], weight))
                upper += weight
            elif (above, node) in self._d_column:  # it is d
                terms.append((self._d_column[above, node], -weight))
            else:  # the pair's d points the other way, so it is d + x[above] - x[node]
                terms.append((self._d_column[node, above], -weight))
                terms.append((x_column[above], -weight))
                terms.append((x_column[node], weight))
        columns, coefficients = zip(*terms, strict=True)
        return Cut(columns=np.array(columns), weights=np.array(coefficients), upper=upper)
