"""Degrees of latitude and longitude, as people and tools spell them."""

import math
import re

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.numbers import readings
from cellassign_cli.formats.tables.common.values import Value, label
from cellassign_cli.formats.tables.common.vocabulary import any_of, listed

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
