"""Measuring the parts of a zipped workbook before they are loaded.

The library that loads a sheet allots its whole rectangle at once, and copies a shared string into
every cell that uses it. So a file of a few kilobytes can need gigabytes.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

from cellassign_cli.formats.tables.read.bounds import MAX_FIELDS

# A cell that is not empty, with the letters of its column and the number of its row.
FILLED_CELL = re.compile(
    rb"""[<:]c\s(?:[^<>]*\s)?r=["']([A-Za-z]{1,8})(\d{1,10})["'][^<>]*(?<!/)>"""
)

_SHARED_CELL = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,10})""")
_STRING_START = re.compile(rb"<(?:\w+:)?si[\s/>]")
_STRING_COUNT = re.compile(rb"""uniqueCount=["'](\d{1,30})""")
_BLOCK = 2**22

# The records of an xlsb file that matter here, after [MS-XLSB].
_XLSB_SHARED_CELL = 7
_XLSB_STRING = 19
_XLSB_DIMENSIONS = b"\x94\x01\x10"  # the type and length of the record BrtWsDim
_XLSB_SHARED_INDEX = slice(8, 12)


@dataclass(frozen=True)
class Extent:
    """The last row and column that hold anything."""

    rows: int
    columns: int


@dataclass(frozen=True)
class Occupied:
    """The rows and columns of an xlsx sheet that hold anything, counted from 1 and in order."""

    rows: list[int]
    columns: list[int]

    @property
    def extent(self) -> Extent:
        """How far they reach."""
        return Extent(rows=max(self.rows, default=0), columns=max(self.columns, default=0))


def xlsx_occupied(sheet: bytes) -> Occupied:
    """Where the cells of a sheet are."""
    numbers: set[bytes] = set()
    letters: set[bytes] = set()
    for block in _blocks(sheet):
        cells = FILLED_CELL.findall(block)
        if cells:
            block_letters, block_numbers = zip(*cells, strict=True)
            letters.update(block_letters)
            numbers.update(block_numbers)
    return Occupied(
        rows=sorted(set(map(int, numbers))), columns=sorted(set(map(column_number, letters)))
    )


def _blocks(xml: bytes) -> Iterator[bytes]:
    """The text in pieces that end between two tags, so that few matches are held at once."""
    start = 0
    while start < len(xml):
        end = xml.find(b"<", start + _BLOCK)
        end = len(xml) if end < 0 else end
        yield xml[start:end]
        start = end


def column_number(letters: bytes) -> int:
    """1 for A, 27 for AA."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def xlsx_string_sizes(strings: bytes) -> list[int]:
    """About how many bytes each shared string takes."""
    if any(int(count) > MAX_FIELDS for count in _STRING_COUNT.findall(strings)):
        raise ValueError("it declares too many strings")
    _, *items = _STRING_START.split(strings)
    return list(map(len, items))


def xlsx_shared_cells(sheet: bytes) -> Iterator[int]:
    """The index of the string in each cell that holds a shared one."""
    return (int(cell[1]) for cell in _SHARED_CELL.finditer(sheet))


def xlsb_extent(sheet: bytes) -> Extent:
    """The extent that a sheet declares."""
    _, found, record = sheet[:4096].partition(_XLSB_DIMENSIONS)
    if not found:
        return Extent(rows=0, columns=0)
    _, last_row, _, last_column = struct.unpack_from("<4I", record)
    return Extent(rows=last_row + 1, columns=last_column + 1)


def xlsb_string_sizes(strings: bytes) -> list[int]:
    """About how many bytes each shared string takes."""
    return [len(body) for body in _xlsb_records(strings, _XLSB_STRING)]


def xlsb_shared_cells(sheet: bytes) -> Iterator[int]:
    """The index of the string in each cell that holds a shared one."""
    for body in _xlsb_records(sheet, _XLSB_SHARED_CELL):
        yield int.from_bytes(body[_XLSB_SHARED_INDEX], "little")


def _xlsb_records(part: bytes, wanted: int) -> Iterator[bytes]:
    """The bodies of the records of one type. A record is its type, its length and its body."""
    place = 0
    while place < len(part):
        kind, place = _xlsb_number(part, place)
        length, place = _xlsb_number(part, place)
        if kind == wanted:
            yield part[place : place + length]
        place += length


def _xlsb_number(part: bytes, place: int) -> tuple[int, int]:
    """A number with seven bits in each byte, and the place after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part[place]
        place += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, place


class OdsMeter:
    """Measures an ods file, in which a row or a cell is written once with its count of repeats."""

    def __init__(self, content: bytes) -> None:
        self.text_size = 0
        self._row = 0
        self._column = 0
        self._last_row = 0
        self._last_column = 0
        self._row_repeats = 1
        self._cell_repeats = 1
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._enter
        parser.CharacterDataHandler = self._add_text
        parser.Parse(content, True)
        self.extent = Extent(rows=self._last_row, columns=self._last_column)

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._row = 0
        elif tag == "table:table-row":
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._row += self._row_repeats
            self._column = 0
        elif tag.endswith("table-cell"):
            self._cell_repeats = int(attributes.get("table:number-columns-repeated", 1))
            self._column += self._cell_repeats
            if any(key.startswith("office:") for key in attributes):
                self._last_row = max(self._last_row, self._row)
                self._last_column = max(self._last_column, self._column)

    def _add_text(self, text: str) -> None:
        self.text_size += len(text.strip()) * self._row_repeats * self._cell_repeats
