"""Columns of numbers, however their decimals and thousands are marked."""

import math
import re
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.request import DecimalMark
from cellassign_cli.formats.tables.roles import POSITION
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import Value, folded, label, quoted
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Floats

_AMOUNTS = ("volume", "count", "capacity")
_RANGES = {"lat": (-90.0, 90.0), "lon": (-180.0, 360.0)} | dict.fromkeys(
    "xy", (-MAX_VALUE, MAX_VALUE)
)
_NO_NUMBER = ("", "na", "nan", "none", "n.a.", "/0", "无", "н/д")
_PLAIN = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_WITH_POINT = re.compile(
    r"[-+]?(([0-9]+|[1-9][0-9]{0,2}(([, '’])[0-9]{3})(\4[0-9]{3})*)(\.[0-9]*)?|\.[0-9]+)"
    r"(e[-+]?[0-9]+)?"
)
_ANGLE = re.compile(
    r"([nsew]?) ?(-?)([\d.,]+) ?°?(?: ?(?<=[° ])([\d.,]+) ?['′](?: ?([\d.,]+) ?(?:\"|''|′′))?)?"
    r" ?([nsew]?)"
)
_SWAP_MARKS = str.maketrans(".,", ",.")


class _Readings(NamedTuple):
    """A value if the decimal mark is a point, and if it is a comma; None if it is no number."""

    point: float | None
    comma: float | None


def read_numbers(table: Table, role: str, decimal: DecimalMark | None) -> Floats:
    """The numbers of a role, with NaN for those that are missing."""
    values = table.values(table.column(role))
    numbers: dict[Value, float] = {}
    low, high = _RANGES.get(role, (0.0, MAX_VALUE))
    for value in dict.fromkeys(values):
        point, comma = _angle(value) if role in ("lat", "lon") else _readings(value)
        if point is not None and comma is not None and abs(point - comma) > 0:
            decimal = decimal or _decimal_mark(table, role, value)
        number = point if comma is None or (decimal == "point" and point is not None) else comma
        if number is None or number < low or number > high:
            limits = "" if number is None else f" from {low:g} to {high:g}"
            way_out = f"; {table.flag(role, '')} leaves the column out" * (role in POSITION)
            problem = f"{quoted(value)} is not a number{limits}{way_out}"
            raise table.fault(values.index(value), role, problem)
        numbers[value] = number
    return np.array([numbers[value] for value in values], dtype=np.float64)


def _decimal_mark(table: Table, role: str, unclear: Value) -> DecimalMark:
    """Settle '1,234' or '1.234' by the rest of its column, or else of the table's numbers."""
    for roles in ((role,), (*_AMOUNTS, *POSITION)):
        values = {v for other in roles if other in table for v in table.values(table.column(other))}
        marks = set(map(_evident_mark, values))
        if marks >= {"point", "comma"}:
            break
        if "point" in marks or "comma" in marks:
            return "point" if "point" in marks else "comma"
    else:
        if table.separator == ",":
            if "," in str(unclear):
                table.note(f"the comma in {quoted(unclear)} marks thousands (see --decimal)")
            return "point"
    point, comma = _readings(unclear)
    raise table.fault(
        table.values(table.column(role)).index(unclear),
        role,
        f"{quoted(unclear)} could be {point:.10g} (add --decimal point) "
        f"or {comma:.10g} (add --decimal comma)",
    )


def _evident_mark(value: Value) -> DecimalMark | None:
    point, comma = _readings(value)
    if (point is None) == (comma is None):
        return None
    return "point" if comma is None else "comma"


def _readings(value: Value) -> _Readings:
    if not isinstance(value, str):
        return _Readings(value, value)
    if _PLAIN.fullmatch(value):  # nearly every value, so worth a short cut
        return _Readings(float(value), None)
    written = folded(label(value)).replace("−", "-")
    if written in _NO_NUMBER:
        return _Readings(math.nan, math.nan)
    return _Readings(_with_point(written), _with_point(written.translate(_SWAP_MARKS)))


def _with_point(written: str) -> float | None:
    return float(re.sub("[, '’]", "", written)) if _WITH_POINT.fullmatch(written) else None


def _angle(value: Value) -> _Readings:
    """Degrees have no thousands, and may be written 34.5°N or 34°30'00"N."""
    written = folded(label(value)).replace("−", "-")
    if not (match := _ANGLE.fullmatch(written) if len(written) < 40 else None):
        return _readings(value)
    before, minus, *parts, after = match.groups("")
    try:
        size = sum(float(p.replace(",", ".")) / 60**i for i, p in enumerate(parts) if p)
    except ValueError:
        return _Readings(None, None)
    degrees = -size if minus or {before, after} & {"s", "w"} else size
    return _Readings(degrees, degrees)
