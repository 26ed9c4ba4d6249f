"""Laying out the sheets of a workbook, such that text stays text."""

import io
import math
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from cellassign_cli.errors import InputError

MAX_ROWS = 1_048_576
MAX_CHARACTERS = 32_767
TEXT, PERCENT, PLAIN = "@", "0.0%", "General"
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A56", "valign": "vcenter"}

_SHADE = {"bg_color": "#EAF1F8"}
_LEFT = {"align": "left", "indent": 1}
_RIGHT = {"align": "right", "indent": 2}  # clear of the filter button


class Column(NamedTuple):
    """`None`, NaN and infinity are left blank. Without a number format, the values choose one."""

    title: str
    values: Sequence[Any]
    style: str = ""


def check_fits(path: str | Path, rows: int, ids: Iterable[str]) -> None:
    """Refuse what a spreadsheet would cut short."""
    if rows >= MAX_ROWS:
        raise InputError(
            f"{path}: a sheet holds {MAX_ROWS - 1:,} rows below its header, too few for "
            f"{rows:,} cells; write the plan as .csv"
        )
    if len(longest := max(ids, key=len)) > MAX_CHARACTERS:
        raise InputError(
            f"{path}: the id {longest[:20]!r}... is longer than the {MAX_CHARACTERS:,} characters "
            "that a spreadsheet holds; write the plan as .csv"
        )


def number_style(values: Iterable[Any]) -> str:
    """One format for all the values, so that their points line up; `TEXT` if none is a number."""
    numbers = [abs(v) for v in values if type(v) in (int, float) and math.isfinite(v)]
    if not numbers:
        return TEXT
    if max(numbers) and not 0.1 <= max(numbers) < 1e13:
        return "0.000E+00"
    return "#,##0" if all(number % 1 == 0 for number in numbers) else "#,##0.00"


class Book:
    """A workbook in the making. It holds values only, and never a formula or a link."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._formats: dict[tuple[Any, ...], Any] = {}

    def look(self, **properties: Any) -> Any:
        """The cell format with these properties."""
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def sheet(self, name: str) -> Any:
        """A new sheet that prints on the width of one page."""
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{MAX_ROWS}"})
        return sheet

    def table(self, name: str, columns: Sequence[Column], shaded: Collection[int] = ()) -> None:
        """A sheet with one table, under a header that stays in view and filters."""
        sheet = self.sheet(name)
        for index, (title, values, style) in enumerate(columns):
            style = style or number_style(values)
            side = _LEFT if style in (TEXT, PLAIN) else _RIGHT
            plain, shade = (self.look(num_format=style, **side, **s) for s in ({}, _SHADE))
            sheet.set_column(index, index, _width(title, values, style), plain)
            put(sheet, 0, index, title, self.look(**HEADER, **side, text_wrap=True))
            for row, value in enumerate(values):
                put(sheet, row + 1, index, value, shade if row in shaded else plain)
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(columns[0].values), len(columns) - 1)

    def finish(self) -> bytes:
        """The file's content."""
        self._book.close()
        return self._buffer.getvalue()


def put(sheet: Any, row: int, column: int, value: Any, look: Any) -> None:
    """Write one value. The sheet's own `write` would take "=A1" for a formula."""
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if isinstance(value, str):
        sheet.write_string(row, column, value.encode(errors="backslashreplace").decode(), look)
    elif value is not None and math.isfinite(value):
        sheet.write_number(row, column, value, look)
    else:
        sheet.write_blank(row, column, None, look)


def _width(title: str, values: Sequence[Any], style: str) -> float:
    """Room for the values, and for the title on two lines beside its filter button."""
    if style == TEXT:
        texts = sorted({value for value in values if isinstance(value, str)}, key=len)[-100:]
    else:
        top = max((abs(v) for v in values if v is not None and abs(v) < 1e13), default=0)
        texts = [f"-{top:,.2f}   ", "-0.000E+00   "]
    wide = (sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text) for text in texts)
    words = max(len(title) / 2 + 2, *map(len, title.split(" ")))
    return min(max(max(wide, default=0) + 3, words + 5), 60)
