"""The matrix of handovers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.build.amounts import read_amounts
from cellassign_cli.formats.tables.build.repeats import (
    copied_rows,
    refuse_mixed_counters,
    subtotal_rows,
)
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.match.rows import MatchedTable
from cellassign_cli.problem.arrays import Floats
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
    """A table without its subtotals, and the count in each of its rows."""

    matched: MatchedTable
    counts: Floats


def sum_handovers(
    tables: Sequence[MatchedTable], cell_count: int, options: Options, log: Log
) -> Handovers:
    """Add up the rows of each pair of cells, over all the tables."""
    if not tables:
        no_cells = np.zeros(0, np.int32)
        empty = sparse.csr_array((cell_count, cell_count))
        return Handovers(matrix=empty, rows=ExportRows(no_cells, no_cells), total=0.0, matched=0.0)
    read = [_read_counts(table, options, log) for table in tables]
    copies = copied_rows(
        [own.matched.mapped for own in read], "count", [own.counts for own in read], log
    )
    parts = []
    for (matched, counts), is_copy in zip(read, copies, strict=True):
        counts = np.where(is_copy, 0, counts) if is_copy.any() else counts
        parts.append(_summed(matched, counts, cell_count, options, log))
    if len(parts) > 1:
        log.note(None, f"the handovers of {len(parts)} tables are added up")
    first, *others = [part.matrix for part in parts]
    return Handovers(
        matrix=sum(others, first),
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
        return _Counted(matched, np.ones(matched.mapped.table.size))
    refuse_mixed_counters(matched, "count")
    counts = read_amounts(matched.mapped, "count", options, log)
    subtotals = subtotal_rows(matched, counts)
    if subtotals.any():
        matched = matched.skipping(subtotals, "of subtotals", log)
        counts = counts[~subtotals]
    blank = np.flatnonzero(np.isnan(counts))
    if blank.size:
        where = matched.mapped.table.row_list(blank)
        log.warn(name, f"no count in {counted(blank.size, 'row')} ({where}): took 0")
        counts[blank] = 0
    return _Counted(matched, counts)


def _summed(
    matched: MatchedTable, counts: Floats, cell_count: int, options: Options, log: Log
) -> Handovers:
    name = matched.mapped.name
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
    all_rows = ExportRows(source=source, target=target)
    known = np.minimum(source, target) >= 0
    to_itself = int(np.count_nonzero(known & (source == target)))
    if to_itself:
        rows_left_out = counted(to_itself, "row")
        log.note(name, f"left out {rows_left_out} from a cell to itself, which cost nothing")
    kept = known & (source != target)
    if not kept.all():
        source = source[kept]
        target = target[kept]
        counts = counts[kept]
    matrix = handoff_matrix(cell_count, source, target, counts).tocsr()
    if counts.size:
        log.note(name, f"summed {counted(counts.size, 'row')} into {_describe_pairs(matrix)}")
    else:
        log.warn(name, "there are no handovers between listed cells")
    return Handovers(matrix=matrix, rows=all_rows, total=total, matched=total - lost_in_all)


def _describe_pairs(matrix: sparse.csr_array) -> str:
    present = np.ones(matrix.nnz, bool)
    pairs = sparse.csr_array((present, matrix.indices, matrix.indptr), matrix.shape)
    one_way = pairs.nnz - pairs.multiply(pairs.T).nnz
    return f"{counted(pairs.nnz, 'directed pair')}, {one_way:,} with no reverse row"
