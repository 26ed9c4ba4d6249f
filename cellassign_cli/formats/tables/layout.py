"""Which row of a sheet is the header, and which of the rows below it hold data."""

import re
from collections.abc import Sequence
from statistics import median_high
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.choices import Wanted, is_amount
from cellassign_cli.formats.tables.grid import Grid
from cellassign_cli.formats.tables.periods import is_period
from cellassign_cli.formats.tables.roles import roles_of
from cellassign_cli.formats.tables.values import Row, Value, folded, is_number, label, shape, text

HEADER_ROWS = 50  # the header is among the first rows that are not blank
FOOTER_ROWS = 10
TOTAL_WORD = (
    r"(?:(?:grand |sub[- ]?)?total[se]?|sum|summe|zwischensumme|gesamt|gesamtergebnis|ergebnis"
    r"|sous-total|average|合计|总计|小计|汇总|总和|итого?|всего|общий итог|сумма)"
)
_TOTAL = re.compile(rf"{TOTAL_WORD}( ?[:(].*| \d+ \w+.*)?")
_MENTION = re.compile(rf"(?<![a-zа-я]){TOTAL_WORD}(?![a-zа-я])")


class Header(NamedTuple):
    """The likeliest header of some rows. Of two readings of a file, the higher `merit` wins.

    The data follows the row at `offset`. A table with no header row has blank `names`.
    """

    merit: tuple[int, ...]
    offset: int
    names: list[str]


def find_header(rows: Sequence[Row], wanted: Wanted) -> Header:
    """The first of the rows that best show the headers asked for and those recognised."""
    top = rows[:HEADER_ROWS]
    widest = max((row.filled() for row in top), default=0)
    headers = []
    for offset, row in enumerate(top):
        names = [text(value) for value in row.values]
        asked = sum(bool(c.find(names)) for c in wanted.choices if c.is_by_name())
        known = len(wanted.candidates(names))
        headers.append(Header((asked, known > 1, 2 * row.filled() > widest, known), offset, names))
    while headers:
        best = max(headers, key=lambda header: header.merit)
        if best.merit[0] or not _is_data(top[best.offset], top[best.offset + 1 :], wanted):
            return _with_row_above(best, top)
        headers = [h for h in headers if h.offset < best.offset and h.merit[2]]  # wide ones
        start = best.offset
    if not top:
        return Header((), 0, [])
    start = next(i for i, row in enumerate(top) if 2 * row.filled() > widest or i == start)
    width = median_high(len(row.values) for row in top[start:])
    return Header((0, False, False, 0), start - 1, [""] * width)


def _is_data(row: Row, below: Sequence[Row], wanted: Wanted) -> bool:
    """Whether the fields are like those below them, rather than stand out as headers do."""
    names = [text(value) for value in row.values]
    if len(names) > 1 and names == [str(i) for i in range(len(names))]:  # as pandas writes
        return False
    amounts = [own[0] for role, own in wanted.asked(names).items() if own and is_amount(role)]
    if any(is_number(names[column[0]]) for column in amounts) or not below:
        return any(map(is_number, names)) and sum(bool(roles_of(name)) for name in names) < 2
    alike, odd = [], []
    for place, field in enumerate(map(label, row.values)):
        column = [own for other in below if (own := label(other.at(place)))] if field else []
        same_shape = bool(re.search(r"\d", field)) and shape(field) in map(shape, column)
        kinds = [
            kind for kind in (is_number, is_period) if 2 * sum(map(kind, column)) > len(column)
        ]
        if column and (
            not all(kind(field) for kind in kinds) or (roles_of(field) and not same_shape)
        ):
            odd.append(field)
        elif column and (same_shape or is_number(field) or field in column):
            alike.append(field)
    numbers = sum(map(is_number, alike))
    return bool(alike) and (not odd or (len(odd) == 1 and 0 < numbers < len(alike)))


