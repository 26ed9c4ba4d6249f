"""The rows below a header that hold no data: totals, units, the header again, closing remarks."""

import re
from collections.abc import Sequence
from statistics import median_high

import numpy as np

from cellassign_cli.formats.tables.common.headers import roles_of
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.values import label, shape, text
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.layout.totals import labelled_totals
from cellassign_cli.formats.tables.read.grid import Grid, Row
from cellassign_cli.problem.arrays import Bools

_MOST_REMARKS = 10
_ROWS_COMPARED = 2_000


def non_data_rows(table: Table, whole: Grid, id_columns: Sequence[int]) -> Bools:
    """Which rows hold no data. `whole` is the grid that the table was found in."""
    unwanted = header_repeats(table, whole) | labelled_totals(table, id_columns)
    data = np.flatnonzero(~unwanted)
    if data.size and id_columns and is_units(table.grid.rows(data[:2]), id_columns):
        unwanted[data[0]] = True
        data = data[1:]
    ordinary = table.grid.rows(data[:_ROWS_COMPARED])
    for place in reversed(range(max(1, data.size - _MOST_REMARKS), data.size)):
        [last] = table.grid.rows(data[place : place + 1])
        if not _is_remark(last, ordinary[:place], id_columns):
            break
        unwanted[data[place]] = True
    return unwanted


def header_repeats(table: Table, whole: Grid) -> Bools:
    """Which rows repeat the header, as where several exports were pasted together."""
    same = np.full(table.size, table.header_row > 0)
    if table.header_row:
        [header] = whole.rows(np.flatnonzero(whole.numbers == table.header_row))
        for column, name in zip(table.grid.columns, header.values, strict=False):
            same &= column.equals(name)
    return same


def is_units(first_rows: list[Row], id_columns: Sequence[int]) -> bool:
    """Whether the first row is units, the codes of counters or the header in another language."""
    row = first_rows[0]
    below = first_rows[-1]
    if any(map(looks_numeric, row.values)):
        return False
    filled_ids = [index for index in id_columns if label(row.at(index))]
    if not filled_ids:
        return True
    pairs = zip(row.values, below.values, strict=False)
    stands_over_numbers = any(label(upper) and looks_numeric(lower) for upper, lower in pairs)
    return stands_over_numbers and all(
        roles_of(text(row.at(index))) and shape(row.at(index)) != shape(below.at(index))
        for index in filled_ids
    )


def _is_remark(last: Row, ordinary: list[Row], id_columns: Sequence[int]) -> bool:
    """Whether the last row is mostly empty and has nothing that could be an id."""
    if 2 * last.filled() > median_high(row.filled() for row in ordinary):
        return False
    for index in id_columns:
        field = last.at(index)
        if not label(field):
            continue
        is_one_word = not re.search(r"[\s:]", text(field))
        if is_one_word and last.filled() > 1:
            return False
        if shape(field) in {shape(row.at(index)) for row in ordinary}:
            return False
    return True
