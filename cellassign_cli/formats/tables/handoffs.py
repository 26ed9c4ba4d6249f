"""The handover tables."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.evidence.amounts import choose_amount
from cellassign_cli.formats.tables.evidence.repeats import refuse_mixed_counters, repeated_rows
from cellassign_cli.formats.tables.evidence.subtotals import summary_rows
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.references import match_cells, skipped_rows
from cellassign_cli.formats.tables.numbers import read_numbers
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.instance import handoff_matrix


def read_handoffs(tables: Sequence[Table], cells: Cells, request: Request) -> sparse.csr_array:
    """Handovers between different listed cells; the rows of one pair add up."""
    ends, counts = zip(*(_read(table, cells, request) for table in tables), strict=True)
    copies = repeated_rows(tables, "count", counts)
    parts = [
        _summed(table, own, np.where(again, 0, count) if again.any() else count, cells, request)
        for table, own, count, again in zip(tables, ends, counts, copies, strict=True)
    ]
    if parts[1:]:
        tables[0].report.notes.append(f"the handovers of {len(parts)} tables are added up")
    return sum(parts[1:], parts[0])


def _read(table: Table, cells: Cells, request: Request) -> tuple[dict[str, Ints], Floats]:
    ends = match_cells(table, cells)
    if "count" not in table and (question := choose_amount(table, "count")):
        raise question.error()  # only now is it known which columns name the cells
    if "count" not in table:
        table.note("with no 'count' column, each row is one handover")
        return ends, np.ones(table.size)
    refuse_mixed_counters(table, "count", list(ends.values()))
    count = read_numbers(table, "count", request.decimal)
    if (totals := summary_rows(table, list(ends.values()), count)).any():
        table.skip(totals, "of subtotals")
        ends, count = {role: index[~totals] for role, index in ends.items()}, count[~totals]
    if (blank := np.flatnonzero(np.isnan(count))).size:
        table.warn(f"no count in {counted(blank.size, 'row')} ({table.row_list(blank)}): took 0")
        count[blank] = 0
    return ends, count


def _summed(
    table: Table, ends: dict[str, Ints], count: Floats, cells: Cells, request: Request
) -> sparse.csr_array:
    source, target = ends.values()
    total = matched = count.sum()
    for rows, what in skipped_rows(table, ends, request.strict):
        matched -= (lost := count[rows].sum())
        table.warn(
            f"skipped {counted(rows.size, 'row')} with {lost:,.10g} of {total:,.10g} handovers "
            f"({lost / (total or 1):.1%}), {what}"
        )
    table.report.handovers += total
    table.report.matched += matched
    known = np.minimum(source, target) >= 0
    if own := np.count_nonzero(known & (source == target)):
        table.note(f"left out {counted(int(own), 'row')} from a cell to itself, which cost nothing")
    if not (keep := known & (source != target)).all():
        source, target, count = source[keep], target[keep], count[keep]
    matrix = handoff_matrix(len(cells.ids), source, target, count).tocsr()
    _describe(table, count.size, matrix)
    return matrix


def _describe(table: Table, rows: int, matrix: sparse.csr_array) -> None:
    if not rows:
        table.warn("there are no handovers between listed cells")
        return
    listed = sparse.csr_array(
        (np.ones(matrix.nnz, bool), matrix.indices, matrix.indptr), matrix.shape
    )
    one_way = listed.nnz - listed.multiply(listed.T).nnz
    table.note(
        f"summed {counted(rows, 'row')} into {counted(listed.nnz, 'directed pair')}, "
        f"{one_way:,} with no reverse row"
    )
