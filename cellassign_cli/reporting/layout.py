"""Places for cells that have no coordinates, such that handoff partners lie near each other."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.problem.arrays import Floats, Ints

MOST_PARTS = 12
PIVOTS = 40


def graph_layout(handoffs: sparse.csr_array, switch: Ints) -> Floats:
    """The large connected parts side by side, then the other cells in a block, by switch."""
    graph = (handoffs + handoffs.T).tocsr()
    _, part = csgraph.connected_components(graph, directed=False)
    sizes = np.bincount(part)
    large = [p for p in np.argsort(-sizes, kind="stable")[:MOST_PARTS] if sizes[p] > 2]
    blocks = [np.flatnonzero(part == p) for p in large]
    shapes = [_pivot_scaling(graph[cells][:, cells]) for cells in blocks]
    if (rest := np.flatnonzero(~np.isin(part, large))).size:
        blocks.append(rest[np.lexsort((part[rest], switch[rest]))])
        grid = np.divmod(np.arange(rest.size), math.ceil(math.sqrt(rest.size)))
        shapes.append(np.column_stack(grid).astype(float))
    points = np.zeros((part.size, 2))
    left = bottom = top = 0.0
    for cells, shape in zip(blocks, shapes, strict=True):
        side = math.sqrt(cells.size)
        if left and left + side > 1.6 * math.sqrt(part.size):
            left, bottom = 0.0, top
        shape = shape - shape.min(axis=0)
        points[cells] = shape * side / (shape.max() or 1) + (left, bottom)
        left, top = left + 1.1 * side + 1, max(top, bottom + 1.1 * side + 1)
    return points


def _pivot_scaling(graph: sparse.csr_array) -> Floats:
    """Classical scaling of the path lengths from a few cells (Brandes and Pich's Pivot MDS)."""
    n, rng = graph.shape[0], np.random.default_rng(0)
    lengths = graph.copy()
    lengths.data = 1 + 1 / (0.5 + graph.data / graph.data.mean())  # strong ties are shorter
    pivots = rng.choice(n, min(n, PIVOTS), replace=False)
    squared = csgraph.dijkstra(lengths, indices=pivots).T ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    axes, strength, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(strength[:2])
    return points + rng.normal(0, 0.1 * np.ptp(points) / math.sqrt(n), (n, 2))  # parts twins
