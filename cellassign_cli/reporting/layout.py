"""Places for cells that have no coordinates, such that handoff partners lie near each other."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.problem.arrays import Floats, Ints

MOST_PARTS = 12  # laid out one by one; the cells of smaller parts only fill a grid
FEWEST_CELLS_IN_PART = 3
PIVOTS = 40  # more give a truer shape, and each takes a search of the whole graph
ROW_WIDTH = 1.6  # relative to the side of a square that would hold all cells
BLOCK_SPACING = 1.1  # relative to a block's side
JITTER = 0.1  # relative to the cells' spacing; it separates cells with the same distances


def graph_layout(handoffs: sparse.csr_array, switch: Ints) -> Floats:
    """The large connected parts side by side, then the other cells in a block, by switch."""
    graph = (handoffs + handoffs.T).tocsr()
    _, part = csgraph.connected_components(graph, directed=False)
    sizes = np.bincount(part)
    largest = np.argsort(-sizes, kind="stable")[:MOST_PARTS]
    large = largest[sizes[largest] >= FEWEST_CELLS_IN_PART]
    blocks = [np.flatnonzero(part == number) for number in large]
    shapes = [_pivot_scaling(graph[cells][:, cells]) for cells in blocks]
    rest = np.flatnonzero(~np.isin(part, large))
    if rest.size:
        blocks.append(rest[np.lexsort((part[rest], switch[rest]))])
        grid = np.divmod(np.arange(rest.size), math.ceil(math.sqrt(rest.size)))
        shapes.append(np.column_stack(grid).astype(float))
    return _in_rows(blocks, shapes, part.size)


def _in_rows(blocks: list[np.ndarray], shapes: list[Floats], n: int) -> Floats:
    """Scale each block's shape to its number of cells, and set the blocks in rows."""
    points = np.zeros((n, 2))
    left = 0.0
    bottom = 0.0
    top = 0.0
    for cells, shape in zip(blocks, shapes, strict=True):
        side = math.sqrt(cells.size)
        if left and left + side > ROW_WIDTH * math.sqrt(n):
            left = 0.0
            bottom = top
        shape = shape - shape.min(axis=0)
        points[cells] = shape * side / (shape.max() or 1) + (left, bottom)
        left = left + BLOCK_SPACING * side + 1
        top = max(top, bottom + BLOCK_SPACING * side + 1)
    return points


def _pivot_scaling(graph: sparse.csr_array) -> Floats:
    """Classical scaling of the path lengths from a few cells (Brandes and Pich's Pivot MDS)."""
    n = graph.shape[0]
    rng = np.random.default_rng(0)
    lengths = graph.copy()
    lengths.data = 1 + 1 / (0.5 + graph.data / graph.data.mean())  # 3 if weak, 1 if very strong
    pivots = rng.choice(n, min(n, PIVOTS), replace=False)
    squared = csgraph.dijkstra(lengths, indices=pivots).T ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    axes, strength, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(strength[:2])
    return points + rng.normal(0, JITTER * np.ptp(points) / math.sqrt(n), (n, 2))
