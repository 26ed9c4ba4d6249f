"""The rows of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from sys import intern

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.bounds import MAX_COLUMNS, MAX_ROWS, check_shape
from cellassign_cli.formats.tables.choices import Wanted
from cellassign_cli.formats.tables.files.bulk import split_columns
from cellassign_cli.formats.tables.grid import Grid
from cellassign_cli.formats.tables.layout import HEADER_ROWS, find_header
from cellassign_cli.formats.tables.values import Row

BULK_BYTES = 2**18  # from this size, splitting in bulk is faster

_TOP_BYTES = 2**20
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.I)


def read_delimited(content: str, name: str, wanted: Wanted) -> tuple[list[Row], str]:
    """The rows, and their separator."""
    grid, separator = read_grid(content.encode(), name, wanted)
    return grid.rows(), separator


def read_grid(
    content: bytes, name: str, wanted: Wanted, advance: Callable[[float], None] = lambda _: None
) -> tuple[Grid, str]:
    """The fields of UTF-8 text, and their separator: the declared one, or the one that gives the
    best header. Lines end in LF or CRLF."""
    if (lines := content.count(b"\n")) > 3 * MAX_ROWS:  # even if most of them are blank
        check_shape(name, lines, 1)
    top = _lines(content[:_TOP_BYTES])
    if declared := _DECLARED.match("".join(top[:1])):
        content, top[0] = content[len(declared[0].encode()) :], "\n"
    if declared and declared[1] != '"':
        separator = declared[1]
    else:
        merits = {mark: _merit(top, mark, wanted) for mark in _SEPARATORS}
        separator = max(merits, key=merits.__getitem__)
        if not merits[separator][0] and wanted.kind != "cells":  # only that may be one column
            separator = " "
    if len(content) >= BULK_BYTES and (grid := split_columns(content, separator, name, advance)):
        return grid, separator
    return Grid.of(list(_rows(_lines(content), separator, name))), separator


def _lines(content: bytes) -> list[str]:
    return io.StringIO(content.decode(errors="ignore"), newline=None).readlines()


def _merit(lines: list[str], separator: str, wanted: Wanted) -> tuple[object, ...]:
    try:
        rows = list(islice(_rows(lines, separator, ""), HEADER_ROWS))
    except InputError:  # it may still be the right one: then reading in full reports the fault
        rows = [Row(0, list(line.split(separator)[:200])) for line in lines[:HEADER_ROWS]]
    header = find_header(rows, wanted)
    return len(header.names) > 1, header.merit, len(header.names)


def _rows(lines: list[str], separator: str, name: str) -> Iterator[Row]:
    lines = [line.strip(" \n") + "\n" for line in lines] if separator == " " else lines
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = width = count = 0
    try:
        for fields in reader:
            if reader.line_num > done + 1:  # a stray quote must not swallow the rows after it
                record = lines[done : reader.line_num]
                next(csv.reader(record, reader.dialect, strict=True))
            if not any(fields[MAX_COLUMNS:]):  # spreadsheets may pad rows to their last column
                del fields[MAX_COLUMNS:]
            row = Row(done + 1, [intern(field.strip()) for field in fields])
            done = reader.line_num
            if row.filled():
                width, count = max(width, len(fields)), count + 1
                check_shape(name, count, width)
                yield row
    except csv.Error as error:
        raise InputError(
            f"{name}, row {done + 1}: a quotation mark is not closed, or a field is far too long "
            f"({error})"
        ) from None
