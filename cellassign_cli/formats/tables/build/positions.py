"""The positions in a list of cells or switches, without those that cannot be right."""

import math
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.build.amounts import parse_column
from cellassign_cli.formats.tables.build.unknowns import unknown_amounts
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.numbers import coordinate
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.common.roles import POSITION
from cellassign_cli.formats.tables.common.values import quoted, text
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.problem.geometry import Positions

# Each distance below is so many kilometres, or so many times the network's radius if that is more.
_NEAR_KM = 100
_NEAR_RADII = 3
_FAR_KM = 200
_FAR_RADII = 5
_ALONE_KM = 1_000
_SAME_PLACE_KM = 1e-6
_MUCH_NEARER = 4  # times, for a slip to explain the place of a switch
_CELLS_COMPARED = 2_000
_MOST_EXAMINED = 200


class Axes(NamedTuple):
    """The roles that give a position, in the order of a point's coordinates."""

    east: str
    north: str


GEOGRAPHIC = Axes(east="lon", north="lat")
PLANE = Axes(east="x", north="y")

_RANGES = {"lat": (-90.0, 90.0), "lon": (-180.0, 360.0)}
_UNKNOWN_DEGREES = 999
_FRACTIONS_OF_A_DEGREE = {10**6: "millionths", 10**7: "ten-millionths"}
_LONGEST_SHOWN = 30


def axes_of(mapped: MappedTable) -> Axes | None:
    """Which kind of position a table has, if any."""
    return next((axes for axes in (GEOGRAPHIC, PLANE) if all(r in mapped for r in axes)), None)


def read_points(mapped: MappedTable, options: Options, log: Log) -> Floats:
    """A position for each row; NaN if it is unknown or wrong, which `--per-distance` refuses."""
    table = mapped.table
    axes = axes_of(mapped)
    if axes is None:
        if options.per_distance is not None:
            raise InputError(
                f"{table.name}: --per-distance needs positions; name them with "
                f"{mapped.flag('lat', 'HEADER')} and {mapped.flag('lon', 'HEADER')}, or x and y"
            )
        return np.full((table.size, 2), np.nan)
    points = np.column_stack([_coordinates(mapped, role, options, log) for role in axes])
    if axes == GEOGRAPHIC:
        points[(points == 0).all(axis=1)] = np.nan  # how many systems write an unknown place
    unknown = np.flatnonzero(np.isnan(points).any(axis=1))
    if unknown.size and options.per_distance is not None:
        role = axes[int(np.isnan(points[unknown[0]]).argmax())]
        raise mapped.fault(unknown[0], role, "no position (or 0, 0), which --per-distance needs")
    if unknown.size:
        points[unknown] = np.nan
        rows = f"{counted(unknown.size, 'row')} ({table.row_list(unknown)})"
        log.warn(table.name, f"no position (or 0, 0) in {rows}: off the map")
    if axes == GEOGRAPHIC:
        points = _in_degrees(mapped, points, log)
    points = _without_impossible(mapped, axes, points, options, log)
    if axes == GEOGRAPHIC and mapped.kind == "cells":
        problem = "is far from all the other cells"
        points = _without(mapped, points, _misplaced_cells(points), problem, options, log)
    return points


def checked_switch_points(
    switches: MappedTable, ids: list[str], at: Positions, options: Options, log: Log
) -> Floats:
    """A switch far from every cell makes any plan that avoids it look like a great saving."""
    axes = axes_of(switches)
    if axes is None:
        return at.switches
    exchanged, wrong_sign, remote = _misplaced_switches(at)
    if options.per_distance is not None:
        unit = " km" if at.geographic else ""
        for switch, gap in remote.items():
            distance = f"{gap:,.0f}{unit} from the nearest cell"
            log.warn(switches.name, f"switch {quoted(ids[switch])} is {distance}")
    both = "latitude and longitude" if at.geographic else "x and y"
    problem = f"is far from every cell: its {both} seem to be exchanged (swapped)"
    if exchanged.all():
        problem += f". If so in all rows, add {_exchanging_flags(switches, axes)}"
    points = _without(switches, at.switches, exchanged, problem, options, log)
    problem = "is far from every cell: a sign seems to be wrong"
    return _without(switches, points, wrong_sign, problem, options, log)


