"""Splitting a large delimited file into columns without making a string of every field.

The result is that of the `csv` module. `pandas.read_csv` would not do: it hides that a row is
short, and takes twice as long once its strings have been counted.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from cellassign_cli.formats.tables.bounds import MAX_COLUMNS, MAX_FIELDS, check_shape
from cellassign_cli.formats.tables.grid import Coded, Grid, distinct
from cellassign_cli.formats.tables.values import Value

_NEWLINE, _RETURN, _QUOTE = b'\n\r"'
_BYTES_AT_ONCE, _ROWS_AT_ONCE = 2**19, 2**15  # so that each step stays in the processor's cache
_THREADS = 3
_LONGEST_FIELD = 2**16
_LOW_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def split_columns(
    content: bytes, separator: str, name: str, advance: Callable[[float], None]
) -> Grid | None:
    """The grid of UTF-8 text, or None if stray quotes or other oddities need a parser."""
    if separator == " " or not separator.isascii():
        return None
    data = np.frombuffer(b"".join([b"\n", content, b"\n", bytes(8)]), np.uint8)
    if (found := _boundaries(data, ord(separator), b'"' in content)) is None:
        return None
    marks, breaks, numbers = found
    first, widths = breaks[:-1], np.diff(breaks)
    filled = np.diff(marks[breaks]) > widths
    kept = slice(-1) if filled[:-1].all() and not filled[-1] else filled
    first, widths, numbers = first[kept], widths[kept], numbers[kept]
    width = int(widths.max(initial=0))
    if not 0 < width <= MAX_COLUMNS:
        return None
    check_shape(name, first.size, width)
    columns, blank = [], np.ones(first.size, bool)
    with ThreadPoolExecutor(_THREADS) as pool:
        for column in pool.map(partial(_column, data, marks, first, widths), range(width)):
            if column is None:
                return None
            columns.append(column)
            blank &= "" in column.values and column.codes == column.values.index("")
            advance(len(columns) / width)
    grid = Grid(columns, numbers, widths)
    return grid.take(np.flatnonzero(~blank)) if blank.any() else grid


def _boundaries(
    data: np.ndarray, separator: int, quotes: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The offsets that part fields, which of them part rows, and the line number of each row."""
    marks, breaks, numbers = [], [], []
    count = lines = opened = 0
    may_touch_a_quote = np.isin(np.arange(256), (separator, _NEWLINE, _RETURN, _QUOTE))
    for start in range(0, data.size, _BYTES_AT_ONCE):
        block = data[start : start + _BYTES_AT_ONCE]
        special = (block == separator) | (block == _NEWLINE)
        at = np.flatnonzero(special | (block == _QUOTE) if quotes else special)
        kind = block[at]
        line = np.arange(lines + 1, lines + 1 + np.count_nonzero(kind == _NEWLINE), dtype=np.int32)
        lines += line.size
        if quotes and at.size:
            quote = kind == _QUOTE
            inside = (np.cumsum(quote, dtype=np.uint8) + opened & 1).view(bool)
            opened = int(inside[-1])
            beside = data[start + at[quote] + np.where(inside[quote], -1, 1)]
            if not may_touch_a_quote[beside].all():
                return None
            line, parting = line[~inside[kind == _NEWLINE]], ~(inside | quote)
            at, kind = at[parting], kind[parting]
        marks.append((at + start).astype(np.int32))
        breaks.append((np.flatnonzero(kind == _NEWLINE) + count).astype(np.int32))
        numbers.append(line)
        count += at.size
        if count > 2 * MAX_FIELDS:
            return None
    if opened:
        return None
    return np.concatenate(marks), np.concatenate(breaks), np.concatenate(numbers)[:-1]


def _column(
    data: np.ndarray, marks: np.ndarray, first: np.ndarray, widths: np.ndarray, place: int
) -> Coded[Value] | None:
    def spans(rows: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
        own, width = first[rows], widths[rows]
        step = int(width[0])
        if (
            isinstance(rows, slice)
            and width.min() == step > place
            and own[-1] - own[0] == step * (own.size - 1)
        ):
            edges = marks[own[0] + place : own[-1] + place + 2]
            start = edges[::step][: own.size].astype(np.intp) + 1
            return start, edges[1::step] - start
        before = own.astype(np.intp) + np.minimum(place, width - 1)
        start = marks[before].astype(np.intp) + 1
        return start, (marks[before + 1] - start) * (place < width)

    words = np.ndarray(data.size - 7, "<u8", data, strides=(1,))
    digests = np.empty(first.size, np.uint64)
    for row in range(0, first.size, _ROWS_AT_ONCE):
        start, size = spans(rows := slice(row, row + _ROWS_AT_ONCE))
        if size.max() > _LONGEST_FIELD:
            return None
        digests[rows] = _digests(words, start, size)
    codes, examples = distinct(digests)
    start, size = spans(examples)
    raw = data.data
    fields = [
        str(raw[a:b], "utf-8") for a, b in zip(start.tolist(), (start + size).tolist(), strict=True)
    ]
    return Coded(fields, codes).map(_value)


def _value(field: str) -> Value:
    if field[:1] == '"':
        field = field.removesuffix("\r")[1:-1].replace('""', '"').replace("\r\n", "\n")
    return field.strip()


def _digests(words: np.ndarray, start: np.ndarray, size: np.ndarray) -> np.ndarray:
    """64 well-mixed bits for each field. Two of a million agree by chance once in 10⁷ files."""
    digest = np.zeros(start.size, np.uint64)
    rows: np.ndarray | slice = slice(None)
    while start.size:
        mixed = digest[rows] ^ (words[start] & _LOW_BYTES[np.minimum(size, 8)])
        for shift in (32, 29):
            mixed *= _MIXER
            mixed ^= mixed >> np.uint64(shift)
        digest[rows] = mixed
        start, size = start + 8, size - 8
        if not (longer := size > 0).all():
            rows, start, size = np.arange(digest.size)[rows][longer], start[longer], size[longer]
    return digest
