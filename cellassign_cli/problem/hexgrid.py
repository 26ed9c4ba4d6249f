"""The hexagonal grid on which the paper lays its cells."""

import math

import numpy as np
from scipy.spatial import KDTree

from cellassign_cli.problem.arrays import Floats, Ints

NEIGHBOUR_DISTANCE = 1.1  # neighbours are 1 apart, and the next nearest cells 1.73


def hex_grid(n: int) -> tuple[Floats, Ints, Ints]:
    """Return n centres, 1 apart and filled row by row, and the ordered pairs of neighbours.

    The pairs come as two arrays, sorted by the first cell and then by the second.
    """
    row, column = np.divmod(np.arange(n), math.ceil(math.sqrt(n)))
    centres = np.column_stack([column + 0.5 * (row % 2), row * math.sqrt(3) / 2])
    pairs = KDTree(centres).query_pairs(NEIGHBOUR_DISTANCE, output_type="ndarray").astype(np.int32)
    source, target = np.concatenate([pairs, pairs[:, ::-1]]).T
    order = np.lexsort((target, source))
    return centres, source[order], target[order]
