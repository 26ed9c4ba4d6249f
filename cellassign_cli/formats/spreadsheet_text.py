"""Keeping users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import re

# Leading apostrophes are part of the pattern, so that text which looks escaped is escaped again.
_FORMULA = re.compile(r"['\s]*[=+\-@＝＋－＠]|'*[\t\r\n]")


def escape_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """Undo `escape_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
