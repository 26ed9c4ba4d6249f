"""What each move saves, and where the handovers between switches remain."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import crosses
from cellassign_cli.reporting.deliverables.work_order import steps

MOST_BORDERS = 100


class Moves(NamedTuple):
    """The moved cells, batch by batch. Batches count from 0, in the order of the work."""

    cells: Ints
    batch: Ints
    handovers: Floats  # saved; a pair of cells that both move shares its saving equally
    cabling: Floats  # saved

    def by_batch(self, saved: Floats) -> Floats:
        """The sum of a saving over each batch."""
        return np.bincount(self.batch, saved).astype(float)


class Border(NamedTuple):
    """Two switches and the handovers between them, both ways; then their busiest pair of cells."""

    switch_a: int
    switch_b: int
    before: float
    after: float
    cell_a: int
    cell_b: int
    between_cells: float


def list_moves(review: Review) -> Moves:
    """Moved cells that share a group or have handoffs with each other make one batch.

    So a batch saves the same whichever others are carried out, and the savings add up. Of the
    batches that there is room for, the one that saves most comes first. Those that need each
    other's room become one.
    """
    cells = np.flatnonzero(review.moved).astype(np.int32)
    handovers = _handovers_saved(review)[cells]
    cabling = review.comparison.cabling_saved[cells]
    label = _linked(review, cells)
    by_saving = np.argsort(-np.bincount(label, handovers + cabling), kind="stable")
    rank = np.argsort(by_saving)[label].astype(np.int32)
    batch = steps(review, cells, rank)[rank]
    order = np.lexsort((rank, batch))
    return Moves(
        cells=cells[order], batch=batch[order], handovers=handovers[order], cabling=cabling[order]
    )


def busiest_borders(review: Review) -> list[Border]:
    """The pairs of switches with the most handovers between them in the plan."""
    instance = review.instance
    pairs = sparse.triu(instance.handoffs + instance.handoffs.T, format="coo")
    border_of_pair = _border_of_pair(pairs, review.switch, instance.m)
    before = _totals(pairs, _border_of_pair(pairs, instance.current_index, instance.m))
    after = _totals(pairs, border_of_pair)
    crossing = np.flatnonzero(border_of_pair >= 0)
    borders = []
    for code in sorted(after, key=lambda code: -after[code])[:MOST_BORDERS]:
        on_border = crossing[border_of_pair[crossing] == code]
        busiest = on_border[pairs.data[on_border].argmax()]
        ends = (int(pairs.row[busiest]), int(pairs.col[busiest]))
        cell_a, cell_b = sorted(ends, key=lambda cell: review.switch[cell])
        switch_a, switch_b = divmod(code, instance.m)
        border = Border(
            switch_a=switch_a,
            switch_b=switch_b,
            before=before.get(code, 0.0),
            after=after[code],
            cell_a=cell_a,
            cell_b=cell_b,
            between_cells=float(pairs.data[busiest]),
        )
        borders.append(border)
    return borders


def _handovers_saved(review: Review) -> Floats:
    """What each moved cell saves. The entries of the other cells mean nothing."""
    before = review.comparison.before
    after = review.comparison.after
    pairs = review.instance.handoffs.tocoo()
    paid_before = np.where(crosses(before[pairs.row], before[pairs.col]), pairs.data, 0.0)
    paid_after = np.where(crosses(after[pairs.row], after[pairs.col]), pairs.data, 0.0)
    both_move = review.moved[pairs.row] & review.moved[pairs.col]
    share = (paid_before - paid_after) / np.where(both_move, 2, 1)
    n = review.instance.n
    return (np.bincount(pairs.row, share, n) + np.bincount(pairs.col, share, n)).astype(float)


def _border_of_pair(pairs: sparse.coo_array, switch: Ints, m: int) -> np.ndarray:
    """The code of the border that each pair crosses, lower switch × m + higher switch, or -1."""
    here = switch[pairs.row].astype(np.int64)
    there = switch[pairs.col].astype(np.int64)
    code = np.minimum(here, there) * m + np.maximum(here, there)
    return np.where(crosses(here, there), code, -1)


def _totals(pairs: sparse.coo_array, border_of_pair: np.ndarray) -> dict[int, float]:
    """The handovers across each border, by its code."""
    crossing = border_of_pair >= 0
    codes, index = np.unique(border_of_pair[crossing], return_inverse=True)
    totals = np.bincount(index, pairs.data[crossing])
    return dict(zip(codes.tolist(), totals.tolist(), strict=True))


def _linked(review: Review, cells: np.ndarray) -> Ints:
    """A label for each of the moved `cells`, shared by those that a group or a handoff links."""
    unit = review.instance.constraints.units(review.instance.n)[cells]
    _, first_of_unit, unit_index = np.unique(unit, return_index=True, return_inverse=True)
    count = cells.size
    to_first = (np.arange(count), first_of_unit[unit_index])
    grouped = sparse.csr_array((np.ones(count), to_first), shape=(count, count))
    linked = review.instance.handoffs[cells][:, cells] + grouped
    _, label = csgraph.connected_components(linked, directed=False)
    return label
