"""Which row of a sheet is the header, and which of the rows below it hold data."""

import re
from collections.abc import Sequence
from statistics import median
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
    """Part the data from totals, repeats of the header and closing remarks.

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
    for _ in range(FOOTER_ROWS):
        if len(data) > 1 and _is_remark(data, keys):
            junk.append(data.pop())
    return data, sorted(junk, key=lambda row: row.number)


def _is_total(row: Row, keys: Sequence[int], totals: set[Value]) -> bool:
    named = [row.at(key) for key in keys if label(row.at(key))] or [row.at(0)]
    return all(value in totals for value in named)


def _is_remark(rows: list[Row], keys: Sequence[int]) -> bool:
    """Whether the last row is mostly empty and has no id that looks like those above."""
    last, sample = rows[-1], rows[: max(1, min(len(rows) - FOOTER_ROWS, 2000), len(rows) // 2)]
    if 2 * last.filled() > median(row.filled() for row in sample):
        return False
    return not any(
        label(last.at(key)) and _shape(last.at(key)) in {_shape(row.at(key)) for row in sample}
        for key in keys
    )


def _shape(value: Value) -> str:
    """'124711-0' and '5-12' have one shape, 'Rows: 36' another."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", text(value)))
