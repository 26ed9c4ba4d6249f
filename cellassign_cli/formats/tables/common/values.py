"""One field of a table, as text."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeVar

from cellassign_cli.errors import shortened
from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.vocabulary import listed

Value = str | float  # only workbooks and data frames hold numbers; a blank is ""
T = TypeVar("T")

_DASHES = "-–—/"
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
# The marks by which exports and people keep a value as text: ="042", '042', "042" and '042.
_FORCED_TEXT = re.compile(r"""="(.*)"|'([^']*)'|"([^"]*)"|['`](\d[\w-]*)""")
_ORDINARY = re.compile(r"[A-Za-z_]*\d[\w.:-]*", re.ASCII)  # most ids: nothing to clean


def text(value: Value) -> str:
    """A value as it is seen in a spreadsheet: 124711.0 is '124711', and padding is gone."""
    if not isinstance(value, str):
        return f"{Decimal(repr(value)):f}".removesuffix(".0")
    if _ORDINARY.fullmatch(value):
        return value
    clean = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).split())
    forced = _FORCED_TEXT.fullmatch(clean)
    return "".join(forced.groups("")).strip() if forced else clean


def label(value: Value) -> str:
    """The text of an id or a name, or "" where it is marked as missing."""
    if isinstance(value, str) and _ORDINARY.fullmatch(value):
        return value
    shown = text(value)
    key = folded(shown)
    return "" if not key.strip(_DASHES) or key in listed("missing") else shown


def shape(value: Value) -> str:
    """The pattern of letters and digits: '124711-0' and '5-12' have one, 'Rows: 36' another."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", text(value)))


def quoted(value: Value) -> str:
    """A value for a message, in quotes."""
    return repr(shortened(text(value)))


def spread(items: Sequence[T], most: int) -> Sequence[T]:
    """At most so many items, taken evenly from all over a sequence."""
    return items[:: len(items) // most + 1]


def mostly(tests: Sequence[object]) -> bool:
    """Whether more than half of some tests are true."""
    return 2 * sum(map(bool, tests)) > len(tests)
