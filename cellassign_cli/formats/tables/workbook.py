"""The sheets of an Excel workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.bounds import MAX_FIELDS, MAX_UNPACKED_BYTES, check_shape
from cellassign_cli.formats.tables.values import Row, Value

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_STRING_COUNT = re.compile(rb"""uniqueCount=["'](\d+)""")


def is_workbook(data: bytes) -> bool:
    """Judge by content, as exports often have the wrong extension."""
    return data.startswith((_XLSX, _XLS))


class Workbook:
    """An open workbook; `sheets` are the names of its worksheets."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        with self._reading():
            if data.startswith(_XLSX):
                _check_archive(data, name)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in listed if sheet.typ == SheetTypeEnum.WorkSheet]

    def rows(self, sheet: str, most: int | None = None) -> list[Row]:
        """The rows that are not blank. A value merged over several rows is in each of them."""
        with self._reading():
            found = self._book.get_sheet_by_name(sheet)
            grid = found.to_python(skip_empty_area=False)
            for (top, left), (bottom, _) in found.merged_cell_ranges or ():
                for below in grid[top + 1 : bottom + 1]:
                    below[left : left + 1] = grid[top][left : left + 1]
        rows = (Row(number, list(map(_value, row))) for number, row in enumerate(grid, 1))
        return list(islice((row for row in rows if row.filled()), most))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # the reader's panics do not derive from Exception
            raise InputError(
                f"{self.name} cannot be read as a workbook ({error}); "
                "save it again as xlsx or CSV, without a password"
            ) from None


def _value(field: Any) -> Value:
    return field if isinstance(field, float) else str(field).strip()


def _check_archive(data: bytes, name: str) -> None:
    """The reader allots a sheet's whole rectangle at once, so measure it beforehand."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError(f"{name} is an archive but not an xlsx workbook; use xlsx or CSV")
        if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to {size:,} bytes, above the limit of {MAX_UNPACKED_BYTES:,}"
            )
        for part in parts:
            with archive.open(part) as stream:
                check_shape(f"{name} ({part.filename})", *_extent(stream))


def _extent(stream: IO[bytes]) -> tuple[int, int]:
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
