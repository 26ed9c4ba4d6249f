"""The sheets of a workbook: xlsx, xlsm, xlsb, xls or ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.files.extents import check_extents
from cellassign_cli.formats.tables.values import Row, Value

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = ("workbook.xml", "workbook.bin", "content.xml")


def is_workbook(data: bytes) -> bool:
    """Judge by content, as exports often have the wrong extension."""
    if not data.startswith(_ZIP):
        return data.startswith(_XLS)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return any(name.lower().endswith(_MAIN_PARTS) for name in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return bool(re.search(rb"\[Content_Types\]|xl/|docProps/|mimetype", data[:100]))


class Workbook:
    """An open workbook; `sheets` are the names of its worksheets, `hidden` ones too."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        with self._reading():
            if data.startswith(_ZIP):
                check_extents(data, name)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in listed if sheet.typ == SheetTypeEnum.WorkSheet]
        self.hidden = {sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible}

    def rows(self, sheet: str, most: int | None = None, trim: bool = True) -> list[Row]:
        """The rows that are not blank. A value merged over several rows is in each of them."""
        with self._reading():
            found = self._book.get_sheet_by_name(sheet)
            grid = found.to_python(skip_empty_area=False)
            for (top, left), (bottom, _) in found.merged_cell_ranges or ():
                for below in grid[top + 1 : bottom + 1]:
                    below[left : left + 1] = grid[top][left : left + 1]
        rows = (Row(number, [_value(f, trim) for f in row]) for number, row in enumerate(grid, 1))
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


def _value(field: Any, trim: bool) -> Value:
    if isinstance(field, int | float) and not isinstance(field, bool):
        return float(field)
    return str(field).strip() if trim else str(field)
