"""Positions that are in range, but too far from the rest of the network to be right."""

from typing import NamedTuple

import numpy as np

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


class MisplacedSwitches(NamedTuple):
    """Those that a slip explains, and for the other far ones their distance to the nearest cell."""

    exchanged: Bools
    wrong_sign: Bools
    remote: dict[int, float]


def misplaced_cells(points: Floats) -> Bools:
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


def misplaced_switches(at: Positions) -> MisplacedSwitches:
    """The switches that are far from every cell."""
    count = len(at.switches)
    found = MisplacedSwitches(np.zeros(count, bool), np.zeros(count, bool), remote={})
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
