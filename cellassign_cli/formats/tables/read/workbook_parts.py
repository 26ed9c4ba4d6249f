"""Making a zipped workbook safe to load: what is too large is refused, and gaps are closed.

A stray space in a far corner makes a sheet's rectangle vast, though the sheet is small. Such a
sheet is rewritten without its empty rows and columns, and its rows are put back in place later.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TypeVar
from xml.etree import ElementTree

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.read import workbook_size as size
from cellassign_cli.formats.tables.read.archives import list_members, read_member
from cellassign_cli.formats.tables.read.bounds import check_shape, check_unpacked
from cellassign_cli.formats.text import MAX_FILE_BYTES

T = TypeVar("T")

_SMALL_RECTANGLE = 1_000_000  # fields: loading so many takes less time than rewriting the file
_LARGE_RECTANGLE = 4_000_000  # a larger one is refused if nearly all of it is empty
_EMPTIEST = 50  # fields for each value
_MOST_CELLS_PLACED = 200_000  # stating the places of more would take longer than loading them
_WORTH_CLOSING = 2  # gaps are closed if that makes the rectangle this many times smaller
_XLSB_CELL_BYTES = 14  # of a cell that holds a shared string
_ODS_CELL_OF_SPACES = re.compile(
    rb"""<table:table-cell(?P<repeats>[^<>]*?)\soffice:value-type=["']string["'][^<>]*>"""
    rb"(?:\s|</?text:p>|<text:[ps](?:\s[^<>]*)?/>)*</table:table-cell>"
)


@dataclass(frozen=True)
class SafeWorkbook:
    """The file to load, and by the titles of its sheets what the loader cannot tell.

    `occupied` has the true places in each sheet whose gaps were closed. `merged` has the merged
    ranges of ods and xlsb.
    """

    data: bytes
    occupied: dict[str, size.Occupied] = field(default_factory=dict)
    merged: dict[str, size.Merged] = field(default_factory=dict)


def make_safe(data: bytes, name: str) -> SafeWorkbook:
    """Check an xlsx, xlsb or ods file, and rewrite it if that spares much memory."""
    members = list_members(data, name)
    check_unpacked(name, sum(member.file_size for member in members))
    parts = {member.filename: read_member(data, member) for member in members}
    _check_shared_strings(parts, name)
    safe_parts = dict(parts)
    occupied = {}
    merged = {}
    ods_merged = {}
    for path, content in parts.items():
        place = f"{name} ({path})"
        if path == "content.xml":
            safe_parts[path] = _ODS_CELL_OF_SPACES.sub(rb"<table:table-cell\g<repeats>/>", content)
            meter = size.OdsMeter(safe_parts[path])
            _check_text_size(name, meter.text_size)
            check_shape(place, *meter.extent)
            ods_merged = meter.merged
        elif _is_xlsb_sheet(path):
            check_shape(place, *size.xlsb_extent(content))
            merged[path] = size.xlsb_merged(content)
        elif b"sheetData" in content:
            safe_parts[path], occupied[path] = _safe_xlsx_sheet(content, place)
    return SafeWorkbook(
        data=data if safe_parts == parts else _zipped(safe_parts),
        occupied=_by_title(occupied, parts),
        merged=_by_title(merged, parts) | ods_merged,
    )


def _safe_xlsx_sheet(sheet: bytes, place: str) -> tuple[bytes, size.Occupied | None]:
    """The sheet to load, and where its cells were if its gaps have been closed."""
    occupied = size.xlsx_occupied(sheet)
    if occupied is None and size.xlsx_cell_tags(sheet) <= _MOST_CELLS_PLACED:
        sheet = size.xlsx_with_places(sheet)
        occupied = size.xlsx_occupied(sheet)
    if occupied is None:
        _check_rectangle(place, size.xlsx_reach(sheet), sheet.count(b"c>"))  # as in </c>
        return sheet, None
    if not _has_wide_gaps(occupied):
        _check_rectangle(place, occupied.extent, occupied.cell_count)
        return sheet, None
    closed = size.Extent(rows=len(occupied.rows), columns=len(occupied.columns))
    _check_rectangle(place, closed, occupied.cell_count)
    return _without_gaps(sheet, occupied), occupied


