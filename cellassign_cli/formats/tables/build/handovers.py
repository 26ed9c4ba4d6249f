"""The matrix of handovers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.build.amounts import read_periods
from cellassign_cli.formats.tables.build.days import (
    DailyCounts,
    daily_counts,
    typical_handovers,
    warn_of_unusual_days,
)
from cellassign_cli.formats.tables.build.repeats import (
    copied_rows,
    refuse_mixed_counters,
    subtotal_rows,
)
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.match.rows import MatchedTable
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.instance import handoff_matrix
from cellassign_cli.problem.partial_export import ExportRows


@dataclass(frozen=True, kw_only=True, eq=False)
class Handovers:
    """Those between different listed cells; how many the tables have, and how many were matched.

    `rows` also has those that add nothing to the matrix, as they show which cells were exported.
    """

    matrix: sparse.csr_array
    rows: ExportRows
    total: float
    matched: float


class _Counted(NamedTuple):
    """A table without its subtotals, and its counts as (periods, rows)."""

    matched: MatchedTable
    by_period: Floats


def read_handovers(
    tables: Sequence[MatchedTable], ids: Sequence[str], area: Ints, options: Options, log: Log
) -> Handovers:
    """The handovers of each pair of cells, over all the tables. `area` numbers today's areas."""
    if not tables:
        no_cells = np.zeros(0, np.int32)
        empty = sparse.csr_array((len(ids), len(ids)))
        return Handovers(matrix=empty, rows=ExportRows(no_cells, no_cells), total=0.0, matched=0.0)
    read = [_read_counts(table, options, log) for table in tables]
    counts = [own.by_period.sum(axis=0) for own in read]
    copies = copied_rows([own.matched.mapped for own in read], "count", counts, log)
    parts = []
    daily = []
    for (matched, by_period), is_copy in zip(read, copies, strict=True):
        by_period[:, is_copy] = 0
        part, days = _summed(matched, by_period, len(ids), options, log)
        parts.append(part)
        daily += days
    if len(parts) > 1:
        log.note(None, f"the handovers of {len(parts)} tables are added up")
    if options.handoff_days is None:
        warn_of_unusual_days(daily, area, log)
    first, *others = [part.matrix for part in parts]
    is_typical = options.handoff_days == "typical"
    return Handovers(
        matrix=typical_handovers(daily, ids, log) if is_typical else sum(others, first),
        rows=ExportRows(
            source=np.concatenate([part.rows.source for part in parts]),
            target=np.concatenate([part.rows.target for part in parts]),
        ),
        total=sum(part.total for part in parts),
        matched=sum(part.matched for part in parts),
    )


def _read_counts(matched: MatchedTable, options: Options, log: Log) -> _Counted:
    name = matched.mapped.name
    if "count" not in matched.mapped:
        log.note(name, "with no 'count' column, each row is one handover")
        return _Counted(matched, np.ones((1, matched.mapped.table.size)))
    refuse_mixed_counters(matched, "count")
    by_period = read_periods(matched.mapped, "count", options, log)
    is_missing = np.isnan(by_period)
    by_period[is_missing] = 0
    is_blank = np.logical_and.reduce(is_missing)
    subtotals = subtotal_rows(matched, by_period.sum(axis=0))
    if subtotals.any():
        matched = matched.skipping(subtotals, "of subtotals", log)
        by_period = by_period[:, ~subtotals]
        is_blank = is_blank[~subtotals]
    blank = np.flatnonzero(is_blank)
    if blank.size:
        where = matched.mapped.table.row_list(blank)
        log.warn(name, f"no count in {counted(blank.size, 'row')} ({where}): took 0")
    return _Counted(matched, by_period)


def _summed(
    matched: MatchedTable, by_period: Floats, cell_count: int, options: Options, log: Log
) -> tuple[Handovers, list[DailyCounts]]:
    name = matched.mapped.name
    counts = by_period.sum(axis=0)
    total = float(counts.sum())
    lost_in_all = 0.0
    for rows, description in matched.unmatched(options.strict):
        lost = float(counts[rows].sum())
        lost_in_all += lost
        log.warn(
            name,
            f"skipped {counted(rows.size, 'row')} with {lost:,.10g} of {total:,.10g} handovers "
            f"({lost / (total or 1):.1%}), {description}",
        )
    source = matched.cells["from"]
    target = matched.cells["to"]
    known = np.minimum(source, target) >= 0
    to_itself = int(np.count_nonzero(known & (source == target)))
    if to_itself:
        rows_left_out = counted(to_itself, "row")
        log.note(name, f"left out {rows_left_out} from a cell to itself, which cost nothing")
    daily = daily_counts(matched.mapped, source, target, by_period, known & (source != target))
    first, *others = daily
    kept = sum((own.count for own in others), first.count)
    matrix = handoff_matrix(cell_count, first.source, first.target, kept).tocsr()
    if kept.size:
        log.note(name, f"summed {counted(kept.size, 'row')} into {_describe_pairs(matrix)}")
    else:
        log.warn(name, "there are no handovers between listed cells")
    all_rows = ExportRows(source=source, target=target)
    return Handovers(matrix=matrix, rows=all_rows, total=total, matched=total - lost_in_all), daily


def _describe_pairs(matrix: sparse.csr_array) -> str:
    present = np.ones(matrix.nnz, bool)
    pairs = sparse.csr_array((present, matrix.indices, matrix.indptr), matrix.shape)
    one_way = pairs.nnz - pairs.multiply(pairs.T).nnz
    return f"{counted(pairs.nnz, 'directed pair')}, {one_way:,} with no reverse row"
