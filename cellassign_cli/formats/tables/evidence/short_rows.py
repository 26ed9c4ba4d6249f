"""Rows with a field too many or too few, whose values stand under the wrong headers."""

from collections.abc import Sequence

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.choices import is_amount
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import Row, is_number, label, quoted, shape

_MOST_EXAMINED = 300


def check_widths(table: Table) -> None:
    """Refuse a long row, and a short one unless all that it lacks is blanks at its end."""
    grid, width = table.grid, table.width
    for row in _long_rows(table):
        raise InputError(
            f"{table.name}, row {row.number}, column {width + 1}: the row has more fields than "
            f"the header's {width}; a value that holds {table.separator!r} must be in quotes"
        )
    while width and table.header_row and not table.headers[width - 1]:
        width -= 1
    if width < 2:
        return
    open_ended = table.values(width - 1).where(lambda value: value == "")
    short = grid.widths < width
    # A spreadsheet pads a short row, so where the last field is seldom blank that is a sign too.
    seldom = np.count_nonzero(open_ended) <= max(1, table.size // 50)
    suspects = np.flatnonzero(open_ended if seldom else short)
    if not suspects.size or open_ended.all():
        return
    full = np.flatnonzero(~open_ended if seldom else ~short)
    usual = _Usual(grid.rows(full[:: full.size // 500 + 1]), width)
    habit = int(short.sum()) > max(min(2, table.size // 3), 1, table.size // 100)  # of its writer
    for row in grid.rows(suspects[:: suspects.size // _MOST_EXAMINED + 1]):
        if problem := _problem(table, row, usual, width, habit):
            raise InputError(
                f"{table.name}, row {row.number}: a field is missing, {problem}. Put it back, or "
                "leave it blank in its place"
            )


def _long_rows(table: Table) -> list[Row]:
    filled = np.zeros(table.size, bool)
    for i in range(table.width, int(table.grid.widths.max(initial=0))):
        filled |= table.values(i).where(lambda value: value != "")
    return table.grid.rows(np.flatnonzero(filled)[:1])


class _Usual:
    """What each column holds in the rows that are whole."""

    def __init__(self, rows: Sequence[Row], width: int) -> None:
        fields = [[label(row.at(i)) for row in rows] for i in range(width)]
        self.repeated = [set(own) if len(set(own)) < len(own) else set() for own in fields]
        self.shapes = [set(map(shape, set(own))) for own in fields]
        self.kinds = [{is_number(field) for field in set(own) if field} for own in fields]

    def fit(self, value: str, place: int) -> int:
        """From 0 for text among numbers or the reverse, to 3 for a value that the column has."""
        if not value:
            return 2
        if value in self.repeated[place]:
            return 3
        if shape(value) in self.shapes[place]:
            return 2
        return int(is_number(value) in self.kinds[place] or not self.kinds[place])


def _problem(table: Table, row: Row, usual: _Usual, width: int, habit: bool) -> str | None:
    """Try the gap in each place, and see where the values then suit their columns best."""
    fields = [label(value) for value in row.values[: width - 1]]
    as_read = [usual.fit(field, i) for i, field in enumerate(fields)]
    moved = [usual.fit(field, i + 1) for i, field in enumerate(fields)]
    used = {i: role for role, columns in table.candidates.items() for i in columns[0]}
    lacks_one = len(row.values) == width - 1 and not habit
    gaps = range(min(len(fields), max(used, default=width) + 1))
    gains = {gap: sum(moved[gap:]) - sum(as_read[gap:]) for gap in gaps if fields[gap]}
    for gap in sorted(gains, key=lambda gap: (-gains[gap], -gap)):
        plain_misfit = min(as_read[gap:]) < 2 <= min(moved[gap:]) and (gains[gap] > 1 or lacks_one)
        if plain_misfit or (lacks_one and gains[gap] >= 0):
            return f"so {quoted(fields[gap])} may not belong under {table.describe((gap,))}"
    if lacks_one and is_amount(used.get(width - 1, "")):
        return f"so the row ends before {table.describe((width - 1,))}"
    return None
