"""Keeping users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

# Leading apostrophes are part of the pattern, so that text which looks escaped is escaped again.
_FORMULA = re.compile(r"['\s]*[=+\-@＝＋－＠]|'*[\t\r\n]")
# Unless it is quoted, readers trim such text, or split it, which could start a formula.
_FRAGILE = re.compile(r"^ |[;\t\r]")


def escape_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """Undo `escape_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Rows as CSV that a spreadsheet opens as meant. `None` becomes an empty field."""
    buffer = io.StringIO()
    plain = csv.writer(buffer, lineterminator="\n")
    quoting = csv.writer(buffer, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        fields = [_field(value) for value in row]
        writer = quoting if any(map(_FRAGILE.search, fields)) else plain
        writer.writerow(fields)
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel guesses wrong


def _field(value: Any) -> str:
    if isinstance(value, str):
        return escape_cell(value)
    return "" if value is None else str(value).lower()
