"""The numbers in the columns of a role."""

import math

import numpy as np

from cellassign_cli.formats.tables.build.unknowns import unknown_amounts
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.numbers import decimal_mark, readings
from cellassign_cli.formats.tables.common.request import DecimalMark, Options
from cellassign_cli.formats.tables.common.roles import POSITION, is_amount
from cellassign_cli.formats.tables.common.values import Value, quoted
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Floats


def read_amounts(mapped: MappedTable, role: str, options: Options, log: Log) -> Floats:
    """The amounts of a role, its columns added up; NaN where all are missing."""
    return _added(read_periods(mapped, role, options, log))


def read_periods(mapped: MappedTable, role: str, options: Options, log: Log) -> Floats:
    """The amounts of a role as (periods, rows). Most tables have one period in a row."""
    column = mapped.column(role)
    amounts = np.array([_amounts(mapped, index, options, log) for index in column.indices])
    parts = len(column.indices) // column.periods
    return _added(amounts.reshape(parts, column.periods, mapped.table.size))


def parse_column(mapped: MappedTable, index: int, options: Options, log: Log) -> list[float | None]:
    """Each distinct value of a column as a number: NaN if it is missing, None if it is text."""
    values = mapped.table.values(index).values
    found = list(map(readings, values))
    unclear = next(
        (value for value, own in zip(values, found, strict=True) if own.is_unclear), None
    )
    mark = options.decimal
    if mark is None and unclear is not None:
        mark = _settled_mark(mapped, index, unclear, log)
    return [own.value(mark) for own in found]


def shown_mark(mapped: MappedTable) -> DecimalMark | None:
    """The decimal mark that a table's numbers show, or else that of its saved mapping."""
    return decimal_mark([_all_numbers(mapped)], separator=None, usual=_saved_mark(mapped))


def _added(layers: Floats) -> Floats:
    if len(layers) == 1:
        return layers[0]
    return np.where(np.isnan(layers).all(axis=0), np.nan, np.nansum(layers, axis=0))


def _amounts(mapped: MappedTable, index: int, options: Options, log: Log) -> Floats:
    table = mapped.table
    column = table.values(index)
    parsed = parse_column(mapped, index, options, log)
    numbers = np.array([-math.inf if number is None else number for number in parsed])
    unknown = unknown_amounts(numbers)
    if unknown.any():
        rows = np.flatnonzero(unknown[column.codes])
        value = f"{quoted(column[rows[0]])} in {table.describe(index)} ({table.row_list(rows)})"
        if mapped.kind == "switches":
            log.warn(table.name, f"{value} is as good as no limit; does it stand for 'unknown'?")
        else:
            log.warn(table.name, f"{value} stands for 'unknown', so it is taken as missing")
            numbers[unknown] = np.nan
    bad = (numbers < 0) | (numbers > MAX_VALUE)
    if bad.any():
        row = int(bad[column.codes].argmax())
        limits = "" if parsed[column.codes[row]] is None else f" from 0 to {MAX_VALUE:g}"
        raise table.fault(row, index, f"{quoted(column[row])} is not a number{limits}")
    return numbers[column.codes]


def _settled_mark(mapped: MappedTable, index: int, unclear: Value, log: Log) -> DecimalMark:
    """Settle '1,234' or '1.234' by the rest of its column, or else of the table's numbers."""
    table = mapped.table
    evidence = [table.values(index).values, _all_numbers(mapped)]
    mark = decimal_mark(evidence, table.grid.separator, usual=_saved_mark(mapped))
    if mark == "point" and "," in str(unclear):
        log.note(table.name, f"the comma in {quoted(unclear)} marks thousands (see --decimal)")
    if mark:
        return mark
    point, comma = readings(unclear)
    row = int(table.values(index).equals(unclear).argmax())
    problem = f"{table.place(row, index)}: {quoted(unclear)} could be"
    either = f"{point:.10g} (add --decimal point) or {comma:.10g} (add --decimal comma)"
    raise OpenQuestions(
        Question(
            problem=f"{problem} two numbers",
            answers=(
                Answer("--decimal", "point", meaning=f"{point:.10g}"),
                Answer("--decimal", "comma", meaning=f"{comma:.10g}"),
            ),
            message=f"{problem} {either}",
        )
    )


def _all_numbers(mapped: MappedTable) -> list[Value]:
    """The distinct values of all the columns of amounts and coordinates."""
    return [
        value
        for role, column in mapped.mapping.roles.items()
        if is_amount(role) or role in POSITION
        for index in column.indices
        for value in mapped.table.values(index).values
    ]


def _saved_mark(mapped: MappedTable) -> DecimalMark | None:
    return mapped.wanted.saved.decimal if mapped.wanted.saved else None
