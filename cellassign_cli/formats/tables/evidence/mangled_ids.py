"""Ids that a spreadsheet has taken for numbers or dates, and so has lost."""

import re
from collections.abc import Sequence

from cellassign_cli.formats.tables.values import Value, quoted, shape

_SCIENTIFIC = re.compile(r"\d[.,]\d+[eE]\+\d+")
_DATE = re.compile(
    r"(19|20)\d\d-[01]\d-[0-3]\d( 00:00:00)?"
    r"|\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
)


def rounded(values: Sequence[Value]) -> Value | None:
    """An id that shows a spreadsheet's rounding: 4.6E+15, or zeros from the 16th digit on in all
    that are so long."""
    long = [value for value in values if not isinstance(value, str) and value >= 1e15]
    if long and all(float(f"{value:.15g}") == value for value in long):
        return long[0]
    written = [value for value in values if isinstance(value, str) and len(value) > 6]
    if scientific := next(filter(_SCIENTIFIC.fullmatch, written), None):
        return scientific
    digits = [value for value in written if len(value) > 15 and value.isdecimal()]
    return digits[0] if digits and not any(v[15:].strip("0") for v in digits) else None


def rounding(value: Value | None) -> str:
    """What to tell of an id that `rounded` has found."""
    return (
        f"a spreadsheet has rounded the id {quoted(value or '')}, as it keeps 15 digits; "
        "export the column as text"
    )


def made_a_date(values: Sequence[Value]) -> str | None:
    """An id that is a date, as 1-2 becomes; but 2001-01-02 beside 5001-01-02 is none."""
    dates = {
        value: shape(value) for value in values if isinstance(value, str) and _DATE.fullmatch(value)
    }
    usual = {shape(value) for value in values if value not in dates} if dates else set()
    return next((date for date, form in dates.items() if form not in usual), None)
