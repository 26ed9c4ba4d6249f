"""What to say where no column of a table names the listed cells."""

from collections.abc import Collection

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.columns.ends import LEAST_MATCHED, needs_its_site
from cellassign_cli.formats.tables.columns.local_ids import (
    is_rounded,
    joined_readings,
    parent_columns,
)
from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.columns.references import ListedCells, Reference, try_column
from cellassign_cli.formats.tables.columns.resolver import list_headers
from cellassign_cli.formats.tables.common.headers import names_a_cell, names_something_else, side_of
from cellassign_cli.formats.tables.common.ids import rounded_id, rounding_problem
from cellassign_cli.formats.tables.common.messages import (
    Answer,
    OpenQuestions,
    Question,
    alternatives,
)
from cellassign_cli.formats.tables.common.values import label, mostly, quoted
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded

_MOST_OFFERED = 6
_SMALLEST_MATRIX = 5  # columns


def no_cells_named(
    draft: Draft, role: str, cells: ListedCells, used: Collection[int]
) -> InputError:
    """The cause if it is plain, and else a question. `used` are the columns of the other end."""
    table = draft.table
    proposed = draft.given.get(role) or draft.proposed.get(role) or draft.proposed.get("name", [])
    for column in proposed:
        rounded = rounded_id(table.values(column.first).values)
        if rounded and is_rounded(table, column.first, cells):
            return table.fault(0, column.first, rounding_problem(rounded))

    listed_cell = f"the id or name of a listed cell ({quoted(cells.ids[0])})"
    ending = ""
    if not proposed:
        problem = f"{table.where}: no column for {role!r} holds {listed_cell}"
        ending = f". The headers are {list_headers(table)}" if table.header_row else ""
    elif needs_its_site(try_column(table, proposed[0], "", cells)):
        problem = (
            f"{table.place(0, proposed[0])}: the ids repeat in {cells.mapped.name}, so each fits "
            "several cells, and it is not plain which column tells their sites or areas"
        )
    elif try_column(table, proposed[0], "", cells).unclear_rows:
        problem = (
            f"{table.place(0, proposed[0])}: each value fits several cells of {cells.mapped.name}; "
            "add a column to the list that names them as this table does"
        )
    else:
        example = next(filter(None, table.labels(proposed[0]).values), None)
        shown = quoted(example) if example else "all are blank"
        problem = f"{table.place(0, proposed[0])}: no value ({shown}) is {listed_cell}"

    answers = _other_columns(draft, role, cells, used) + _further_names(draft, proposed, cells)
    if answers:
        ways = "Add " + alternatives(answers)
    else:
        ways = (
            f"Name the columns that hold the same ids with {draft.mapped.flag(role, 'HEADER')} "
            "and --column cells.cell=HEADER; A+B joins two"
        )
    return OpenQuestions(Question(problem, tuple(answers), message=f"{problem}. {ways}{ending}"))


def refuse_matrix(table: Table, cells: ListedCells) -> None:
    """Refuse a square table that has listed cells along its top. Its direction is not stated."""
    if table.width < _SMALLEST_MATRIX or not 0 < table.size <= 2 * table.width:
        return
    top = table.headers if table.header_row else map(label, table.grid.rows(slice(1))[0].values)
    found = cells.find(Coded.of(list(top)[1 : table.width]), "")
    if np.count_nonzero(found >= 0) > max(_SMALLEST_MATRIX - 2, table.width / 2):
        raise InputError(
            f"{table.where}: this is a matrix, with a column for each cell. Export the handovers "
            "as a list, with a row for each pair: its source, its target and its count"
        )


def _other_columns(
    draft: Draft, role: str, cells: ListedCells, used: Collection[int]
) -> list[Answer]:
    """The columns that do name listed cells, alone or behind a parent; the likeliest first."""
    table = draft.table
    indices = [index for index in range(len(table.headers)) if index not in used]
    tried = [try_column(table, Column.of(index), "", cells) for index in indices]
    for alone in list(tried):
        if alone.is_local and names_a_cell(table.headers[alone.column.first]):
            tried += joined_readings(table, alone, parent_columns(table), cells)

    def doubts(reference: Reference) -> tuple[bool, int, int, int]:
        headers = [table.headers[index] for index in reference.column.indices]
        at_other_end = sum(side_of(header) not in ("", role) for header in headers)
        is_used = reference.column.first in used
        return names_something_else(headers[-1]), at_other_end, is_used, -reference.matched_rows

    fitting = [r for r in tried if r.matched_rows > LEAST_MATCHED * table.size]
    return [
        draft.mapped.answer(role, reference.column, _example(reference, cells))
        for reference in sorted(fitting, key=doubts)
        if not needs_its_site(reference)
    ][:_MOST_OFFERED]


def _example(reference: Reference, cells: ListedCells) -> str:
    found = reference.cells()
    first = quoted(cells.ids[found[found >= 0][0]])
    return f"names a cell in {counted(reference.matched_rows, 'row')}, first {first}"


def _further_names(draft: Draft, proposed: list[Column], cells: ListedCells) -> list[Answer]:
    """The unused columns of the cell list that hold the values of the proposed column."""
    sample = draft.table.sample(proposed[0].first) if proposed else []
    answers = []
    for index in cells.mapped.unused_columns():
        values = set(cells.mapped.table.labels(index).values)
        if mostly([value in values for value in sample]):
            answers.append(
                Answer("--column", f"cells.name={cells.mapped.header(Column.of(index))}")
            )
    return answers[:_MOST_OFFERED]
