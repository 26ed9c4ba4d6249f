"""Laying out the sheets of a workbook, such that text stays text."""

import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from cellassign_cli.errors import InputError

MAX_ROWS = 1_048_576
MAX_CHARACTERS = 32_767
MAX_COLUMN_WIDTH = 60  # characters
HEADER_HEIGHT = 32  # points, for two lines
MOST_MEASURED_TEXTS = 100  # the longest of a column, from which its width is worked out
# Numbers outside this range are shown with an exponent.
SMALLEST_PLAIN = 0.1
LARGEST_PLAIN = 1e13

TEXT = "@"
PERCENT = "0.0%"
PLAIN = "General"
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A56", "valign": "vcenter"}

_CODE = "x[0-9A-Fa-f]{4}"
_OVERLAPPING_CODES = re.compile(f"_{_CODE}_{_CODE}_")
_INSIDE_CODE = re.compile(rf"(?<=_)(?={_CODE})")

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
    longest = max(ids, key=len)
    if len(longest) > MAX_CHARACTERS:
        raise InputError(
            f"{path}: the id {longest[:20]!r}... is longer than the {MAX_CHARACTERS:,} characters "
            "that a spreadsheet holds; write the plan as .csv"
        )


def number_style(values: Iterable[Any]) -> str:
    """One format for all the values, so that their points line up; `TEXT` if none is a number."""
    numbers = [abs(v) for v in values if type(v) in (int, float) and math.isfinite(v)]
    if not numbers:
        return TEXT
    if max(numbers) and not SMALLEST_PLAIN <= max(numbers) < LARGEST_PLAIN:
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
            plain = self.look(num_format=style, **side)
            shade = self.look(num_format=style, **side, **_SHADE)
            sheet.set_column(index, index, _width(title, values, style), plain)
            put(sheet, 0, index, title, self.look(**HEADER, **side, text_wrap=True))
            for row, value in enumerate(values):
                put(sheet, row + 1, index, value, shade if row in shaded else plain)
        sheet.set_row(0, HEADER_HEIGHT)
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
        _put_text(sheet, row, column, value.encode(errors="backslashreplace").decode(), look)
    elif value is not None and math.isfinite(value):
        sheet.write_number(row, column, value, look)
    else:
        sheet.write_blank(row, column, None, look)


def _put_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """In a workbook `_x0041_` stands for A, unless it is escaped.

    XlsxWriter misses such a code if it opens with the last underscore of another.
    Text like that is written as several runs, which are cut so that none holds a code.
    """
    if _OVERLAPPING_CODES.search(text):
        runs = [part for run in _INSIDE_CODE.split(text) for part in (look, run)]
        sheet.write_rich_string(row, column, *runs, look)
    else:
        sheet.write_string(row, column, text, look)


def _width(title: str, values: Sequence[Any], style: str) -> float:
    """Room for the values, and for the title on two lines beside its filter button."""
    if style == TEXT:
        distinct = {value for value in values if isinstance(value, str)}
        texts = sorted(distinct, key=len)[-MOST_MEASURED_TEXTS:]
    else:
        sizes = (abs(value) for value in values if value is not None)
        largest = max((size for size in sizes if size < LARGEST_PLAIN), default=0)
        texts = [f"-{largest:,.2f}   ", "-0.000E+00   "]
    indent = 3
    filter_button = 5
    for_values = max(map(_text_width, texts), default=0) + indent
    for_title = max(len(title) / 2 + 2, *map(len, title.split(" "))) + filter_button
    return min(max(for_values, for_title), MAX_COLUMN_WIDTH)


def _text_width(text: str) -> int:
    """East Asian characters are twice as wide as others."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
