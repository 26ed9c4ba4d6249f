"""Measuring the parts of a zipped workbook before they are loaded.

The library that loads a sheet allots its whole rectangle at once, and copies a shared string into
every cell that uses it. So a file of a few kilobytes can need gigabytes.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple
from xml.parsers import expat

from cellassign_cli.formats.tables.read.bounds import MAX_FIELDS, MAX_ROWS

# A cell that is not empty. If it states its place: the letters of its column, and its row.
FILLED_CELL = re.compile(
    rb"""[<:]c(?=[\s>])(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]{1,8})(\d{1,10})["'])?[^<>]*(?<!/)>"""
)

Corner = tuple[int, int]  # a row and a column, counted from 0
Merged = list[tuple[Corner, Corner]]  # the first and last corner of each merged range

_ROW_OR_CELL = re.compile(
    rb"""(?P<start><(?:\w+:)?(?P<tag>row|c))(?=[\s/>])"""
    rb"""(?:[^<>]*?\sr\s*=\s*["'](?P<letters>[A-Za-z]{0,8})(?P<row>\d{1,10})["'])?"""
)
_ROW = re.compile(rb"""<(?:\w+:)?row(?=[\s/>])(?:[^<>]*?\sr\s*=\s*["'](\d{1,10}))?""")
_STATED_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,8})(\d{1,10})""")
_SHARED_CELL = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,10})""")
_STRING_START = re.compile(rb"<(?:\w+:)?si[\s/>]")
_STRING_COUNT = re.compile(rb"""uniqueCount=["'](\d{1,30})""")
_BLOCK = 2**22

# The records of an xlsb file that matter here, after [MS-XLSB].
_XLSB_SHARED_CELL = 7
_XLSB_STRING = 19
_XLSB_DIMENSIONS = b"\x94\x01\x10"  # the type and length of the record BrtWsDim
_XLSB_MERGED_RANGES = b"\xb1\x01\x04"  # and those of BrtBeginMergeCells
_XLSB_MERGED_RANGE = re.compile(b"\xb0\x01\x10(.{16})", re.S)
_XLSB_SHEET = 156
_XLSB_SHARED_INDEX = slice(8, 12)


class Extent(NamedTuple):
    """The last row and column that hold anything."""

    rows: int
    columns: int


@dataclass(frozen=True)
class Occupied:
    """The rows and columns of an xlsx sheet that hold anything, counted from 1 and in order."""

    rows: list[int]
    columns: list[int]
    cell_count: int

    @property
    def extent(self) -> Extent:
        """How far they reach."""
        return Extent(rows=max(self.rows, default=0), columns=max(self.columns, default=0))


def xlsx_occupied(sheet: bytes) -> Occupied | None:
    """Where the cells of a sheet are, or None if some do not state it."""
    numbers: set[bytes] = set()
    letters: set[bytes] = set()
    cell_count = 0
    for block in _blocks(sheet):
        cells = FILLED_CELL.findall(block)
        if cells:
            block_letters, block_numbers = zip(*cells, strict=True)
            letters.update(block_letters)
            numbers.update(block_numbers)
            cell_count += len(cells)
        if b"" in letters:
            return None
    return Occupied(
        rows=sorted(set(map(int, numbers))),
        columns=sorted(set(map(column_number, letters))),
        cell_count=cell_count,
    )


def xlsx_with_places(sheet: bytes) -> bytes:
    """The sheet with each cell's place stated. One that states none follows the one before."""
    row = 0
    column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if tag["tag"] == b"row":
            row = int(tag["row"] or row + 1)
            column = 0
        elif tag["letters"]:
            column = column_number(tag["letters"])
        else:
            column += 1
            return b'%s r="%s%d"' % (tag["start"], column_letters(column), row)
        return tag[0]

    return _ROW_OR_CELL.sub(placed, sheet)


def xlsx_cell_tags(xml: bytes, start: int = 0, end: int | None = None) -> int:
    """At least as many as there are cells in a stretch of a sheet, empty ones included."""
    return xml.count(b"<c", start, end) + xml.count(b":c", start, end)


def xlsx_reach(sheet: bytes) -> Extent:
    """An extent that no cell lies beyond, found a row at a time. It stops once that is too far."""
    row = 0
    last_row = 0
    most_cells = 0
    for tag, following in pairwise(chain(_ROW.finditer(sheet), [None])):
        if tag is None or last_row > MAX_ROWS:
            break
        row = int(tag[1] or row + 1)
        last_row = max(last_row, row)
        end = following.start() if following else sheet.find(b"sheetData>", tag.end())
        most_cells = max(most_cells, xlsx_cell_tags(sheet, tag.end(), end))
    stated = {place for block in _blocks(sheet) for place in _STATED_PLACE.findall(block)}
    last_column = max(map(column_number, {letters for letters, _ in stated}), default=0)
    last_row = max([last_row, *(int(number) for _, number in stated)])
    return Extent(rows=last_row, columns=last_column + most_cells)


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


def column_letters(column: int) -> bytes:
    """A for 1, AA for 27."""
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters.encode()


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


def xlsb_merged(sheet: bytes) -> Merged:
    """The merged ranges, which are listed after the cells."""
    start = sheet.rfind(_XLSB_MERGED_RANGES)
    place = start + len(_XLSB_MERGED_RANGES) + 4  # past their count
    merged = []
    while start >= 0 and (record := _XLSB_MERGED_RANGE.match(sheet, place)):
        top, bottom, left, right = struct.unpack("<4I", record[1])
        merged.append(((top, left), (bottom, right)))
        place = record.end()
    return merged


def xlsb_links(workbook: bytes) -> dict[str, str]:
    """The id of the link to each sheet's file, by the sheet's title."""
    links = {}
    for body in _xlsb_records(workbook, _XLSB_SHEET):
        link_length = int.from_bytes(body[8:12], "little")  # in characters of two bytes
        link_end = 12 + 2 * link_length
        links[body[link_end + 4 :].decode("utf-16-le")] = body[12:link_end].decode("utf-16-le")
    return links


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
        self.merged: dict[str, Merged] = {}  # by the title of the sheet
        self._title = ""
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
            self._title = attributes.get("table:name", "")
            self._row = 0
        elif tag == "table:table-row":
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._row += self._row_repeats
            self._column = 0
        elif tag.endswith("table-cell"):
            self._cell_repeats = int(attributes.get("table:number-columns-repeated", 1))
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                top = self._row - 1
                span = ((top, self._column), (top + rows - 1, self._column))
                self.merged.setdefault(self._title, []).append(span)
            self._column += self._cell_repeats
            if any(key.startswith("office:") for key in attributes):
                self._last_row = max(self._last_row, self._row)
                self._last_column = max(self._last_column, self._column)

    def _add_text(self, text: str) -> None:
        self.text_size += len(text.strip()) * self._row_repeats * self._cell_repeats
