"""The Gabriel graph: the pairs of points with no third point in the closed disc between them.

Most points are hemmed in by their nearest neighbours, which then settle all their edges. The
rest, on the rims of towns and of the network, are paired by descending a tree of boxes.
Filtering a Delaunay triangulation would be shorter, but Qhull refuses points on a line, and drops
points that are close together when another lies far away.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cellassign_cli.problem.arrays import Bools, Floats

NEAREST = 24
SECTORS = 32
RIM = 1e-9  # relative: a point that rounding has pushed just off the circle is still on it
BATCH = 8192  # points at a time, to stay in the processor's cache

Indices = NDArray[np.intp]


def gabriel_edges(points: Floats) -> Indices:
    """A row (a, b) for each pair of neighbours among distinct points, which are rows (x, y)."""
    if len(points) < 2:
        return np.empty((0, 2), dtype=np.intp)
    points = np.ldexp(points, -np.frexp(np.ptp(points, axis=0).max())[1])  # squares stay in range
    tree = KDTree(points)
    edges, open_points = [], []
    for batch in np.array_split(tree.indices, -(-len(points) // BATCH)):
        near = _nearest(tree, points[batch], NEAREST + 1)[:, 1:]
        closed = _hemmed_in(points[near] - points[batch, None])
        open_points.append(batch[~closed])
        batch, near = batch[closed], near[closed]
        row = np.arange(batch.size).repeat(near.shape[1])
        pairs = np.column_stack([batch[row], near.ravel()])
        edges.append(_unblocked(points, pairs, near, row))
    pairs = _candidates(tree, np.concatenate(open_points))
    edges += [_verified(tree, pairs[at : at + BATCH]) for at in range(0, len(pairs), BATCH)]
    a, b = np.concatenate(edges).T
    keys = np.sort(np.minimum(a, b) * len(points) + np.maximum(a, b))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], len(points)))


def _nearest(tree: KDTree, places: Floats, count: int) -> Indices:
    return tree.query(places, range(1, min(count, tree.n) + 1))[1]


def _hemmed_in(offsets: Floats) -> Bools:
    """Whether a point's nearest, at `offsets` (points, k, 2), block all that lies beyond them.

    One at distance d blocks, from distance r on, the directions within acos(d / r) of its own.
    """
    x, y = offsets[..., 0], offsets[..., 1]
    distance, sector = np.hypot(x, y), 2 * np.pi / SECTORS
    reach = np.maximum(distance.max(axis=1, keepdims=True), np.finfo(float).tiny)
    direction, spread = np.arctan2(y, x), np.arccos(distance / reach) - 1e-6
    first = np.ceil((direction - spread) / sector).astype(np.int64)
    count = np.maximum(np.floor((direction + spread) / sector).astype(np.int64) - first, 0)
    blocked = np.bitwise_or.reduce(((1 << count) - 1) << (first % SECTORS), axis=1)
    every = (1 << SECTORS) - 1
    return (blocked | blocked >> SECTORS) & every == every


def _unblocked(points: Floats, pairs: Indices, witnesses: Indices, row: Indices) -> Indices:
    """The pairs whose disc holds none of the points in their `row` of `witnesses`."""
    x, y = points.T
    a, b = pairs.T
    for column in witnesses.T:
        c = column[row]
        cx, cy = x[c], y[c]
        ax, ay, bx, by = x[a] - cx, y[a] - cy, x[b] - cx, y[b] - cy
        rim = RIM * np.minimum(ax * ax + ay * ay, bx * bx + by * by)
        keep = np.flatnonzero((ax * bx + ay * by > rim) | (c == a) | (c == b))
        a, b, row = a[keep], b[keep], row[keep]
    return np.column_stack([a, b])


def _verified(tree: KDTree, pairs: Indices) -> Indices:
    """Ask the points nearest the centre, then those by the ends, which rounding may have hidden."""
    for weights, count in (((0.5, 0.5), 3), ((1, 0), NEAREST), ((0, 1), NEAREST)):
        witnesses = _nearest(tree, np.array(weights) @ tree.data[pairs], count)
        pairs = _unblocked(tree.data, pairs, witnesses, np.arange(len(pairs)))
    return pairs


def _candidates(tree: KDTree, among: Indices) -> Indices:
    """Pairs that include every edge `among` some points.

    Two boxes are dropped when one point lies in the disc of every pair that they could hold.
    """
    a = b = np.zeros(1, dtype=np.intp)
    order = among
    for order, low, high in _levels(tree.data, among):  # noqa: B007
        a, b = (2 * a[:, None] + (0, 0, 1, 1)).ravel(), (2 * b[:, None] + (0, 1, 0, 1)).ravel()
        real = (a <= b) & (b < len(low))
        a, b = a[real], b[real]
        apart = np.flatnonzero(((low[a] > high[b]) | (low[b] > high[a])).any(axis=1))
        ends = low[a[apart]], high[a[apart]], low[b[apart]], high[b[apart]]
        witness = tree.data[tree.query(sum(ends) / 4)[1]]
        p, q, r, s = (end - witness for end in ends)
        worst = np.maximum(np.maximum(p * r, p * s), np.maximum(q * r, q * s)).sum(axis=1)
        a, b = np.delete(a, apart[worst < 0]), np.delete(b, apart[worst < 0])
    return np.column_stack([order[a[a != b]], order[b[a != b]]])


def _levels(points: Floats, order: Indices) -> Iterator[tuple[Indices, Floats, Floats]]:
    """The order of the points and the corners of the boxes, at each level of a k-d tree.

    Box i holds boxes 2i and 2i + 1 of the next level, and at the last level point `order[i]`.
    """
    rank = np.arange(order.size)
    for level in range((order.size - 1).bit_length(), -1, -1):
        at, starts = points[order], rank[:: 1 << level]
        low, high = np.minimum.reduceat(at, starts), np.maximum.reduceat(at, starts)
        yield order, low, high
        box = rank >> level
        order = order[np.lexsort((at[rank, (high - low).argmax(axis=1)[box]], box))]
