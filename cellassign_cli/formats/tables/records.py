"""What the cell list and the switch list share: one row for each id, and positions."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.evidence.places import drop_wrong_places
from cellassign_cli.formats.tables.numbers import read_coordinates
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import loose, quoted, skeleton
from cellassign_cli.problem.arrays import Floats


def read_labels(table: Table, role: str) -> list[str]:
    """A role's labels, or blanks if it has no column. A column of 7.0 and 12.0 is 7 and 12."""
    if role not in table:
        return [""] * table.size
    labels = table.labels(table.column(role))
    if all(re.fullmatch(r"(\d+\.0)?", written) for written in labels.values):
        labels = labels.map(lambda written: written.removesuffix(".0"))
    return labels.tolist()


def read_ids(
    table: Table,
    role: str,
    request: Request,
    other_keys: Sequence[Column] = (),
    same: Callable[[str], str] = str,
) -> list[str]:
    """The ids of a list. Rows with no id, and those whose id is the `same`, are taken out.

    `other_keys` are offered if rows with one id disagree.
    """
    ids = read_labels(table, role)
    first: dict[str, int] = {}
    blank, repeats = [], []
    for row, name in enumerate(ids):
        if not name:
            blank.append(row)
        elif first.setdefault(same(name), row) != row:
            repeats.append((first[same(name)], row))
    if not first:
        raise InputError(f"{table.name} has no row with an id below row {table.header_row}")
    if blank and request.strict:
        raise table.fault(blank[0], role, "no id; without --strict such rows are skipped")
    if not request.keep_first and (error := conflict(table, role, repeats, other_keys)):
        raise error
    later = [row for _, row in repeats]
    for rows, what in ((blank, "with no id"), (later, "repeating an earlier id")):
        if rows:
            table.warn(f"skipped {counted(len(rows), 'row')} {what} ({table.row_list(rows)})")
    if blank or repeats:
        table.keep(np.array(list(first.values())))
    return [ids[row] for row in first.values()]


def conflict(
    table: Table, key: str, pairs: Sequence[tuple[int, int]], other_keys: Sequence[Column]
) -> InputError | None:
    """The error for the first pair of rows with one id that disagree in a column of some role."""
    for role in (role for role in table.candidates if role != key and pairs):
        same = skeleton if role == "current" else loose
        for column in table.column(role):
            labels = table.labels((column,))
            for first, row in pairs:
                if labels[first] != labels[row] and same(labels[first]) != same(labels[row]):
                    return repeated(table, key, (first, row), column, other_keys)
    return None


def repeated(
    table: Table, key: str, rows: tuple[int, int], column: int, other_keys: Sequence[Column]
) -> InputError:
    """The error for two rows that have one id but differ in `column`, with the ways out."""
    (first, row), labels = rows, table.labels((column,))
    flags = " or ".join(table.flag(key, other) for other in other_keys[:3])
    ways = f"choose a unique id with {flags}" if flags else "remove the row that is wrong"
    if not flags and table.period_columns() and "volume" in table:
        ways = "if it has a row for each period, give the table as --volumes too"
    return table.fault(
        row,
        (column,),
        f"the id {quoted(table.labels(table.column(key))[row])} is repeated: it has "
        f"{quoted(labels[row])} here but {quoted(labels[first])} in {table.row_list([first])}. "
        f"Add --keep-first to use each id's first row, or {ways}",
    )


def axes(table: Table) -> tuple[str, str] | None:
    """The roles that give a table's positions, east first."""
    for pair in (("lon", "lat"), ("x", "y")):
        if all(role in table for role in pair):
            return pair
    return None


def read_points(table: Table, request: Request) -> Floats:
    """A position for each row; NaN if it is unknown or wrong, which `--per-distance` refuses."""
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
        return np.full((table.size, 2), np.nan)
    points = np.column_stack([read_coordinates(table, role, request.decimal) for role in pair])
    if "lat" in pair:
        points[(points == 0).all(axis=1)] = np.nan  # how many systems write an unknown place
    unknown = np.flatnonzero(np.isnan(points).any(axis=1))
    if unknown.size and request.per_distance is not None:
        role = pair[int(np.isnan(points[unknown[0]]).argmax())]
        raise table.fault(unknown[0], role, "no position (or 0, 0), which --per-distance needs")
    if unknown.size:
        points[unknown] = np.nan
        where = table.row_list(unknown)
        table.warn(
            f"no position (or 0, 0) in {counted(unknown.size, 'row')} ({where}): off the map"
        )
    drop_wrong_places(table, pair, points, request)
    return points
