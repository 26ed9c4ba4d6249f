"""Where a map puts the cells and switches. Without coordinates, handoff partners go together."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance

MOST_PARTS = 12  # laid out one by one; the cells of smaller parts only fill a grid
FEWEST_CELLS_IN_PART = 3
PIVOTS = 40  # more give a truer shape, and each takes a search of the whole graph
ROW_WIDTH = 1.6  # relative to the side of a square that would hold all cells
BLOCK_SPACING = 1.1  # relative to a block's side
JITTER = 0.1  # relative to the cells' spacing; it separates cells with the same distances

LEAST_LOCATED_SHARE = 0.5  # of the cells; with fewer positions the map is a schematic
BULK_QUANTILES = (0.02, 0.98)  # the box that holds nearly all points
OUTLIER_DISTANCE = 3  # from that box, in multiples of its size
ORIGIN_OUTLIER_DISTANCE = 0.5  # less for (0, 0), which often stands for an unknown position


class Places:
    """The positions given, or if most cells have none, a `schematic` layout from the handoffs.

    NaN marks an unknown place. `usual` leaves those out, and outliers far from the rest.
    """

    def __init__(self, instance: Instance, switch: Ints, schematic: bool | None = None) -> None:
        positions = instance.positions
        if schematic is None:
            schematic = bool(instance.located.mean() < LEAST_LOCATED_SHARE)
        if positions is None or schematic:
            self.schematic = True
            self.geographic = False
            points = np.full((instance.n + instance.m, 2), np.nan)
            points[: instance.n] = graph_layout(instance.handoffs, switch)
        else:
            self.schematic = False
            self.geographic = positions.geographic
            points = np.vstack([positions.cells, positions.switches]).astype(float)
            if self.geographic and _straddles_date_line(points[:, 0]):
                points[:, 0] %= 360
        self.cells, self.switches = np.split(points, [instance.n])
        self.known = ~np.isnan(self.cells).any(axis=1)
        self.usual = near_the_rest(self.cells)

    def note(self, fate: str) -> str:
        """What a reader must know about the places. `fate` says what became of the unusual."""
        if self.schematic:
            return "Laid out from the handoffs, for want of coordinates."
        unusual = {"with no position": ~self.known, "far from the rest": self.known & ~self.usual}
        parts = [
            f"{counted(cells.sum(), 'cell')} {why}" for why, cells in unusual.items() if cells.any()
        ]
        return f"{fate}: {' and '.join(parts)}." if parts else ""


def near_the_rest(points: Floats) -> Bools:
    """Leave out unknown places, and outliers such as (0, 0) that would shrink the map to a dot."""
    low, high = np.nanquantile(points, BULK_QUANTILES, axis=0)
    size = (high - low).max() or np.inf
    at_origin = (points == 0).all(axis=1, keepdims=True)
    margin = np.where(at_origin, ORIGIN_OUTLIER_DISTANCE, OUTLIER_DISTANCE) * size
    return ((points >= low - margin) & (points <= high + margin)).all(axis=1)


def _straddles_date_line(longitudes: Floats) -> bool:
    """Whether they lie closer together from 0° to 360°, by more than rounding could explain."""
    return _spread(longitudes % 360) < _spread(longitudes) - 1


def _spread(values: Floats) -> float:
    return float(np.nanmax(values) - np.nanmin(values))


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
