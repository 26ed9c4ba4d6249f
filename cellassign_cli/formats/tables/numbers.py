"""Columns of numbers, however their decimals and thousands are marked."""

import math
import re
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.angles import degrees
from cellassign_cli.formats.tables.choices import Periods, is_amount
from cellassign_cli.formats.tables.evidence.unknowns import unknown_amounts
from cellassign_cli.formats.tables.request import DecimalMark
from cellassign_cli.formats.tables.roles import POSITION
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import Value, folded, label, quoted
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Floats

_NO_NUMBER = ("", "na", "nan", "none", "n.a.", "/0", "无", "н/д")
_PLAIN = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_WITH_POINT = re.compile(
    r"[-+]?(([0-9]+|[1-9][0-9]{0,2}(([, '’])[0-9]{3})(\4[0-9]{3})*)(\.[0-9]*)?|\.[0-9]+)"
    r"(e[-+]?[0-9]+)?"
)
_DECIMAL_DEGREES = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


class _Readings(NamedTuple):
    """A value if the decimal mark is a point, and if it is a comma; None if it is no number."""

    point: float | None
    comma: float | None


def read_numbers(table: Table, role: str, decimal: DecimalMark | None) -> Floats:
    """The amounts of a role, its columns added up; NaN where all are missing."""
    return _added(read_periods(table, role, decimal))


def read_periods(table: Table, role: str, decimal: DecimalMark | None) -> Floats:
    """The amounts of a role as (periods, rows). Most tables have one period in a row."""
    column = table.column(role)
    columns = np.array([_amounts(table, i, decimal) for i in column])
    parts = column.parts if isinstance(column, Periods) else len(column)
    return _added(columns.reshape(parts, len(column) // parts, table.size))


def read_coordinates(table: Table, role: str, decimal: DecimalMark | None) -> Floats:
    """The values of one axis: NaN where they are missing, and infinite where they are no number."""
    column = table.values(index := table.column(role)[0])
    if role in ("lat", "lon"):
        found = list(map(_angle, column.values))
    else:
        found = _parse(table, index, decimal)
    numbers = np.array([math.inf if number is None else number for number in found])
    sizes = np.abs(numbers)
    numbers[unknown_amounts(sizes) | ((sizes == 999) & (role in ("lat", "lon")))] = np.nan
    return numbers[column.codes]


def rough_numbers(table: Table, *indices: int) -> Floats:
    """The sum of some columns, good enough to compare with another. What is no number is 0."""
    total = np.zeros(table.size)
    for column in map(table.values, indices):
        found = [point or comma or 0.0 for point, comma in map(_readings, column.values)]
        total += np.nan_to_num(np.array(found), posinf=0, neginf=0)[column.codes]
    return total


def holds_numbers(table: Table, index: int) -> bool:
    """Whether most of what a column holds is numbers."""
    found = [_readings(value) for value in table.sample(index)]
    return 2 * found.count(_Readings(None, None)) < len(found)


def _added(layers: Floats) -> Floats:
    if len(layers) == 1:
        return layers[0]
    return np.where(np.isnan(layers).all(axis=0), np.nan, np.nansum(layers, axis=0))


def _amounts(table: Table, index: int, decimal: DecimalMark | None) -> Floats:
    column, parsed = table.values(index), _parse(table, index, decimal)
    numbers = np.array([-math.inf if number is None else number for number in parsed])
    if (unknown := unknown_amounts(numbers)).any():
        rows = np.flatnonzero(unknown[column.codes])
        what = f"{quoted(column[rows[0]])} in {table.describe((index,))} ({table.row_list(rows)})"
        if table.wanted.kind == "switches":
            table.warn(f"{what} is as good as no limit; does it stand for 'unknown'?")
        else:
            table.warn(f"{what} stands for 'unknown', so it is taken as missing")
            numbers[unknown] = np.nan
    if (bad := (numbers < 0) | (numbers > MAX_VALUE)).any():
        row = int(bad[column.codes].argmax())
        limits = "" if parsed[column.codes[row]] is None else f" from 0 to {MAX_VALUE:g}"
        raise table.fault(row, (index,), f"{quoted(column[row])} is not a number{limits}")
    return numbers[column.codes]


def _parse(table: Table, index: int, decimal: DecimalMark | None) -> list[float | None]:
    numbers = []
    for value in table.values(index).values:
        point, comma = _readings(value)
        if point is not None and comma is not None and abs(point - comma) > 0:
            decimal = decimal or _decimal_mark(table, index, value)
        by_point = comma is None or (decimal == "point" and point is not None)
        numbers.append(point if by_point else comma)
    return numbers


def _decimal_mark(table: Table, index: int, unclear: Value) -> DecimalMark:
    """Settle '1,234' or '1.234' by the rest of its column, or else of the table's numbers."""
    roles = [role for role in table.candidates if is_amount(role) or role in POSITION]
    for indices in ([index], [i for role in roles for i in table.column(role)]):
        marks = {_evident_mark(value) for i in indices for value in table.values(i).values}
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
        int(table.values(index).where(lambda value: value == unclear).argmax()),
        (index,),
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
    if value.isascii() and value.isdigit():  # these two are nearly every value
        return _Readings(float(value), float(value))
    if _PLAIN.fullmatch(value):
        return _Readings(float(value), None)
    written = folded(label(value)).replace("−", "-")
    if written in _NO_NUMBER:
        return _Readings(math.nan, math.nan)
    return _Readings(_with_point(written), _with_point(written.translate(_SWAP_MARKS)))


def _with_point(written: str) -> float | None:
    return float(re.sub("[, '’]", "", written)) if _WITH_POINT.fullmatch(written) else None


def _angle(value: Value) -> float | None:
    """Degrees have no thousands, so either mark is a decimal one."""
    if not isinstance(value, str) or _DECIMAL_DEGREES.fullmatch(value):
        return float(value)
    point, comma = _readings(value)
    number = comma if point is None else point
    if number is not None and ("e" in value.lower() or math.isnan(number)):
        return number
    angle = degrees(label(value))
    return number if angle is None else angle
