"""The Gabriel graph: the pairs of points with no third point in the closed disc between them.

Most points are enclosed by their nearest neighbours, which then settle all their edges. The
rest, on the rims of towns and of the network, are paired by descending a tree of boxes.
Filtering a Delaunay triangulation would be shorter, but Qhull refuses points on a line, and drops
points that are close together when another lies far away.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cellassign_cli.problem.arrays import Bools, Floats

NEAREST = 24  # more neighbours enclose more points, and take longer to test
SECTORS = 32  # of the directions around a point; twice as many bits must fit in an int64
ANGLE_MARGIN = 1e-6  # radians by which a blocked range is narrowed, to be safe from rounding
CIRCLE_TOLERANCE = 1e-9  # relative: a point that rounding has pushed off the circle is still on it
BATCH = 8192  # points at a time, to stay in the processor's cache

Indices = NDArray[np.intp]


class _Boxes(NamedTuple):
    """One level of a k-d tree.

    Box i holds boxes 2i and 2i + 1 of the next level, and at the last level the point `order[i]`.
    """

    order: Indices
    low: Floats  # the lower left corner of each box
    high: Floats


def gabriel_edges(points: Floats) -> Indices:
    """A row (a, b) for each pair of neighbours among distinct points, which are rows (x, y)."""
    if len(points) < 2:
        return np.empty((0, 2), dtype=np.intp)
    # Scaling by a power of two is exact, and keeps squares from overflowing or vanishing.
    _, exponent = np.frexp(np.ptp(points, axis=0).max())
    points = np.ldexp(points, -exponent)
    tree = KDTree(points)
    edges = []
    rim_points = []
    for batch in np.array_split(tree.indices, math.ceil(len(points) / BATCH)):
        near = _nearest(tree, points[batch], NEAREST + 1)[:, 1:]  # the first is the point itself
        enclosed = _is_enclosed(points[near] - points[batch, None])
        rim_points.append(batch[~enclosed])
        inner = batch[enclosed]
        near = near[enclosed]
        row = np.arange(inner.size).repeat(near.shape[1])
        pairs = np.column_stack([inner[row], near.ravel()])
        edges.append(_unblocked(points, pairs, near, row))
    pairs = _candidates(tree, np.concatenate(rim_points))
    for start in range(0, len(pairs), BATCH):
        edges.append(_verified(tree, pairs[start : start + BATCH]))
    return _distinct(np.concatenate(edges), len(points))


def _distinct(edges: Indices, point_count: int) -> Indices:
    """Each edge once, with its lower end first, in rising order."""
    a, b = edges.T
    keys = np.sort(np.minimum(a, b) * point_count + np.maximum(a, b))
    is_first = np.diff(keys, prepend=-1) > 0
    return np.column_stack(np.divmod(keys[is_first], point_count))


def _nearest(tree: KDTree, places: Floats, count: int) -> Indices:
    _, indices = tree.query(places, range(1, min(count, tree.n) + 1))
    return indices


def _is_enclosed(offsets: Floats) -> Bools:
    """Whether a point's nearest, at `offsets` (points, k, 2), block all that lies beyond them.

    One at distance d blocks, from distance r on, the directions within acos(d / r) of its own.
    The sectors that are blocked throughout are kept as the bits of an integer.
    """
    x = offsets[..., 0]
    y = offsets[..., 1]
    distance = np.hypot(x, y)
    direction = np.arctan2(y, x)
    farthest = np.maximum(distance.max(axis=1, keepdims=True), np.finfo(float).tiny)
    half_angle = np.arccos(distance / farthest) - ANGLE_MARGIN
    sector_angle = 2 * np.pi / SECTORS
    first = np.ceil((direction - half_angle) / sector_angle).astype(np.int64)
    end = np.floor((direction + half_angle) / sector_angle).astype(np.int64)
    run_of_bits = (1 << np.maximum(end - first, 0)) - 1
    blocked = np.bitwise_or.reduce(run_of_bits << (first % SECTORS), axis=1)
    blocked |= blocked >> SECTORS  # a run that passes the last sector goes on at the first
    all_sectors = (1 << SECTORS) - 1
    return (blocked & all_sectors) == all_sectors


def _unblocked(points: Floats, pairs: Indices, witnesses: Indices, row: Indices) -> Indices:
    """The pairs whose disc holds none of the points in their `row` of `witnesses`.

    A witness is outside the disc if it sees the pair under an acute angle.
    """
    x, y = points.T
    a, b = pairs.T
    for column in witnesses.T:
        witness = column[row]
        witness_x = x[witness]
        witness_y = y[witness]
        ax = x[a] - witness_x
        ay = y[a] - witness_y
        bx = x[b] - witness_x
        by = y[b] - witness_y
        tolerance = CIRCLE_TOLERANCE * np.minimum(ax * ax + ay * ay, bx * bx + by * by)
        outside = ax * bx + ay * by > tolerance
        keep = np.flatnonzero(outside | (witness == a) | (witness == b))
        a = a[keep]
        b = b[keep]
        row = row[keep]
    return np.column_stack([a, b])


def _verified(tree: KDTree, pairs: Indices) -> Indices:
    """Ask the points nearest the centre, then those by the ends, which rounding may have hidden."""
    points = tree.data
    # The three points nearest the centre include one that is neither end.
    witnesses = _nearest(tree, points[pairs].mean(axis=1), count=3)
    pairs = _unblocked(points, pairs, witnesses, np.arange(len(pairs)))
    for end in (0, 1):
        witnesses = _nearest(tree, points[pairs[:, end]], NEAREST)
        pairs = _unblocked(points, pairs, witnesses, np.arange(len(pairs)))
    return pairs


def _candidates(tree: KDTree, among: Indices) -> Indices:
    """Pairs that include every edge `among` some points, found by descending pairs of boxes."""
    a = np.zeros(1, dtype=np.intp)
    b = np.zeros(1, dtype=np.intp)
    order = among
    for boxes in _levels(tree.data, among):
        # Either child of one box is paired with either child of the other.
        a = (2 * a[:, None] + (0, 0, 1, 1)).ravel()
        b = (2 * b[:, None] + (0, 1, 0, 1)).ravel()
        kept = np.flatnonzero((a <= b) & (b < len(boxes.low)))
        kept = kept[~_are_blocked(tree, boxes, a[kept], b[kept])]
        a = a[kept]
        b = b[kept]
        order = boxes.order
    different = a != b
    return np.column_stack([order[a[different]], order[b[different]]])


def _are_blocked(tree: KDTree, boxes: _Boxes, a: Indices, b: Indices) -> Bools:
    """For each two boxes, whether one point lies in the disc of every pair that they could hold."""
    low = boxes.low
    high = boxes.high
    apart = np.flatnonzero(((low[a] > high[b]) | (low[b] > high[a])).any(axis=1))
    corners = np.stack([low[a[apart]], high[a[apart]], low[b[apart]], high[b[apart]]])
    _, witness = tree.query(corners.mean(axis=0))
    low_a, high_a, low_b, high_b = corners - tree.data[witness]
    products = [low_a * low_b, low_a * high_b, high_a * low_b, high_a * high_b]
    largest_dot_product = np.max(products, axis=0).sum(axis=1)
    blocked = np.zeros(a.size, dtype=bool)
    blocked[apart] = largest_dot_product < 0
    return blocked


def _levels(points: Floats, order: Indices) -> Iterator[_Boxes]:
    """The levels of a k-d tree of the points in `order`, from the root down."""
    rank = np.arange(order.size)
    for height in range((order.size - 1).bit_length(), -1, -1):
        box_size = 2**height
        ordered = points[order]
        low = np.minimum.reduceat(ordered, rank[::box_size])
        high = np.maximum.reduceat(ordered, rank[::box_size])
        yield _Boxes(order=order, low=low, high=high)
        box = rank // box_size
        longer_side = (high - low).argmax(axis=1)
        order = order[np.lexsort((ordered[rank, longer_side[box]], box))]
