"""Which row of a grid is the header."""

import re
from collections.abc import Mapping, Sequence
from statistics import median_high
from typing import NamedTuple, Protocol

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.headers import roles_of
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.periods import is_period
from cellassign_cli.formats.tables.common.values import label, mostly, shape, text
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.read.delimited import TOP_ROWS
from cellassign_cli.formats.tables.read.grid import Grid, Row


class Expected(Protocol):
    """What the reader of a table knows about it beforehand. `fields` are those of one row."""

    @property
    def may_be_one_column(self) -> bool:
        """If not, a text file without a separator is split at its spaces."""

    def count_named(self, fields: Sequence[str]) -> int:
        """How many of the headers that are known by name are here. Any makes this the header."""

    def count_recognised(self, fields: Sequence[str]) -> int:
        """How many of the things that are looked for these headers would give."""

    def is_data(self, fields: Sequence[str]) -> bool | None:
        """Whether this is a row of data, or None to let the rows below it decide."""


class _Merit(NamedTuple):
    """What speaks for a row as the header, the weightiest first."""

    named: int = 0
    recognises_several: bool = False
    is_wide: bool = False
    recognised: int = 0


class _Header(NamedTuple):
    names: list[str]  # all blank if there is no header row
    data_start: int  # the index of the first row of data
    merit: _Merit


def find_table(grid: Grid, name: str, expected: Expected) -> Table:
    """The rows below the header, none of which has been left out yet."""
    if not grid.size:
        raise InputError(f"{name} is empty")
    top = grid.rows(slice(TOP_ROWS))
    header = _find_header(top, expected)
    unheaded = len(grid.columns) - len(header.names)
    return Table(
        name=name,
        grid=grid.take(slice(header.data_start, None)),
        headers=(*header.names, *[""] * unheaded),
        header_row=top[header.data_start - 1].number if any(header.names) else 0,
        width=len(header.names),
    )


def best_separator(expected: Expected, tops: Mapping[str, list[Row]]) -> str:
    """The separator that gives the best header. `tops` has the first rows as each splits them."""
    headers = {separator: _find_header(rows, expected) for separator, rows in tops.items()}
    splitting = [separator for separator in headers if len(headers[separator].names) > 1]
    if not splitting and not expected.may_be_one_column:
        return " "
    return max(
        splitting or headers,
        key=lambda separator: (headers[separator].merit, len(headers[separator].names)),
    )


def looks_like_data(fields: Sequence[str]) -> bool:
    """Whether a row holds a number and hardly a known header."""
    known_headers = [field for field in fields if roles_of(field)]
    return any(map(looks_numeric, fields)) and len(known_headers) < 2


def _find_header(top: Sequence[Row], expected: Expected) -> _Header:
    """The first row of highest merit. If that is data, only a wide row above it can be."""
    if not top:
        return _Header(names=[], data_start=0, merit=_Merit())
    widest = max(row.filled() for row in top)
    wide = [2 * row.filled() > widest for row in top]
    headers = [_as_header(top, index, wide[index], expected) for index in range(len(top))]
    while headers:
        best = max(headers, key=lambda header: header.merit)
        index = best.data_start - 1
        if best.merit.named or not _is_data(top[index], top[index + 1 :], expected):
            return best
        headers = [h for h in headers if h.data_start < best.data_start and h.merit.is_wide]
    start = wide.index(True) if any(wide[:index]) else index
    width = median_high(len(row.values) for row in top[start:])
    return _Header(names=[""] * width, data_start=start, merit=_Merit())


def _as_header(top: Sequence[Row], index: int, is_wide: bool, expected: Expected) -> _Header:
    fields = [text(value) for value in top[index].values]
    names = _joined_with_row_above(fields, top[index - 1]) if index else fields
    recognised = expected.count_recognised(fields)
    merit = _Merit(
        named=expected.count_named(names),
        recognises_several=recognised > 1,
        is_wide=is_wide,
        recognised=recognised,
    )
    return _Header(names=names, data_start=index + 1, merit=merit)


def _joined_with_row_above(names: list[str], above: Row) -> list[str]:
    """Join a header of two rows, such as 'Source' and 'Target' each over 'LAC' and 'CI'."""
    if above.filled() < 2 or not _has_repeats(names):
        return names
    joined = []
    heading = ""
    for index, name in enumerate(names):
        upper = text(above.at(index))
        heading = upper or heading
        is_repeated = name and names.count(name) > 1
        joined.append(f"{heading} {name}".strip() if is_repeated else name or upper)
    return names if _has_repeats(joined) else joined


def _has_repeats(names: list[str]) -> bool:
    filled = list(filter(None, names))
    return len(set(filled)) < len(filled)


def _is_data(row: Row, below: Sequence[Row], expected: Expected) -> bool:
    fields = [text(value) for value in row.values]
    if len(fields) > 1 and fields == [str(i) for i in range(len(fields))]:  # as pandas writes
        return False
    known = expected.is_data(fields)
    if known is not None:
        return known
    return _is_like_rows_below(row, below) if below else looks_like_data(fields)


def _is_like_rows_below(row: Row, below: Sequence[Row]) -> bool:
    """Whether the fields are like those below them, rather than stand out as headers do."""
    alike = []
    odd = []
    for index, field in enumerate(map(label, row.values)):
        column = list(filter(None, (label(other.at(index)) for other in below))) if field else []
        if not column:
            continue
        same_shape = bool(re.search(r"\d", field)) and shape(field) in map(shape, column)
        is_other_type = any(
            mostly(list(map(is_type, column))) and not is_type(field)
            for is_type in (looks_numeric, is_period)
        )
        if is_other_type or (roles_of(field) and not same_shape):
            odd.append(field)
        elif same_shape or looks_numeric(field) or field in column:
            alike.append(field)
    if not odd:
        return bool(alike)
    # One odd field may be an unusual id, if both text and numbers speak against a header.
    return len(odd) == 1 and set(map(looks_numeric, alike)) == {True, False}
