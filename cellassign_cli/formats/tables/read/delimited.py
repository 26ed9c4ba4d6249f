"""The rows of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from sys import intern

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.read.bounds import MAX_COLUMNS, MAX_ROWS, check_shape
from cellassign_cli.formats.tables.read.bulk import split_columns
from cellassign_cli.formats.tables.read.grid import Grid, Row

TOP_ROWS = 51  # the header is among so many rows that are not blank
BULK_BYTES = 2**18  # from this size, splitting in bulk is faster

# Given the top rows as each separator would split them, it returns the separator to use.
SeparatorChooser = Callable[[Mapping[str, list[Row]]], str]

_TOP_BYTES = 2**20
_TOP_FIELDS = 200
_MOST_LINES = 3 * MAX_ROWS  # even if most of them are blank
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t ]*(?=\n)', re.I)


def read_delimited(
    content: bytes,
    name: str,
    choose_separator: SeparatorChooser,
    trim: bool,
    advance: Callable[[float], None],
) -> Grid:
    """The fields of UTF-8 text whose lines end in LF or CRLF. `trim` strips them of spaces."""
    line_count = content.count(b"\n")
    if line_count > _MOST_LINES:
        check_shape(name, line_count, 1)
    top = _lines(content[:_TOP_BYTES])
    declared = _DECLARED.match("".join(top[:1]))
    if declared:
        separator = declared[1]
        content = content[len(declared[0].encode()) :]
    else:
        separator = choose_separator({mark: _top_rows(top, mark) for mark in _SEPARATORS})
    grid = None
    if trim and len(content) >= BULK_BYTES:
        grid = split_columns(content, separator, name, advance)
    if grid is None:
        grid = Grid.of(list(_rows(_lines(content), separator, name, trim)))
    return replace(grid, separator=separator)


def _lines(content: bytes) -> list[str]:
    return io.StringIO(content.decode(errors="ignore"), newline=None).readlines()


def _top_rows(lines: list[str], separator: str) -> list[Row]:
    try:
        return list(islice(_rows(lines, separator, "", trim=True), TOP_ROWS))
    except InputError:  # it may still be the right one: then reading in full reports the fault
        return [Row(0, list(line.split(separator)[:_TOP_FIELDS])) for line in lines[:TOP_ROWS]]


def _rows(lines: list[str], separator: str, name: str, trim: bool) -> Iterator[Row]:
    if separator == " ":
        lines = [line.strip(" \n") + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    lines_read = 0
    row_count = 0
    width = 0
    try:
        for fields in reader:
            if reader.line_num > lines_read + 1:  # a stray quote must not swallow the rows below
                next(csv.reader(lines[lines_read : reader.line_num], reader.dialect, strict=True))
            if not any(fields[MAX_COLUMNS:]):  # spreadsheets may pad rows to their last column
                del fields[MAX_COLUMNS:]
            values = map(str.strip, fields) if trim else fields
            row = Row(lines_read + 1, list(map(intern, values)))
            lines_read = reader.line_num
            if row.filled():
                row_count += 1
                width = max(width, len(fields))
                check_shape(name, row_count, width)
                yield row
    except csv.Error as error:
        raise InputError(
            f"{name}, row {lines_read + 1}: a quotation mark is not closed, or a field is far too "
            f"long ({error})"
        ) from None
