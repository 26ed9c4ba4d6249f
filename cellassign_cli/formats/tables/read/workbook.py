"""The sheets of a workbook: xlsx, xlsm, xlsb, xls or ods."""

import io
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.values import Value
from cellassign_cli.formats.tables.read.archives import ZIP_START
from cellassign_cli.formats.tables.read.bounds import MAX_COLUMNS, check_shape
from cellassign_cli.formats.tables.read.grid import Row
from cellassign_cli.formats.tables.read.workbook_parts import SafeWorkbook, make_safe
from cellassign_cli.formats.tables.read.workbook_size import Merged, Occupied


class Workbook:
    """An open workbook; `sheets` are the names of its worksheets, `hidden` ones too."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        with self._reading():
            safe = make_safe(data, name) if data.startswith(ZIP_START) else SafeWorkbook(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(safe.data))
        self._occupied = safe.occupied
        self._merged = safe.merged
        listed = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in listed if sheet.typ == SheetTypeEnum.WorkSheet]
        self.hidden = {sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible}

    def rows(self, title: str, trim: bool) -> list[Row]:
        """The rows that are not blank. A value merged over several rows is in each of them."""
        with self._reading():
            sheet = self._book.get_sheet_by_name(title)
            rows = [
                Row(number, [_value(field, trim) for field in fields])
                for number, fields in enumerate(sheet.to_python(skip_empty_area=False), start=1)
                if fields.count("") < len(fields)
            ]
            if title in self._occupied:
                rows = self._back_in_place(rows, self._occupied[title])
            rows = [row for row in rows if row.filled()]
            _fill_merged(rows, self._merged.get(title) or sheet.merged_cell_ranges or [])
        return rows

    def _back_in_place(self, rows: list[Row], occupied: Occupied) -> list[Row]:
        """Undo the closing of a sheet's gaps, but leave out the cells that hold only spaces."""
        fields_by_row = {
            occupied.rows[row.number - 1]: {
                column: value
                for column, value in zip(occupied.columns, row.values, strict=False)
                if str(value).strip()
            }
            for row in rows
        }
        width = max((max(fields, default=0) for fields in fields_by_row.values()), default=0)
        height = max(fields_by_row) if width > MAX_COLUMNS else len(fields_by_row)
        check_shape(self.name, height, width)
        return [
            Row(number, [fields.get(column, "") for column in range(1, width + 1)])
            for number, fields in fields_by_row.items()
        ]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # the reader's panics do not derive from Exception
            raise InputError(
                f"{self.name} cannot be read as a workbook ({error}); "
                "save it again as xlsx or CSV, without a password"
            ) from None


def _fill_merged(rows: list[Row], merged: Merged) -> None:
    """Copy the value of each merged range into its further rows."""
    indices = [row.number - 1 for row in rows]
    row_at = dict(zip(indices, rows, strict=True))
    for (top, left), (bottom, _) in merged:
        value = row_at[top].at(left) if top in row_at else ""
        if value != "":
            for row in rows[bisect_right(indices, top) : bisect_right(indices, bottom)]:
                row.values[left] = value


def _value(field: Any, trim: bool) -> Value:
    if type(field) in (float, int):  # and not bool
        return float(field)
    return str(field).strip() if trim else str(field)
