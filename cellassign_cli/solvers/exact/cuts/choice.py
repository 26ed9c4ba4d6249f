"""Choosing the cuts that are worth a row."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.exact.cuts.knapsack import ZERO, Cut, Knapsack, fractional
from cellassign_cli.solvers.exact.cuts.rounding import rounding_cuts
from cellassign_cli.solvers.exact.cuts.trees import tree_cuts
from cellassign_cli.solvers.exact.programme import Programme

MOST_FOR_A_LIMIT = 5
MOST_ALIKE = 0.9  # the cosine between two cuts that are both kept
LEAST_DEPTH = 1e-3


def find_cuts(
    programme: Programme, point: Floats, must_stop: Callable[[], object]
) -> tuple[sparse.csr_array, Floats]:
    """The rows and their upper ends; there may be none."""
    ends, matrix = programme.ends, programme.matrix
    in_use = np.flatnonzero((point[ends] > ZERO).all(axis=0))
    pairs = np.vstack([ends[:, in_use], programme.cell.size + in_use])
    cuts: list[Cut] = []
    for number in range(programme.knapsacks):
        entries = slice(*matrix.indptr[number : number + 2])
        columns = matrix.indices[entries]
        row = Knapsack(columns, matrix.data[entries], programme.upper[number], point[columns])
        if fractional(row.x).size and row.use[row.x > ZERO].sum() > row.room and not must_stop():
            cuts += _deepest([*rounding_cuts(row), *tree_cuts(row, pairs, point)], point)
    if not cuts:
        return sparse.csr_array((0, point.size)), np.zeros(0)
    columns, weights, upper = zip(*cuts, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    rows = (np.concatenate(weights), np.concatenate(columns), starts)
    return sparse.csr_array(rows, shape=(len(cuts), point.size)), np.array(upper)


def _deepest(cuts: list[Cut], point: Floats) -> Iterator[Cut]:
    """Those that lie farthest beyond the point and differ, each scaled by a power of two."""
    if not cuts:
        return
    columns = np.unique(np.concatenate([cut.columns for cut in cuts]))
    places = (np.searchsorted(columns, cut.columns) for cut in cuts)
    rows = np.array(
        [np.bincount(at, cut.weights, columns.size) for at, cut in zip(places, cuts, strict=True)]
    )
    norm = np.linalg.norm(rows, axis=1) + ZERO
    depth = (rows @ point[columns] - [cut.upper for cut in cuts]) / norm
    kept: list[int] = []
    for i in np.argsort(-depth, kind="stable")[: (depth > LEAST_DEPTH).sum()]:
        differs = (rows[kept] @ rows[i] < MOST_ALIKE * norm[kept] * norm[i]).all()
        if differs and len(kept) < MOST_FOR_A_LIMIT:
            kept.append(i)
            scale, used = np.ldexp(1.0, -np.frexp(np.abs(rows[i]).max())[1]), rows[i] != 0
            yield Cut(columns[used], rows[i, used] * scale, cuts[i].upper * scale)
