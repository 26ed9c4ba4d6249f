"""Positions that cannot be right."""

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.roles import POSITION
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted, text
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.geometry import Positions

_RANGES = {"lat": (-90.0, 90.0), "lon": (-180.0, 360.0)}
_FAR_KM, _VERY_FAR_KM = 100, 1_000


def drop_wrong_places(
    table: Table, pair: tuple[str, str], points: Floats, request: Request
) -> None:
    """Blank out the `points` that are out of range, and those of cells that are far astray."""
    _drop_impossible(table, pair, points, request)
    if "lat" in pair and table.wanted.kind == "cells":
        _drop(table, points, _strays(points), "is far from all the other cells", request)


def check_switch_places(table: Table, at: Positions, ids: list[str], request: Request) -> None:
    """A switch far from every cell makes any plan that avoids it look like a great saving."""
    cells = at.cells[~np.isnan(at.cells[:, 0])]
    cells = cells[:: len(cells) // 2_000 + 1]
    pair = ("lon", "lat") if at.geographic else ("x", "y")
    if not cells.size or pair[0] not in table:
        return
    radius = at.distance(cells, np.median(cells, axis=0)).max()
    far = max(_FAR_KM, radius) if at.geographic else 5 * radius
    exchanged, signed = np.zeros((2, len(ids)), bool)
    for k, point in enumerate(at.switches):
        if (gap := at.distance(cells, point).min()) > far > 0:
            near = [at.distance(cells, slip).min() < gap / 4 for slip in _slips(point)]
            exchanged[k], signed[k] = near[0], at.geographic and any(near) and not near[0]
            if not any(near) and request.per_distance is not None:
                unit = " km" * at.geographic
                table.warn(f"switch {quoted(ids[k])} is {gap:,.0f}{unit} from the nearest cell")
    both = "latitude and longitude" if at.geographic else "x and y"
    problem = f"is far from every cell: its {both} seem to be exchanged (swapped)"
    if exchanged.all():
        problem += f". If so in all rows, add {_exchange(table, pair)}"
    _drop(table, at.switches, exchanged, problem, request)
    _drop(table, at.switches, signed, "is far from every cell: a sign seems to be wrong", request)


def _slips(points: Floats) -> list[Floats]:
    """What the points may have been: exchanged, or with other signs."""
    return [points[..., ::-1], points * [-1, 1], points * [1, -1], -points]


def _drop_impossible(table: Table, pair: tuple[str, str], points: Floats, request: Request) -> None:
    """A few values out of range are slips. If most are, the column is not what it seems."""
    low, high = np.array([_RANGES.get(role, (-MAX_VALUE, MAX_VALUE)) for role in pair]).T
    bad = (points < low) | (points > high)
    rows = bad.any(axis=1)
    if 2 * np.count_nonzero(rows) > np.count_nonzero(~np.isnan(points[:, 0])):
        row = int(rows.argmax())
        axis = int(bad[row].argmax())
        value = quoted(table.values(table.column(pair[axis])[0])[row])
        limits = f" from {low[axis]:g} to {high[axis]:g}" * bool(np.isfinite(points[row, axis]))
        way_out = f"{table.flag(pair[axis], '')} leaves the column out"
        if ((points[rows, ::-1] >= low) & (points[rows, ::-1] <= high)).all():
            way_out = f"if the two columns are exchanged, add {_exchange(table, pair)}"
        raise table.fault(row, pair[axis], f"{value} is not a number{limits}; {way_out}")
    fits_exchanged = ((points[:, ::-1] >= low) & (points[:, ::-1] <= high)).all(axis=1)
    hint = ": latitude and longitude may be exchanged (swapped)" * bool(
        fits_exchanged[rows.argmax()]
    )
    _drop(table, points, rows, f"has no valid position{hint}", request)


def _exchange(table: Table, pair: tuple[str, str]) -> str:
    return " ".join(table.flag(a, table.column(b)) for a, b in (pair[::-1], pair))


def _drop(table: Table, points: Floats, bad: np.ndarray, problem: str, request: Request) -> None:
    if not (rows := np.flatnonzero(bad)).size:
        return
    column = tuple(table.column(role)[0] for role in POSITION if role in table)
    key = "switch" if "switch" in table else "cell"
    name = quoted(table.labels(table.column(key))[rows[0]])
    position = ", ".join(text(table.values(i)[rows[0]])[:30] for i in column)
    said = f"{key} {name} at {position} {problem}"
    if request.per_distance is not None:
        raise table.fault(rows[0], column, f"{said}; --per-distance needs the right position")
    table.warn(f"{counted(rows.size, 'row')} left off the map ({table.row_list(rows)}): {said}")
    points[rows] = np.nan


def _strays(points: Floats) -> np.ndarray:
    """Cells far from the rest by a slip that would put them among the rest, or utterly alone."""
    known = points[~np.isnan(points[:, 0])]
    strays = np.zeros(len(points), bool)
    if len(known) < 3:
        return strays
    distance = Positions(points, points, geographic=True).distance
    centre = np.quantile(known, 0.5, axis=0, method="nearest")
    radius = np.quantile(distance(known, centre), 0.75, method="lower")
    far = np.flatnonzero(distance(points, centre) > max(2 * _FAR_KM, 5 * radius))
    own, near = points[far], max(_FAR_KM, 3 * radius)
    slips = [*_slips(own), np.where(own == 0, centre, own)]
    strays[far] = np.min([distance(slip, centre) for slip in slips], axis=0) < near
    strays[far] |= own[:, 0] == own[:, 1]
    sites = np.unique(known, axis=0) if far.size else known
    for row in far[:200]:
        gaps = distance(sites, points[row])
        strays[row] |= gaps[gaps > 1e-6].min() > max(_VERY_FAR_KM, 5 * radius)
    return strays
