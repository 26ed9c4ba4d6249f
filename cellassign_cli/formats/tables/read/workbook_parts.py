"""Making a zipped workbook safe to load: what is too large is refused, and gaps are closed.

A stray space in a far corner makes a sheet's rectangle vast, though the sheet is small. Such a
sheet is rewritten without its empty rows and columns, and its rows are put back in place later.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from xml.etree import ElementTree

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.read import workbook_size as size
from cellassign_cli.formats.tables.read.archives import list_members, read_member
from cellassign_cli.formats.tables.read.bounds import check_shape, check_unpacked
from cellassign_cli.formats.text import MAX_FILE_BYTES

_SMALL_RECTANGLE = 1_000_000  # fields: loading so many takes less time than rewriting the file
_WORTH_CLOSING = 2  # gaps are closed if that makes the rectangle this many times smaller
_XLSB_CELL_BYTES = 14  # of a cell that holds a shared string
_ODS_CELL_OF_SPACES = re.compile(
    rb"""<table:table-cell(?P<repeats>[^<>]*?)\soffice:value-type=["']string["'][^<>]*>"""
    rb"(?:\s|</?text:p>|<text:[ps](?:\s[^<>]*)?/>)*</table:table-cell>"
)


@dataclass(frozen=True)
class SafeWorkbook:
    """The file to load. `occupied` has the true places in each sheet whose gaps were closed."""

    data: bytes
    occupied: dict[str, size.Occupied]


def make_safe(data: bytes, name: str) -> SafeWorkbook:
    """Check an xlsx, xlsb or ods file, and rewrite it if that spares much memory."""
    members = list_members(data, name)
    check_unpacked(name, sum(member.file_size for member in members))
    parts = {member.filename: read_member(data, member) for member in members}
    _check_shared_strings(parts, name)
    rewritten = {}
    occupied_by_part = {}
    for path, content in parts.items():
        if path == "content.xml":
            tidy = _ODS_CELL_OF_SPACES.sub(rb"<table:table-cell\g<repeats>/>", content)
            meter = size.OdsMeter(tidy)
            _check_text_size(name, meter.text_size)
            extent = meter.extent
            if len(tidy) < len(content):
                rewritten[path] = tidy
        elif _is_xlsb_sheet(path):
            extent = size.xlsb_extent(content)
        else:
            occupied = size.xlsx_occupied(content)
            extent = occupied.extent
            if _has_wide_gaps(occupied):
                rewritten[path] = _without_gaps(content, occupied)
                occupied_by_part[path] = occupied
                extent = size.Extent(rows=len(occupied.rows), columns=len(occupied.columns))
        check_shape(f"{name} ({path})", extent.rows, extent.columns)
    if not rewritten:
        return SafeWorkbook(data, occupied={})
    titles = _sheet_titles(parts) if occupied_by_part else {}
    return SafeWorkbook(
        data=_zipped(parts | rewritten),
        occupied={
            title: occupied_by_part[path]
            for path in occupied_by_part
            for title, file_name in titles.items()
            if file_name == PurePosixPath(path).name
        },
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
    new_column = {column: _letters(place) for place, column in enumerate(occupied.columns, start=1)}

    def moved(cell: re.Match[bytes]) -> bytes:
        letters, number = cell.groups()
        place = b"%s%d" % (new_column[size.column_number(letters)], new_row[int(number)])
        return sheet[cell.start() : cell.start(1)] + place + sheet[cell.end(2) : cell.end()]

    return size.FILLED_CELL.sub(moved, sheet)


def _letters(column: int) -> bytes:
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters.encode()


def _sheet_titles(parts: dict[str, bytes]) -> dict[str, str]:
    """The name of the file that holds each sheet of an xlsx workbook, by the sheet's title."""

    def elements(ending: str, tag: str) -> list[ElementTree.Element]:
        content = next(parts[path] for path in parts if path.lower().endswith(ending))
        return ElementTree.fromstring(content).findall(f".//{{*}}{tag}")

    files = {
        link.attrib["Id"]: PurePosixPath(link.attrib["Target"]).name
        for link in elements("workbook.xml.rels", "Relationship")
    }
    return {
        sheet.attrib["name"]: files[link]
        for sheet in elements("workbook.xml", "sheet")
        for attribute, link in sheet.attrib.items()
        if attribute.endswith("}id")
    }


def _zipped(parts: dict[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    return data.getvalue()