def _check_rectangle(place: str, extent: size.Extent, cell_count: int) -> None:
    check_shape(place, *extent)
    if extent.rows * extent.columns > max(_LARGE_RECTANGLE, _EMPTIEST * cell_count):
        raise InputError(
            f"{place} spreads {cell_count:,} values over {extent.rows:,} rows and "
            f"{extent.columns:,} columns; delete what stands beside the table, or save it as CSV"
        )


def _is_xlsb_sheet(path: str) -> bool:
    return bool(re.search(r"worksheets/[^/]*\.bin$", path))


def _check_shared_strings(parts: dict[str, bytes], name: str) -> None:
    shared_cells: Callable[[bytes], Iterator[int]]
    for path, content in parts.items():
        if path.lower().endswith("sharedstrings.xml"):
            sizes = size.xlsx_string_sizes(content)
            sheets = list(parts.values())
            most_cells = sum(sheet.count(b"v>") for sheet in sheets) // 2  # <v> and </v>
            shared_cells = size.xlsx_shared_cells
        elif path.lower().endswith("sharedstrings.bin"):
            sizes = size.xlsb_string_sizes(content)
            sheets = [parts[other] for other in parts if _is_xlsb_sheet(other)]
            most_cells = sum(map(len, sheets)) // _XLSB_CELL_BYTES
            shared_cells = size.xlsb_shared_cells
        else:
            continue
        if most_cells * max(sizes, default=0) > MAX_FILE_BYTES:  # else it is not worth counting
            used = (index for sheet in sheets for index in shared_cells(sheet))
            _check_text_size(name, sum(sizes[index] for index in used if index < len(sizes)))


def _check_text_size(name: str, text_size: int) -> None:
    if text_size > MAX_FILE_BYTES:
        raise InputError(
            f"{name}: its cells hold {text_size:,} bytes of text, above the limit of "
            f"{MAX_FILE_BYTES / 2**20:,g} MiB"
        )


def _has_wide_gaps(occupied: size.Occupied) -> bool:
    rectangle = occupied.extent.rows * occupied.extent.columns
    without_gaps = len(occupied.rows) * len(occupied.columns)
    return rectangle > max(_SMALL_RECTANGLE, _WORTH_CLOSING * without_gaps)


def _without_gaps(sheet: bytes, occupied: size.Occupied) -> bytes:
    new_row = {row: place for place, row in enumerate(occupied.rows, start=1)}
    new_column = {
        column: size.column_letters(place) for place, column in enumerate(occupied.columns, start=1)
    }

    def moved(cell: re.Match[bytes]) -> bytes:
        letters, number = cell.groups()
        place = b"%s%d" % (new_column[size.column_number(letters)], new_row[int(number)])
        return sheet[cell.start() : cell.start(1)] + place + sheet[cell.end(2) : cell.end()]

    return size.FILLED_CELL.sub(moved, sheet)


def _by_title(by_path: Mapping[str, T | None], parts: dict[str, bytes]) -> dict[str, T]:
    """What was found in some parts of an xlsx or xlsb file, by the titles of their sheets."""
    by_file = {PurePosixPath(path).name: found for path, found in by_path.items() if found}
    if not by_file:
        return {}

    def part(*endings: str) -> bytes:
        return next((parts[path] for path in parts if path.lower().endswith(endings)), b"")

    relations = ElementTree.fromstring(part("workbook.xml.rels", "workbook.bin.rels"))
    files = {link.attrib["Id"]: PurePosixPath(link.attrib["Target"]).name for link in relations}
    links = size.xlsb_links(part("workbook.bin")) or {
        sheet.attrib["name"]: link
        for sheet in ElementTree.fromstring(part("workbook.xml")).findall(".//{*}sheet")
        for attribute, link in sheet.attrib.items()
        if attribute.endswith("}id")
    }
    return {title: by_file[files[link]] for title, link in links.items() if files[link] in by_file}


def _zipped(parts: dict[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    return data.getvalue()
