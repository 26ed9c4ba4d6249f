"""Which row of a sheet is the header, and which of the rows below it hold data."""

import re
from collections.abc import Sequence
from statistics import median_high
from typing import NamedTuple

from cellassign_cli.formats.tables.choices import Wanted
from cellassign_cli.formats.tables.values import Row, Value, folded, label, text

HEADER_ROWS = 50  # the header is among the first rows that are not blank
FOOTER_ROWS = 10
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt|average|合计|总计|小计|汇总|итого?|всего)"
    r"( ?[:(].*| \d+ \w+.*)?"
)


class Header(NamedTuple):
    """The likeliest header of some rows. Of two readings of a file, the higher `merit` wins."""

    merit: tuple[int, ...]
    offset: int
    names: list[str]


def find_header(rows: Sequence[Row], wanted: Wanted) -> Header:
    """The first of the rows that best show the headers asked for and those recognised."""
    top = rows[:HEADER_ROWS]
    widest = max((row.filled() for row in top), default=0)
    best = Header((), 0, [])
    for offset, row in enumerate(top):
        names = [text(value) for value in row.values]
        asked = sum(bool(c.find(names)) for c in wanted.choices if not c.header.startswith("#"))
        known = len(wanted.candidates(names))
        merit = (asked, known > 1, 2 * row.filled() > widest, known)
        if merit > best.merit:
            best = Header(merit, offset, names)
    return best


def split_body(rows: list[Row], header: Row, keys: Sequence[int]) -> tuple[list[Row], list[Row]]:
    """Part the data from totals, units, repeats of the header and closing remarks.

    `keys` are the columns that say what a row is about.
    """
    totals = {
        value
        for value in {row.at(key) for row in rows for key in (0, *keys)}
        if _TOTAL.fullmatch(folded(text(value)))
    }
    data: list[Row] = []
    junk: list[Row] = []
    for row in rows:
        is_junk = row.values == header.values or (bool(totals) and _is_total(row, keys, totals))
        (junk if is_junk else data).append(row)
    if data and keys and _is_units(data[0], keys):
        junk.append(data.pop(0))
    for _ in range(FOOTER_ROWS):
        if len(data) < 2 or not _is_remark(data, keys):
            break
        junk.append(data.pop())
    return data, sorted(junk, key=lambda row: row.number)


def _is_total(row: Row, keys: Sequence[int], totals: set[Value]) -> bool:
    named = [row.at(key) for key in keys if label(row.at(key))] or [row.at(0)]
    return all(value in totals for value in named)


def _is_units(row: Row, keys: Sequence[int]) -> bool:
    has_digit = any(re.search(r"\d", str(value)) for value in row.values)
    return not has_digit and not any(label(row.at(key)) for key in keys)


def _is_remark(rows: list[Row], keys: Sequence[int]) -> bool:
    """Whether the last row is mostly empty and has nothing that could be an id."""
    last, sample = rows[-1], rows[: min(len(rows) - 1, 2000)]
    if 2 * last.filled() > median_high(row.filled() for row in sample):
        return False
    for key in (key for key in keys if label(last.at(key))):
        one_word = last.filled() > 1 and not re.search(r"[\s:]", text(last.at(key)))
        if one_word or _shape(last.at(key)) in {_shape(row.at(key)) for row in sample}:
            return False
    return True


def _shape(value: Value) -> str:
    """'124711-0' and '5-12' have one shape, 'Rows: 36' another."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", text(value)))
