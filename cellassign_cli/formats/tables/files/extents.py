"""Measuring a zipped workbook beforehand: its reader allots a sheet's whole rectangle at once."""

import io
import re
import struct
import zipfile
from typing import IO
from xml.parsers import expat

from cellassign_cli.formats.tables.bounds import MAX_FIELDS, check_shape, check_unpacked

_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_STRING_COUNT = re.compile(rb"""uniqueCount=["'](\d+)""")
_XLSB_DIMENSIONS = b"\x94\x01\x10"  # the type and length of the record BrtWsDim


def check_extents(data: bytes, name: str) -> None:
    """Refuse a workbook that is too large once unpacked, or has a sheet that is."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        check_unpacked(name, sum(part.file_size for part in parts))
        for part in parts:
            measure = _xlsx_extent
            if part.filename == "content.xml":
                measure = _ods_extent
            elif re.search(r"worksheets/[^/]*\.bin$", part.filename):
                measure = _xlsb_extent
            with archive.open(part) as stream:
                check_shape(f"{name} ({part.filename})", *measure(stream))


def _xlsb_extent(stream: IO[bytes]) -> tuple[int, int]:
    _, found, record = stream.read(4096).partition(_XLSB_DIMENSIONS)
    _, last_row, _, last_column = struct.unpack_from("<4I", record) if found else (0, 0, 0, 0)
    return last_row + 1, last_column + 1


def _ods_extent(stream: IO[bytes]) -> tuple[int, int]:
    """Blank rows and columns are written with a count of repeats, up to the sheet's very end."""
    row = column = rows = columns = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        if tag == "table:table":
            row = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") for key in attributes):
                rows, columns = max(rows, row), max(columns, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.ParseFile(stream)
    return rows, columns


def _xlsx_extent(stream: IO[bytes]) -> tuple[int, int]:
    rows, columns, tail = 0, 0, b""
    while block := stream.read(2**22):
        if any(int(count) > MAX_FIELDS for count in _STRING_COUNT.findall(tail + block)):
            raise ValueError("it declares too many strings")
        if cells := _FILLED_CELL.findall(tail + block):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        tail = block[-1024:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[:-9:-1]))