def _with_row_above(header: Header, top: Sequence[Row]) -> Header:
    """Join a header of two rows, such as 'Source' and 'Target' each over 'LAC' and 'CI'."""
    if not header.offset or top[header.offset - 1].filled() < 2:
        return header
    names, group = [], ""
    for place, name in enumerate(header.names):
        own = text(top[header.offset - 1].at(place))
        group = own or group
        names.append(
            f"{group} {name}".strip() if name and header.names.count(name) > 1 else name or own
        )
    told_apart = len(set(names) - {""}) == len(names) - names.count("")
    repeats = len(set(header.names) - {""}) < len(header.names) - header.names.count("")
    return header._replace(names=names) if told_apart and repeats else header


def names_a_total(value: Value) -> bool:
    """Whether a field holds a word such as 'Total', alone or as in 'BSC1 Total'."""
    return isinstance(value, str) and bool(_MENTION.search(folded(value)))


def total_words(values: Sequence[Value]) -> list[Value]:
    """Those values that name a total. One search of them all spares most columns the rest."""
    wordy = [v for v in values if isinstance(v, str) and not v.isdigit() and "=" not in v]
    words = set(re.sub(r"[\d.:-]+", " ", " ".join(wordy)).split())
    return list(filter(names_a_total, wordy)) if _MENTION.search(folded(" ".join(words))) else []


def find_junk(body: Grid, header: Row | None, keys: Sequence[int]) -> np.ndarray:
    """Which rows are totals, units, repeats of the header or closing remarks.

    `keys` are the columns that say what a row is about.
    """
    junk = _repeats(body, header) | _totals(body, keys)
    data = np.flatnonzero(~junk)
    if data.size and keys and _is_units(body.rows(data[:2]), keys):
        junk[data[0]], data = True, data[1:]
    sample = body.rows(data[:2000])
    for left in range(data.size - 1, max(0, data.size - 1 - FOOTER_ROWS), -1):
        if not _is_remark(body.rows(data[left : left + 1])[0], sample[:left], keys):
            break
        junk[data[left]] = True
    return junk


def _repeats(body: Grid, header: Row | None) -> np.ndarray:
    same = np.full(body.numbers.size, header is not None)
    for column, name in zip(body.columns, header.values if header else (), strict=False):
        if name not in column.values:
            return np.zeros_like(same)
        same &= column.codes == column.values.index(name)
    return same


def _totals(body: Grid, keys: Sequence[int]) -> np.ndarray:
    """Rows whose keys say 'Total', or that have none and say so in another column."""
    marked = {}
    for place, column in enumerate(body.columns):
        words = total_words(column.values)
        if place in keys:
            words = [word for word in words if _TOTAL.fullmatch(folded(text(word)))]
        if words:
            marked[place] = column.where(set(words).__contains__)
    totals = np.logical_or.reduce([np.zeros(body.numbers.size, bool), *marked.values()])
    for key in (keys or [0]) if marked else ():
        totals &= marked.get(key, False) | ~body.columns[key].where(label)
    return totals


def _is_units(first: list[Row], keys: Sequence[int]) -> bool:
    """Whether the first row is units, the codes of counters or the header in another language."""
    row, below = first[0], first[-1]
    named = [key for key in keys if label(row.at(key))]
    if any(map(is_number, row.values)) or not named:
        return not any(map(is_number, row.values))
    over_numbers = any(
        label(a) and is_number(b) for a, b in zip(row.values, below.values, strict=False)
    )
    return over_numbers and all(
        roles_of(text(row.at(key))) and shape(row.at(key)) != shape(below.at(key)) for key in named
    )


def _is_remark(last: Row, sample: list[Row], keys: Sequence[int]) -> bool:
    """Whether the last row is mostly empty and has nothing that could be an id."""
    if 2 * last.filled() > median_high(row.filled() for row in sample):
        return False
    for key in (key for key in keys if label(last.at(key))):
        one_word = last.filled() > 1 and not re.search(r"[\s:]", text(last.at(key)))
        if one_word or shape(last.at(key)) in {shape(row.at(key)) for row in sample}:
            return False
    return True
