"""The one parser of numbers, however their decimals and thousands are marked, and of degrees."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.request import DecimalMark
from cellassign_cli.formats.tables.common.values import Value, label, text
from cellassign_cli.formats.tables.common.vocabulary import any_of, listed

_PLAINLY_WITH_POINT = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_WITH_POINT = re.compile(
    r"""[-+]?
    ( ( [0-9]+ | [1-9][0-9]{0,2} (?P<mark>[, '’]) [0-9]{3} ((?P=mark)[0-9]{3})* ) (\.[0-9]*)?
    | \.[0-9]+
    )
    (e[-+]?[0-9]+)?""",
    re.VERBOSE,
)
_DIGITS_AND_MARKS = re.compile(r"[-+−]?(\d[\d ,.'’]*|[.,]\d+)(e[-+]?\d+)?", re.I)
_SWAP_MARKS = str.maketrans(".,", ",.")

_HEMISPHERE = any_of("north or east", "south or west")
_PART = r"\d+(?:[.,]\d+)?"
_AFTER_DEGREES = r" ?(?:[°o度d:_-]|deg) ?| |(?P<within>[nsew]) ?"
_AFTER_MINUTES = r" ?(?:['分m:_-]|min) ?| "
_LAST_UNIT = r"[°o度d\"'分秒m]|''|deg|min|sec|s(?=.)"
_ANGLE = re.compile(
    rf"(?P<before>{_HEMISPHERE})? ?(?P<sign>[-+]?) ?(?P<degrees>{_PART})"
    rf"(?:(?:{_AFTER_DEGREES})(?P<minutes>{_PART})"
    rf"(?:(?P<mark>{_AFTER_MINUTES})(?P<seconds>{_PART}))?)?"
    rf" ?(?P<unit>{_LAST_UNIT})? ?(?P<after>{_HEMISPHERE})?"
)
_DECIMAL_DEGREES = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_UNSPACED = re.compile(  # 463015N
    r"(?P<before>[nsew]?) ?(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?(?P<after>[nsew]?)"
)
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d?)\.(\d\d?)(?![\d])")  # 46.30.15
_PLAIN_MARKS = str.maketrans("′’‘`´″”“−˚", "'''''\"\"\"-°")
_LONGEST_ANGLE = 48


class Readings(NamedTuple):
    """A field's value if the decimal mark is a point, and if it is a comma.

    A reading is NaN if the field is marked as missing, and None if it is no number.
    """

    point: float | None
    comma: float | None

    @property
    def is_unclear(self) -> bool:
        """Whether the decimal mark decides the value, as in '1.234'."""
        if self.point is None or self.comma is None:
            return False
        return abs(self.point - self.comma) > 0

    def value(self, mark: DecimalMark | None = "point") -> float | None:
        """The reading by this mark, or else the only one."""
        if self.comma is None or (mark == "point" and self.point is not None):
            return self.point
        return self.comma


def readings(value: Value) -> Readings:
    """What a field could mean as a number."""
    if not isinstance(value, str):
        return Readings(value, value)
    if value.isascii() and value.isdigit():  # this and the next case are nearly every value
        return Readings(float(value), float(value))
    if _PLAINLY_WITH_POINT.fullmatch(value):
        return Readings(point=float(value), comma=None)
    written = folded(label(value)).replace("−", "-")
    if not written or written in listed("no number"):
        return Readings(math.nan, math.nan)
    return Readings(point=_with_point(written), comma=_with_point(written.translate(_SWAP_MARKS)))


def _with_point(written: str) -> float | None:
    return float(re.sub("[, '’]", "", written)) if _WITH_POINT.fullmatch(written) else None


def shown_marks(values: Iterable[Value]) -> set[DecimalMark]:
    """The decimal marks of those values that can be read in only one way."""
    marks: set[DecimalMark] = set()
    for point, comma in map(readings, values):
        if (point is None) != (comma is None):
            marks.add("point" if comma is None else "comma")
    return marks


def decimal_mark(
    evidence: Iterable[Sequence[Value]], separator: str | None, usual: DecimalMark | None = None
) -> DecimalMark | None:
    """The mark by which to read '1.234' and '1,234', or None if the user must say.

    `evidence` holds lists of other values, the nearest first. If none shows a mark, it is the
    `usual` one, and else a point in a file whose `separator` is a comma.
    """
    for values in evidence:
        marks = shown_marks(values)
        if marks:
            return marks.pop() if len(marks) == 1 else None
    return usual or ("point" if separator == "," else None)


def looks_numeric(value: Value) -> bool:
    """Whether a field is made of digits and marks. It only tells data from text."""
    return not isinstance(value, str) or bool(_DIGITS_AND_MARKS.fullmatch(text(value)))


def coordinate(value: Value) -> float | None:
    """A latitude or longitude: NaN if it is missing, and None if the field is something else."""
    if not isinstance(value, str) or _DECIMAL_DEGREES.fullmatch(value):
        return float(value)
    number = readings(value).value()
    if number is not None and ("e" in value.lower() or math.isnan(number)):
        return number
    angle = degrees(label(value))  # degrees have no thousands, so either mark is a decimal one
    return number if angle is None else angle


def degrees(written: str) -> float | None:
    """The angle in 46.5°N, N46 30 00, 46:30:00, 46d30m00s, 463000N and the like, or None."""
    form = folded(written.translate(_PLAIN_MARKS))
    if len(form) > _LONGEST_ANGLE:
        return None
    unspaced = _UNSPACED.fullmatch(form)
    if unspaced and (unspaced["before"] or unspaced["after"]):
        form = "{}{} {} {}{}".format(*unspaced.groups())
    match = _ANGLE.fullmatch(_DOTTED.sub(r"\1 \2 \3", form))
    if not match:
        return None
    parts = [match[name] for name in ("degrees", "minutes", "seconds") if match[name]]
    sizes = [float(part.replace(",", ".")) for part in parts]
    if max(sizes[1:], default=0) > 60 or not all(size.is_integer() for size in sizes[:-1]):
        return None
    hemispheres = {match["before"], match["within"]}
    ends_in_seconds = match["after"] == "s" and "m" in (match["mark"] or "") and not match["unit"]
    if not ends_in_seconds:
        hemispheres.add(match["after"])
    size = sum(size / 60**place for place, size in enumerate(sizes))
    return -size if match["sign"] == "-" or hemispheres & listed("south or west") else size
