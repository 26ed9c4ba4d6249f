"""Rows with a field too many or too few, whose values stand under the wrong headers."""

from collections.abc import Collection, Sequence
from enum import IntEnum

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.values import label, quoted, shape
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.read.grid import Row

_MOST_EXAMINED = 300
_ROWS_COMPARED = 500
_SELDOM = 0.02  # of the rows
_HABIT = 0.01  # if more of the rows are short, their writer leaves out blanks at the end


class _Fit(IntEnum):
    """How well a value suits a column. Sums of these compare two readings of a row."""

    WRONG_TYPE = 0  # text among numbers, or the reverse
    RIGHT_TYPE = 1
    RIGHT_SHAPE = 2
    KNOWN_VALUE = 3


def first_long_row(table: Table) -> int | None:
    """The number of the first row that has a value beyond the last header, if any has."""
    too_long = np.zeros(table.size, bool)
    for index in range(table.width, int(table.grid.widths.max(initial=0))):
        too_long |= ~table.values(index).equals("")
    return int(table.grid.numbers[too_long.argmax()]) if too_long.any() else None


def check_widths(table: Table, used: Collection[int], amounts: Collection[int]) -> None:
    """Refuse a long row, and a short one unless all that it lacks is blanks at its end.

    `used` are the columns that will be read, and `amounts` those of them that hold amounts.
    """
    long_row = first_long_row(table)
    if long_row is not None:
        raise InputError(
            f"{table.name}, row {long_row}, column {table.width + 1}: the row has more fields than "
            f"the header's {table.width}; a value that holds {table.grid.separator!r} must be in "
            "quotes"
        )
    width = table.width
    while width and table.header_row and not table.headers[width - 1]:
        width -= 1
    if width < 2:
        return
    ends_blank = table.values(width - 1).equals("")
    is_short = table.grid.widths < width
    # A spreadsheet pads a short row, so where the last field is seldom blank that is a sign too.
    seldom_blank = np.count_nonzero(ends_blank) <= max(1, _SELDOM * table.size)
    suspect = ends_blank if seldom_blank else is_short
    if not suspect.any() or ends_blank.all():
        return
    usual = _UsualValues(_some_rows(table, ~suspect, _ROWS_COMPARED), width)
    accidents = max(1, min(2, table.size // 3), _HABIT * table.size)
    is_habit = np.count_nonzero(is_short) > accidents
    for row in _some_rows(table, suspect, _MOST_EXAMINED):
        lacks_one = len(row.values) == width - 1 and not is_habit
        gap = _likely_gap(row, usual, max(used, default=width), lacks_one)
        if gap is not None:
            problem = f"{quoted(row.at(gap))} may not belong under {table.describe(gap)}"
        elif lacks_one and width - 1 in amounts:
            problem = f"the row ends before {table.describe(width - 1)}"
        else:
            continue
        raise InputError(
            f"{table.name}, row {row.number}: a field is missing, so {problem}. Put it back, or "
            "leave it blank in its place"
        )


def _some_rows(table: Table, among: np.ndarray, most: int) -> list[Row]:
    rows = np.flatnonzero(among)
    return table.grid.rows(rows[:: rows.size // most + 1])


class _UsualValues:
    """What each column holds in the rows that are whole."""

    def __init__(self, rows: Sequence[Row], width: int) -> None:
        columns = [[label(row.at(index)) for row in rows] for index in range(width)]
        self.width = width
        self._repeating = [set(own) if len(set(own)) < len(own) else set() for own in columns]
        self._shapes = [set(map(shape, set(own))) for own in columns]
        self._types = [{looks_numeric(field) for field in set(own) if field} for own in columns]

    def fit(self, value: str, index: int) -> _Fit:
        if value and value in self._repeating[index]:
            return _Fit.KNOWN_VALUE
        if not value or shape(value) in self._shapes[index]:
            return _Fit.RIGHT_SHAPE
        if looks_numeric(value) in self._types[index] or not self._types[index]:
            return _Fit.RIGHT_TYPE
        return _Fit.WRONG_TYPE


def _likely_gap(row: Row, usual: _UsualValues, last_used: int, lacks_one: bool) -> int | None:
    """Try the gap in each place, and see where the values then suit their columns best."""
    fields = [label(value) for value in row.values[: usual.width - 1]]
    as_read = [usual.fit(field, index) for index, field in enumerate(fields)]
    shifted = [usual.fit(field, index + 1) for index, field in enumerate(fields)]
    gaps = [gap for gap in range(min(len(fields), last_used + 1)) if fields[gap]]
    gain = {gap: sum(shifted[gap:]) - sum(as_read[gap:]) for gap in gaps}
    for gap in sorted(gaps, key=lambda gap: (-gain[gap], -gap)):
        mends_a_misfit = min(as_read[gap:]) < _Fit.RIGHT_SHAPE <= min(shifted[gap:])
        if mends_a_misfit and (gain[gap] > 1 or lacks_one):
            return gap
        if lacks_one and gain[gap] >= 0:
            return gap
    return None
