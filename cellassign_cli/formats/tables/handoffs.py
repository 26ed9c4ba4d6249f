"""The handover table."""

import numpy as np
from scipy import sparse

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.lookup import Lookup, match_cells, skipped_rows
from cellassign_cli.formats.tables.numbers import read_numbers
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import handoff_matrix


def read_handoffs(table: Table, cells: Lookup, request: Request) -> sparse.csr_array:
    """Handovers between different listed cells; the rows of one pair add up."""
    ends = {role: match_cells(table, role, cells, request.strict) for role in ("from", "to")}
    source, target = ends.values()
    count = _counts(table, request)
    total = count.sum()
    for rows, what in skipped_rows(table, ends):
        lost = count[rows].sum()
        table.warn(
            f"skipped {counted(rows.size, 'row')} with {lost:,.10g} of {total:,.10g} handovers "
            f"({lost / (total or 1):.1%}), {what}"
        )
    known = (source >= 0) & (target >= 0)
    if own := np.count_nonzero(known & (source == target)):
        table.note(f"left out {counted(int(own), 'row')} from a cell to itself, which cost nothing")
    if copies := len(table.rows) - len({tuple(row.values) for row in table.rows}):
        table.note(f"added up {counted(copies, 'row')} identical to an earlier row")
    keep = known & (source != target)
    matrix = handoff_matrix(len(cells.ids), source[keep], target[keep], count[keep]).tocsr()
    _describe(table, int(keep.sum()), matrix)
    return matrix


def _counts(table: Table, request: Request) -> Floats:
    if "count" not in table:
        table.note("with no 'count' column, each row is one handover")
        return np.ones(len(table.rows))
    count = read_numbers(table, "count", request.decimal)
    if blank := np.flatnonzero(np.isnan(count)).tolist():
        table.warn(f"no count in {counted(len(blank), 'row')} ({table.row_list(blank)}): took 0")
    return np.nan_to_num(count)


def _describe(table: Table, rows: int, matrix: sparse.csr_array) -> None:
    if not rows:
        table.warn("there are no handovers between listed cells")
        return
    listed = matrix.copy()
    listed.data[:] = 1
    one_way = listed.nnz - listed.multiply(listed.T).count_nonzero()
    idle = np.count_nonzero((listed + listed.T).sum(axis=0) == 0)
    table.note(
        f"summed {counted(rows, 'row')} into {counted(listed.nnz, 'directed pair')}, "
        f"{one_way:,} with no reverse row; no handover row for {counted(int(idle), 'cell')}"
    )
