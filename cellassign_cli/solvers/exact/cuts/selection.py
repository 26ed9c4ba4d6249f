"""Finding cuts for each limit of a linear programme (LP), and keeping those that are worth a row.

A cut is a row that every plan keeps, but that the LP's fractional solution, `point`, breaks. The
point holds the x, which put cells on switches, and then the d, which pay for split neighbours.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.exact.cuts.knapsack import (
    INTEGRALITY,
    TINY_NORM,
    Cut,
    Knapsack,
    fractional,
)
from cellassign_cli.solvers.exact.cuts.rounding import rounding_cuts
from cellassign_cli.solvers.exact.cuts.trees import Links, tree_cuts
from cellassign_cli.solvers.exact.programme import Programme

# Each cut raises the bound a little, and slows every later solve. These limit how many are kept.
MOST_CUTS_PER_LIMIT = 5  # in one round
MOST_PARALLELISM = 0.9  # the cosine between two cuts that are both kept
LEAST_EFFICACY = 1e-3  # the distance from the point to a cut


def find_cuts(
    programme: Programme, point: Floats, must_stop: Callable[[], object]
) -> tuple[sparse.csr_array, Floats]:
    """One round of cuts, as the `rows` and `upper` of `rows @ v <= upper`. There may be none."""
    a, b = programme.x_of_d
    in_use = np.flatnonzero((point[a] > INTEGRALITY) & (point[b] > INTEGRALITY))
    links = Links(a=a[in_use], b=b[in_use], d=programme.cell.size + in_use)
    cuts: list[Cut] = []
    for number in range(programme.knapsack_rows):
        row = _knapsack(programme, number, point)
        if _may_give_cuts(row) and not must_stop():
            found = [*rounding_cuts(row), *tree_cuts(row, links, point)]
            cuts += _most_effective(found, point)
    if not cuts:
        return sparse.csr_array((0, point.size)), np.zeros(0)
    weights = np.concatenate([cut.weights for cut in cuts])
    columns = np.concatenate([cut.columns for cut in cuts])
    row_starts = np.cumsum([0, *(cut.columns.size for cut in cuts)])
    rows = sparse.csr_array((weights, columns, row_starts), shape=(len(cuts), point.size))
    return rows, np.array([cut.upper for cut in cuts])


def _knapsack(programme: Programme, number: int, point: Floats) -> Knapsack:
    matrix = programme.matrix
    entries = slice(matrix.indptr[number], matrix.indptr[number + 1])
    columns = matrix.indices[entries]
    return Knapsack(
        columns=columns, use=matrix.data[entries], room=programme.upper[number], x=point[columns]
    )


def _may_give_cuts(row: Knapsack) -> bool:
    """Only if the point keeps the limit by taking parts of cells that would not fit whole."""
    return bool(fractional(row.x).size and row.use[row.x > INTEGRALITY].sum() > row.room)


def _most_effective(cuts: list[Cut], point: Floats) -> Iterator[Cut]:
    """The few that cut the point off by the greatest distance, and are not nearly parallel.

    Each comes with every column once, and scaled so that its largest weight is about 1.
    """
    if not cuts:
        return
    columns = np.unique(np.concatenate([cut.columns for cut in cuts]))
    rows = np.array([_weights_on(columns, cut) for cut in cuts])
    norm = np.linalg.norm(rows, axis=1) + TINY_NORM
    efficacy = (rows @ point[columns] - [cut.upper for cut in cuts]) / norm
    kept: list[int] = []
    for i in np.argsort(-efficacy, kind="stable"):
        if len(kept) == MOST_CUTS_PER_LIMIT or not efficacy[i] > LEAST_EFFICACY:
            break
        if (rows[kept] @ rows[i] < MOST_PARALLELISM * norm[kept] * norm[i]).all():
            kept.append(i)
            _, exponent = np.frexp(np.abs(rows[i]).max())
            scale = np.ldexp(1.0, -exponent)  # a power of two, which rounds nothing
            used = rows[i] != 0
            yield Cut(
                columns=columns[used], weights=rows[i, used] * scale, upper=cuts[i].upper * scale
            )


def _weights_on(columns: np.ndarray, cut: Cut) -> np.ndarray:
    """A cut's weight on each of `columns`, which are sorted and include its own."""
    return np.bincount(np.searchsorted(columns, cut.columns), cut.weights, columns.size)
