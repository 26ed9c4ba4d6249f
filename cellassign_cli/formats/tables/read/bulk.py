"""Splitting a large delimited file into columns without making a string of every field.

The result is that of the `csv` module. `pandas.read_csv` would not do: it hides that a row is
short, and takes twice as long once its strings have been counted.

A boundary is a separator or a line end outside quotes. Every field lies between two boundaries.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.common.values import Value
from cellassign_cli.formats.tables.read.bounds import MAX_COLUMNS, MAX_FIELDS, check_shape
from cellassign_cli.formats.tables.read.grid import Coded, Grid, Rows, combinations

_NEWLINE = ord("\n")
_RETURN = ord("\r")
_QUOTE = ord('"')
# Each step works on so much at a time that its arrays stay in the processor's cache.
_BYTES_AT_ONCE = 2**19
_ROWS_AT_ONCE = 2**15
_THREADS = 3
_LONGEST_FIELD = 2**16
_WORD = 8  # bytes: fields are hashed in words of this size
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], np.uint64)  # as masks
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ divided by the golden ratio
_HASH_SHIFTS = (np.uint64(32), np.uint64(29))


class _Boundaries(NamedTuple):
    offsets: np.ndarray  # of every boundary in the text
    row_ends: np.ndarray  # the indices of the boundaries that are line ends
    line_numbers: np.ndarray  # of the row that follows each of those


class _Spans(NamedTuple):
    starts: np.ndarray
    sizes: np.ndarray


def split_columns(
    content: bytes, separator: str, name: str, advance: Callable[[float], None]
) -> Grid | None:
    """The grid of UTF-8 text, or None if stray quotes or other oddities need a parser."""
    if separator == " " or not separator.isascii():
        return None
    data = np.frombuffer(b"".join([b"\n", content, b"\n", bytes(_WORD)]), np.uint8)
    boundaries = _find_boundaries(data, ord(separator), has_quotes=b'"' in content)
    if boundaries is None:
        return None
    widths = np.diff(boundaries.row_ends)
    filled = np.diff(boundaries.offsets[boundaries.row_ends]) > widths
    only_the_last_is_empty = filled[:-1].all() and not filled[-1]
    kept = slice(-1) if only_the_last_is_empty else filled  # a slice copies nothing
    text = _Text(
        data=data,
        offsets=boundaries.offsets,
        row_starts=boundaries.row_ends[:-1][kept],
        widths=widths[kept],
    )
    width = int(text.widths.max(initial=0))
    if not 0 < width <= MAX_COLUMNS:
        return None
    check_shape(name, text.widths.size, width)
    columns = []
    with ThreadPoolExecutor(_THREADS) as pool:
        for column in pool.map(text.column, range(width)):
            if column is None:
                return None
            columns.append(column)
            advance(len(columns) / width)
    grid = Grid(columns=tuple(columns), numbers=boundaries.line_numbers[kept], widths=text.widths)
    return grid.without_blank_rows()


def _find_boundaries(data: np.ndarray, separator: int, has_quotes: bool) -> _Boundaries | None:
    offsets = []
    row_ends = []
    line_numbers = []
    boundary_count = 0
    line_count = 0
    open_quotes = 0  # 1 if the block starts inside quotes
    may_touch_a_quote = np.isin(np.arange(256), (separator, _NEWLINE, _RETURN, _QUOTE))
    for start in range(0, data.size, _BYTES_AT_ONCE):
        block = data[start : start + _BYTES_AT_ONCE]
        is_mark = (block == separator) | (block == _NEWLINE)
        if has_quotes:
            is_mark |= block == _QUOTE
        places = np.flatnonzero(is_mark)
        marks = block[places]
        lines = line_count + np.arange(1, np.count_nonzero(marks == _NEWLINE) + 1, dtype=np.int32)
        line_count += lines.size
        if has_quotes and places.size:
            is_quote = marks == _QUOTE
            quotes_so_far = np.cumsum(is_quote, dtype=np.uint8) + open_quotes
            inside = (quotes_so_far & 1).view(bool)
            open_quotes = int(inside[-1])
            outward = np.where(inside[is_quote], -1, 1)
            if not may_touch_a_quote[data[start + places[is_quote] + outward]].all():
                return None
            lines = lines[~inside[marks == _NEWLINE]]
            is_boundary = ~(inside | is_quote)
            places = places[is_boundary]
            marks = marks[is_boundary]
        offsets.append((places + start).astype(np.int32))
        row_ends.append((np.flatnonzero(marks == _NEWLINE) + boundary_count).astype(np.int32))
        line_numbers.append(lines)
        boundary_count += places.size
        if boundary_count > 2 * MAX_FIELDS:
            return None
    if open_quotes:
        return None
    return _Boundaries(
        offsets=np.concatenate(offsets),
        row_ends=np.concatenate(row_ends),
        line_numbers=np.concatenate(line_numbers)[:-1],
    )


@dataclass(frozen=True)
class _Text:
    """The bytes and their boundaries. `row_starts` has the index of the one before each row."""

    data: np.ndarray
    offsets: np.ndarray
    row_starts: np.ndarray
    widths: np.ndarray

    def column(self, index: int) -> Coded[Value] | None:
        """Hash every field of a column, and decode one field for each distinct hash."""
        words = np.ndarray(self.data.size - _WORD + 1, "<u8", self.data, strides=(1,))
        hashes = np.empty(self.widths.size, np.uint64)
        for first in range(0, self.widths.size, _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            spans = self._regular_spans(rows, index) or self._spans(rows, index)
            if spans.sizes.max() > _LONGEST_FIELD:
                return None
            hashes[rows] = _hashes(words, spans)
        distinct = combinations(hashes)
        starts, sizes = self._spans(distinct.first_rows, index)
        raw = self.data.data
        fields = [
            str(raw[start:end], "utf-8")
            for start, end in zip(starts.tolist(), (starts + sizes).tolist(), strict=True)
        ]
        return Coded(fields, distinct.of_row).map(_unquoted)

    def _spans(self, rows: Rows, index: int) -> _Spans:
        """Where the fields of some rows are in a column. A row that is too short has size 0."""
        widths = self.widths[rows]
        before = self.row_starts[rows].astype(np.intp) + np.minimum(index, widths - 1)
        starts = self.offsets[before].astype(np.intp) + 1
        sizes = np.where(index < widths, self.offsets[before + 1] - starts, 0)
        return _Spans(starts, sizes)

    def _regular_spans(self, rows: slice, index: int) -> _Spans | None:
        """The same, faster, if the rows are equally wide and no blank line is among them."""
        row_starts = self.row_starts[rows]
        width = int(self.widths[rows].min())
        is_regular = row_starts[-1] - row_starts[0] == width * (row_starts.size - 1)
        if index >= width or not is_regular:
            return None
        edges = self.offsets[row_starts[0] + index : row_starts[-1] + index + 2]
        starts = edges[::width][: row_starts.size].astype(np.intp) + 1
        return _Spans(starts, edges[1::width] - starts)


def _unquoted(field: str) -> Value:
    if field.startswith('"'):
        field = field.removesuffix("\r")[1:-1].replace('""', '"').replace("\r\n", "\n")
    return field.strip()


def _hashes(words: np.ndarray, spans: _Spans) -> np.ndarray:
    """64 well-mixed bits for each field. Two of a million agree by chance once in 10⁷ files.

    `words` holds the word that starts at each byte of the text.
    """
    starts, sizes = spans
    hashes = np.zeros(starts.size, np.uint64)
    unfinished: Rows = slice(None)
    while starts.size:
        mixed = hashes[unfinished] ^ (words[starts] & _FIRST_BYTES[np.minimum(sizes, _WORD)])
        for shift in _HASH_SHIFTS:
            mixed *= _HASH_FACTOR
            mixed ^= mixed >> shift
        hashes[unfinished] = mixed
        starts = starts + _WORD
        sizes = sizes - _WORD
        goes_on = sizes > 0
        if not goes_on.all():
            unfinished = np.arange(hashes.size)[unfinished][goes_on]
            starts = starts[goes_on]
            sizes = sizes[goes_on]
    return hashes
