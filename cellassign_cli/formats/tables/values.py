"""One field of a table: its text, and the forms under which two spellings are the same."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

Value = str | float  # only workbooks hold numbers; a blank is ""

# 'NA' and 'None' are absent on purpose: they can be ids.
_MISSING = re.compile(r"[-–—/]*|nil|null|#?n/a|\\n|#(div/0!|value!|ref!|name\?|num!)", re.I)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_FORCED_TEXT = re.compile(r"""="(.*)"|'(\d[\d-]*)""")  # how people keep zeros in a spreadsheet
_ORDINARY = re.compile(r"[A-Za-z_]*\d[\w.:-]*", re.ASCII)  # most ids: nothing to clean
_NUMBER = re.compile(r"[-+−]?(\d[\d ,.'’]*|[.,]\d+)(e[-+]?\d+)?", re.I)
_LOOKALIKES = str.maketrans("авекмнорстху", "abekmhopctxy")  # Cyrillic and Latin capitals
_WHOLE = re.compile(r"0*(\d+?)(?:[.,]00?)?|(\d{1,3}(?:[., ]\d{3})+)")


class Row(NamedTuple):
    """A row that is not blank, with its number in the file."""

    number: int
    values: list[Value]

    def at(self, column: int) -> Value:
        """The value in a column; rows may be short."""
        return self.values[column] if column < len(self.values) else ""

    def filled(self) -> int:
        """How many fields are not blank."""
        return len(self.values) - self.values.count("")


def text(value: Value) -> str:
    """A value as it is seen in a spreadsheet: 124711.0 is '124711', and padding is gone."""
    if not isinstance(value, str):
        return f"{Decimal(repr(value)):f}".removesuffix(".0")
    if _ORDINARY.fullmatch(value):
        return value
    clean = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).split())
    forced = _FORCED_TEXT.fullmatch(clean)
    return (forced[1] or forced[2] or "") if forced else clean


def label(value: Value) -> str:
    """The text of an id or a name, or "" where it is marked as missing."""
    if isinstance(value, str) and _ORDINARY.fullmatch(value):
        return value
    shown = text(value)
    return "" if _MISSING.fullmatch(folded(shown)) else shown


def folded(shown: str) -> str:
    """Text without its letter case and full-width forms."""
    return unicodedata.normalize("NFKC", shown).casefold()


def loose(shown: str) -> str:
    """Folded text, also without what a spreadsheet does to numbers: 042, 42 and 42.0 agree."""
    key = folded(shown)
    whole = _WHOLE.fullmatch(key) if len(key) < 40 else None
    return (whole[1] or re.sub(r"\D", "", whole[2])) if whole else key


def skeleton(shown: str) -> str:
    """What a name keeps however it is typed: 'BSC-01' and 'bsc 1' agree, '1-1' and '11' do not."""
    key = loose(shown)
    if re.fullmatch(r"0x[0-9a-f]{1,16}", key):
        return str(int(key, 16))
    if (
        re.fullmatch(r"\+?\d{1,9}(\.\d{1,9})?(e\+0?\d)?", key)
        and "+" in key
        and float(key) % 1 == 0
    ):
        return f"{float(key):.0f}"
    key = key.lstrip("0") if re.fullmatch(r"0+[a-f][0-9a-f]*", key) else key
    parts = re.findall(r"\d+|[^\W\d_]+|[^\w\s-]", key.translate(_LOOKALIKES))
    if key.startswith("-") or key.endswith("-"):
        return key
    return "-".join(part.lstrip("0") or "0" if part.isdigit() else part for part in parts)


def is_number(value: Value) -> bool:
    """Whether a field looks like a number, with any marks for decimals and thousands."""
    return not isinstance(value, str) or bool(_NUMBER.fullmatch(text(value)))


def shape(value: Value) -> str:
    """'124711-0' and '5-12' have one shape, 'Rows: 36' another."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", text(value)))


def quoted(value: Value) -> str:
    """A value for a message, cut short if it is long."""
    shown = text(value)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")
