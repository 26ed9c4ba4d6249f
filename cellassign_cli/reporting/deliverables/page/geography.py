"""What the page's map draws: sites, areas and switches, on one plane."""

from typing import Any

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.reporting.deliverables.page.territories import Area, Territories
from cellassign_cli.reporting.places import Places

_MERCATOR_RADIUS = 6_378_137.0  # metres; base maps are tiled in this projection
_MERCATOR_LATITUDE = 85.05
_PLANE_SIZE = 1e6


def geography(places: Places, before: Ints, after: Ints) -> dict[str, Any]:
    """Cells that share a position share a site. `before` and `after` are each cell's switch."""
    known = np.flatnonzero(places.known)
    cells, switches = _projected(places)
    sites, first, site = np.unique(cells[known], axis=0, return_index=True, return_inverse=True)
    site_of = np.full(len(cells), -1)
    site_of[known] = site = site.ravel()
    usual = np.flatnonzero(places.usual[known[first]])
    territories = Territories(sites[usual])
    old, new = (_commonest(site, switch[known])[usual] for switch in (before, after))
    owners = {"before": old, "after": new}
    changed = {side: np.where((old != new) & (old >= 0), own, -1) for side, own in owners.items()}
    areas = {side: territories.areas(own) for side, own in owners.items()}
    shown = np.vstack([sites[usual], *(ring for area in areas["after"] for ring in area.rings)])
    return {
        "geographic": places.geographic,
        "extent": [*shown.min(axis=0).tolist(), *shown.max(axis=0).tolist()],
        "siteOf": site_of.tolist(),
        "sites": _xy(sites),
        "positions": None if places.schematic else _xy(_as_given(places)[known[first]]),
        "switches": [None if np.isnan(at).any() else at.tolist() for at in switches],
        "areas": {side: _drawn(found) for side, found in areas.items()},
        "changed": {side: _drawn(territories.areas(own)) for side, own in changed.items()},
    }


def _projected(places: Places) -> list[Floats]:
    """The cells and the switches in Web Mercator, or else scaled to a size that suits rounding."""
    points = np.vstack([places.cells, places.switches])
    if places.geographic:
        lon, lat = np.radians(points[:, 0]), np.radians(points[:, 1])
        lat = np.clip(lat, *np.radians([-_MERCATOR_LATITUDE, _MERCATOR_LATITUDE]))
        points = _MERCATOR_RADIUS * np.column_stack([lon, np.arcsinh(np.tan(lat))])
    else:
        usual = places.cells[places.usual]
        points = (points - usual.min(axis=0)) / (np.ptp(usual, axis=0).max() or 1) * _PLANE_SIZE
    return np.split(points.round(1), [len(places.cells)])


def _as_given(places: Places) -> Floats:
    lon, lat = places.cells.T
    wrapped = np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
    return np.column_stack([wrapped, lat]).round(7) if places.geographic else places.cells


def _commonest(site: np.ndarray, switch: Ints) -> Ints:
    """The switch that most of each site's cells are on."""
    span = int(switch.max()) + 2
    pairs, count = np.unique(site.astype(np.int64) * span + switch + 1, return_counts=True)
    where, which = np.divmod(pairs, span)
    order = np.lexsort((-count, where))
    return (which[order] - 1)[np.diff(where[order], prepend=-1) > 0].astype(np.int32)


def _xy(points: Floats) -> dict[str, list[float]]:
    return {"x": points[:, 0].tolist(), "y": points[:, 1].tolist()}


def _drawn(areas: list[Area]) -> list[dict[str, Any]]:
    return [
        {
            "owner": area.owner,
            "rings": [_xy(ring.round(1)) for ring in area.rings],
            "middle": area.middle.tolist(),
            "depth": round(area.depth, 1),
        }
        for area in areas
    ]
