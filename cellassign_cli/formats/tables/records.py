"""What the cell list and the switch list share: one row for each id, and positions."""

import re

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.numbers import read_numbers
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import loose, quoted
from cellassign_cli.problem.arrays import Floats

_ROUNDED = re.compile(r"\d[.,]\d+[eE]\+\d+")


def read_labels(table: Table, role: str) -> list[str]:
    """A role's labels, or blanks if it has no column. A column of 7.0 and 12.0 is 7 and 12."""
    if role not in table:
        return [""] * len(table.rows)
    labels = table.labels(table.column(role))
    if all(re.fullmatch(r"(\d+\.0)?", written) for written in labels):
        return [written.removesuffix(".0") for written in labels]
    return labels


def read_ids(table: Table, role: str, request: Request) -> list[str]:
    """The ids of a list. Rows with no id, and repeats, are taken out of the table."""
    ids = read_labels(table, role)
    first: dict[str, int] = {}
    blank, repeats = [], []
    for row, name in enumerate(ids):
        if _ROUNDED.fullmatch(name):
            problem = f"a spreadsheet has rounded the id {name!r}; export the column as text"
            raise table.fault(row, role, problem)
        if not name:
            blank.append(row)
        elif first.setdefault(name, row) != row:
            repeats.append(row)
    if not first:
        raise InputError(f"{table.name} has no row with an id below row {table.header_row}")
    if blank and request.strict:
        raise table.fault(blank[0], role, "no id; without --strict such rows are skipped")
    if repeats and not request.keep_first:
        _refuse_conflicts(table, role, ids, [(first[ids[row]], row) for row in repeats])
    for rows, what in ((blank, "with no id"), (repeats, "repeating an earlier id")):
        if rows:
            table.warn(f"skipped {counted(len(rows), 'row')} {what} ({table.row_list(rows)})")
    table.rows = [table.rows[row] for row in first.values()]
    return list(first)


def _refuse_conflicts(table: Table, key: str, ids: list[str], pairs: list[tuple[int, int]]) -> None:
    for role in table.candidates:
        labels = table.labels(table.column(role))
        for first, row in pairs:
            if loose(labels[first]) != loose(labels[row]):
                raise table.fault(
                    row,
                    role,
                    f"the id {quoted(ids[row])} is repeated: it has {quoted(labels[row])} here but "
                    f"{quoted(labels[first])} in {table.row_list([first])}. Add --keep-first to "
                    f"use each id's first row, or choose a unique id with "
                    f"{table.flag(key, 'HEADER')} (A+B joins two columns)",
                )


def axes(table: Table) -> tuple[str, str] | None:
    """The roles that give a table's positions, east first."""
    for pair in (("lon", "lat"), ("x", "y")):
        if all(role in table for role in pair):
            return pair
    return None


def read_points(table: Table, request: Request) -> Floats:
    """A position for each row; NaN if it is unknown, which `--per-distance` refuses."""
    pair = axes(table)
    for role, other in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
        if role in table and role not in (pair or ()):
            table.warn(f"{role!r} is not used without {table.flag(other, 'HEADER')}")
            del table.candidates[role]
    if pair is None:
        if request.per_distance is not None:
            raise InputError(
                f"{table.name}: --per-distance needs positions; name them with "
                f"{table.flag('lat', 'HEADER')} and {table.flag('lon', 'HEADER')}, or x and y"
            )
        return np.full((len(table.rows), 2), np.nan)
    points = np.column_stack([read_numbers(table, role, request.decimal) for role in pair])
    if "lat" in pair:
        points[(points == 0).all(axis=1)] = np.nan  # how many systems write an unknown place
    unknown = np.flatnonzero(np.isnan(points).any(axis=1)).tolist()
    if unknown and request.per_distance is not None:
        role = pair[int(np.isnan(points[unknown[0]]).argmax())]
        raise table.fault(unknown[0], role, "no position (or 0, 0), which --per-distance needs")
    if unknown:
        points[unknown] = np.nan
        where = table.row_list(unknown)
        table.warn(
            f"no position (or 0, 0) in {counted(len(unknown), 'row')} ({where}): off the map"
        )
    return points