def _coordinates(mapped: MappedTable, role: str, options: Options, log: Log) -> Floats:
    """The values of one axis: NaN where they are missing, and infinite where they are no number."""
    index = mapped.column(role).first
    column = mapped.table.values(index)
    if role in GEOGRAPHIC:
        parsed = list(map(coordinate, column.values))
    else:
        parsed = parse_column(mapped, index, options, log)
    numbers = np.array([math.inf if number is None else number for number in parsed])
    unknown = unknown_amounts(np.abs(numbers))
    if role in GEOGRAPHIC:
        unknown |= np.abs(numbers) == _UNKNOWN_DEGREES
    return np.where(unknown, np.nan, numbers)[column.codes]


def _out_of_range(points: Floats, axes: Axes) -> Bools:
    """For each row and axis."""
    low, high = np.array([_range_of(role) for role in axes]).T
    return (points < low) | (points > high)


def _range_of(role: str) -> tuple[float, float]:
    return _RANGES.get(role, (-MAX_VALUE, MAX_VALUE))


def _are_mostly_wrong(points: Floats, axes: Axes) -> bool:
    wrong = np.count_nonzero(_out_of_range(points, axes).any(axis=1))
    return bool(2 * wrong > np.count_nonzero(~np.isnan(points).any(axis=1)))


