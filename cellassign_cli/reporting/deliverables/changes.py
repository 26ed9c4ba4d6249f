"""What each move saves, and where the handovers between switches remain."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import crosses
from cellassign_cli.reporting.deliverables.work_order import steps

MOST_BORDERS = 5_000  # in a list; a plan of compact areas has about three for each switch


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


class _Crossings(NamedTuple):
    """Those of one border in one plan."""

    handovers: float
    busiest: int  # the number of its busiest pair of cells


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


def list_borders(review: Review) -> list[Border]:
    """The pairs of switches with handovers between them, today or in the plan.

    Those that change most come first, and then the busiest. Switches are indices into
    `Instance.previous_ids`. The cells are those of the saving, so the borders add up to it.
    """
    instance = review.instance
    pairs = sparse.triu(instance.handoffs + instance.handoffs.T, format="coo")
    count = len(instance.previous_ids)
    plan_before = review.comparison.before if review.today else review.switch
    plan_after = review.comparison.after if review.today else review.switch
    before = _borders_of(pairs, plan_before, count)
    after = _borders_of(pairs, plan_after, count)
    borders = []
    for code in before | after:
        standing = after.get(code) or before[code]
        switch = plan_after if code in after else plan_before
        ends = (int(pairs.row[standing.busiest]), int(pairs.col[standing.busiest]))
        cell_a, cell_b = sorted(ends, key=switch.__getitem__)
        switch_a, switch_b = divmod(code, count)
        border = Border(
            switch_a=switch_a,
            switch_b=switch_b,
            before=before[code].handovers if code in before else 0.0,
            after=after[code].handovers if code in after else 0.0,
            cell_a=cell_a,
            cell_b=cell_b,
            between_cells=float(pairs.data[standing.busiest]),
        )
        borders.append(border)
    return sorted(borders, key=lambda border: (-abs(border.before - border.after), -border.after))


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


def _borders_of(pairs: sparse.coo_array, switch: Ints, count: int) -> dict[int, _Crossings]:
    """The borders of one plan, by their codes: lower switch × count + higher switch."""
    here = switch[pairs.row].astype(np.int64)
    there = switch[pairs.col].astype(np.int64)
    crossing = np.flatnonzero(crosses(here, there))
    crossing = crossing[np.argsort(-pairs.data[crossing], kind="stable")]
    code = (np.minimum(here, there) * count + np.maximum(here, there))[crossing]
    codes, first, index = np.unique(code, return_index=True, return_inverse=True)
    totals = np.bincount(index, pairs.data[crossing]).tolist()
    return dict(zip(codes.tolist(), map(_Crossings, totals, crossing[first].tolist()), strict=True))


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
