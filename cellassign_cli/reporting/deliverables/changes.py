"""What each move saves, and where the handovers between switches remain."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.reporting.deliverables.review import Review

MOST_BORDERS = 100


class Moves(NamedTuple):
    """The moved cells, batch by batch. Batches count from 0, and the first saves most."""

    cells: Ints
    batch: Ints
    handovers: Floats  # saved; a pair of cells that both move shares its saving equally
    cabling: Floats  # saved

    def by_batch(self, saved: Floats) -> Floats:
        """The sum of a saving over each batch."""
        return np.bincount(self.batch, saved).astype(float)


class Border(NamedTuple):
    """Two switches and the handovers between them, both ways; then their busiest pair of cells."""

    switches: tuple[int, int]
    before: float
    after: float
    cells: tuple[int, int]
    between_cells: float


def list_moves(review: Review) -> Moves:
    """Moved cells that share a group or have handoffs with each other make one batch.

    So a batch saves the same whichever others are carried out, and the savings add up.
    """
    instance, (before, after) = review.instance, review.comparable
    cells = np.flatnonzero(review.moved).astype(np.int32)
    pairs = instance.handoffs.tocoo()
    row, col = pairs.row, pairs.col
    change = _crosses(before, row, col).astype(float) - _crosses(after, row, col)
    share = pairs.data * change / np.maximum(review.moved[row].astype(int) + review.moved[col], 1)
    handovers = (np.bincount(row, share, instance.n) + np.bincount(col, share, instance.n))[cells]
    costs = [instance.cabling_between(cells, np.maximum(at[cells], 0)) for at in (before, after)]
    cabling = costs[0] - costs[1]
    batch = _batches(review, cells)
    rank = np.argsort(np.argsort(-np.bincount(batch, handovers + cabling), kind="stable"))[batch]
    order = np.argsort(rank, kind="stable")
    return Moves(
        cells[order], rank[order].astype(np.int32), handovers[order].astype(float), cabling[order]
    )


def busiest_borders(review: Review) -> list[Border]:
    """The pairs of switches with the most handovers between them in the plan."""
    instance = review.instance
    pairs = sparse.triu(instance.handoffs + instance.handoffs.T, format="coo")
    before, _, _ = _between_switches(pairs, instance.current_index, instance.m)
    after, crossing, border = _between_switches(pairs, review.switch, instance.m)
    found = []
    for code in sorted(after, key=lambda code: -after[code])[:MOST_BORDERS]:
        on_it = crossing[border == code]
        top = on_it[pairs.data[on_it].argmax()]
        i, j = sorted((int(pairs.row[top]), int(pairs.col[top])), key=lambda c: review.switch[c])
        totals = before.get(code, 0.0), after[code]
        found.append(Border(divmod(code, instance.m), *totals, (i, j), float(pairs.data[top])))
    return found


def _crosses(switch: Ints, row: Ints, col: Ints) -> np.ndarray:
    return (switch[row] != switch[col]) & (switch[row] >= 0) & (switch[col] >= 0)


def _between_switches(
    pairs: sparse.coo_array, switch: Ints, m: int
) -> tuple[dict[int, float], np.ndarray, np.ndarray]:
    """The total on each border by its code, the pairs that cross one, and the code of each."""
    crossing = np.flatnonzero(_crosses(switch, pairs.row, pairs.col))
    ends = switch[pairs.row[crossing]], switch[pairs.col[crossing]]
    border = np.minimum(*ends).astype(np.int64) * m + np.maximum(*ends)
    codes, index = np.unique(border, return_inverse=True)
    totals = np.bincount(index, pairs.data[crossing])
    return dict(zip(codes.tolist(), totals.tolist(), strict=True)), crossing, border


def _batches(review: Review, cells: np.ndarray) -> Ints:
    group, first = review.instance.constraints.group, dict[str | int, int]()
    leader = [first.setdefault(group.get(cell, cell), i) for i, cell in enumerate(cells.tolist())]
    count = cells.size
    grouped = sparse.csr_array((np.ones(count), (np.arange(count), leader)), shape=(count, count))
    linked = review.instance.handoffs[cells][:, cells] + grouped
    return csgraph.connected_components(linked, directed=False)[1]