def _in_degrees(mapped: MappedTable, points: Floats, log: Log) -> Floats:
    """Network elements keep a position as a whole number, such as of millionths of a degree.

    A unit is taken only if no coarser unit would give a place on the globe too.
    """
    finite = points[np.isfinite(points)]
    if not _are_mostly_wrong(points, GEOGRAPHIC) or (finite % 1).any():
        return points
    for divisor, unit in _FRACTIONS_OF_A_DEGREE.items():
        fits_coarser = not _are_mostly_wrong(points / (divisor // 10), GEOGRAPHIC)
        if not fits_coarser and not _are_mostly_wrong(points / divisor, GEOGRAPHIC):
            lon, lat = np.nanmedian(points / divisor, axis=0)
            where = f"which puts them around {lat:.3f}, {lon:.3f}"
            log.warn(mapped.name, f"read the positions as {unit} of a degree, {where}")
            return points / divisor
    return points


def _without_impossible(
    mapped: MappedTable, axes: Axes, points: Floats, options: Options, log: Log
) -> Floats:
    """A few values out of range are slips. If most are, the column is not what it seems."""
    out_of_range = _out_of_range(points, axes)
    wrong = np.logical_or(*out_of_range.T)
    fits_if_exchanged = ~np.logical_or(*_out_of_range(points[:, ::-1], axes).T)
    row = int(wrong.argmax())
    if not _are_mostly_wrong(points, axes):
        problem = "has no valid position"
        if fits_if_exchanged[row]:
            problem += ": latitude and longitude may be exchanged (swapped)"
        return _without(mapped, points, wrong, problem, options, log)
    axis = int(out_of_range[row].argmax())
    role = axes[axis]
    problem = f"{quoted(mapped.table.values(mapped.column(role).first)[row])} is not a number"
    if np.isfinite(points[row, axis]):
        problem += " from {:g} to {:g}".format(*_range_of(role))
    if fits_if_exchanged[wrong].all():
        way_out = f"if the two columns are exchanged, add {_exchanging_flags(mapped, axes)}"
    else:
        way_out = f"{mapped.flag(role, '')} leaves the column out"
    raise mapped.fault(row, role, f"{problem}; {way_out}")


def _exchanging_flags(mapped: MappedTable, axes: Axes) -> str:
    north = mapped.flag(axes.north, mapped.column(axes.east))
    east = mapped.flag(axes.east, mapped.column(axes.north))
    return f"{north} {east}"


def _without(
    mapped: MappedTable, points: Floats, wrong: Bools, problem: str, options: Options, log: Log
) -> Floats:
    """The points with the wrong ones blanked out; but cabling cannot do without them."""
    rows = np.flatnonzero(wrong)
    if not rows.size:
        return points
    table = mapped.table
    first = rows[0]
    column = Column.joined([mapped.column(role) for role in POSITION if role in mapped])
    role = "switch" if "switch" in mapped else "cell"
    position = ", ".join(text(table.values(i)[first])[:_LONGEST_SHOWN] for i in column.indices)
    example = f"{role} {quoted(mapped.labels(role)[first])} at {position} {problem}"
    if options.per_distance is not None:
        raise table.fault(first, column, f"{example}; --per-distance needs the right position")
    left_off = f"{counted(rows.size, 'row')} left off the map ({table.row_list(rows)})"
    log.warn(table.name, f"{left_off}: {example}")
    return np.where(wrong[:, np.newaxis], np.nan, points)


class _MisplacedSwitches(NamedTuple):
    """Those that a slip explains, and for the other far ones their distance to the nearest cell."""

    exchanged: Bools
    wrong_sign: Bools
    remote: dict[int, float]


def _misplaced_cells(points: Floats) -> Bools:
    """Cells far from the rest by a slip that would put them among the rest, or utterly alone."""
    known = _known(points)
    misplaced = np.zeros(len(points), bool)
    if len(known) < 3:
        return misplaced
    distance = Positions(points, points, geographic=True).distance
    centre = np.quantile(known, 0.5, axis=0, method="nearest")
    radius = np.quantile(distance(known, centre), 0.75, method="lower")
    far = np.flatnonzero(distance(points, centre) > max(_FAR_KM, _FAR_RADII * radius))
    if not far.size:
        return misplaced
    outliers = points[far]
    with_zero_filled = np.where(outliers == 0, centre, outliers)
    for meant in (outliers[:, ::-1], *_with_other_signs(outliers), with_zero_filled):
        misplaced[far] |= distance(meant, centre) < max(_NEAR_KM, _NEAR_RADII * radius)
    lon, lat = outliers.T
    misplaced[far] |= lon == lat
    sites = np.unique(known, axis=0)
    for row in far[:_MOST_EXAMINED]:
        gaps = distance(sites, points[row])
        misplaced[row] |= gaps[gaps > _SAME_PLACE_KM].min() > max(_ALONE_KM, _FAR_RADII * radius)
    return misplaced


def _misplaced_switches(at: Positions) -> _MisplacedSwitches:
    """The switches that are far from every cell."""
    count = len(at.switches)
    found = _MisplacedSwitches(np.zeros(count, bool), np.zeros(count, bool), remote={})
    cells = _known(at.cells)
    cells = cells[:: len(cells) // _CELLS_COMPARED + 1]
    if not cells.size:
        return found
    radius = at.distance(cells, np.median(cells, axis=0)).max()
    far = max(_NEAR_KM, radius) if at.geographic else _FAR_RADII * radius

    def gap_to_cells(point: Floats) -> float:
        return float(at.distance(cells, point).min())

    for switch, point in enumerate(at.switches):
        gap = gap_to_cells(point)
        if not gap > far > 0:
            continue
        if gap_to_cells(point[::-1]) < gap / _MUCH_NEARER:
            found.exchanged[switch] = True
        elif min(map(gap_to_cells, _with_other_signs(point))) < gap / _MUCH_NEARER:
            found.wrong_sign[switch] = at.geographic
        else:
            found.remote[switch] = gap
    return found


def _known(points: Floats) -> Floats:
    return points[~np.isnan(points).any(axis=1)]


def _with_other_signs(points: Floats) -> list[Floats]:
    return [points * [-1, 1], points * [1, -1], -points]
