"""What the page's map draws: sites, areas and switches, on one plane."""

from typing import Any

import numpy as np
import shapely

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.reporting.deliverables.territories import DECIMALS, Geometry, Territories
from cellassign_cli.reporting.places import Places

DEGREE_DECIMALS = 7  # about a centimetre
LABEL_TOLERANCE = 0.05  # of a label's position, relative to the size of its area


def geography(places: Places, before: Ints, after: Ints) -> dict[str, Any]:
    """`before` and `after` are each cell's switch, or -1."""
    territories = Territories(places)
    old_owner = territories.owners(before)
    new_owner = territories.owners(after)
    changes = (old_owner != new_owner) & (old_owner >= 0)
    areas_after = _drawn(territories.areas(after))
    same = np.array_equal(before, after)
    usual = territories.sites[territories.usual]
    left, bottom = (usual.min(axis=0) - territories.reach).tolist()
    right, top = (usual.max(axis=0) + territories.reach).tolist()
    return {
        "geographic": places.geographic,
        "extent": [left, bottom, right, top],
        "siteOf": territories.site_of_cell.tolist(),
        "sites": _xy(territories.sites),
        "positions": None if places.schematic else _xy(_as_given(places)[territories.first_cell]),
        "switches": [None if np.isnan(at).any() else at.tolist() for at in territories.switches],
        "areas": {
            "before": areas_after if same else _drawn(territories.areas(before)),
            "after": areas_after,
        },
        "changed": {
            "before": _drawn(territories.areas_of_owners(np.where(changes, old_owner, -1))),
            "after": _drawn(territories.areas_of_owners(np.where(changes, new_owner, -1))),
        },
    }


def _as_given(places: Places) -> Floats:
    if not places.geographic:
        return places.cells
    lon, lat = places.cells.T
    wrapped = np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
    return np.column_stack([wrapped, lat]).round(DEGREE_DECIMALS)


def _xy(points: Floats) -> dict[str, list[float]]:
    return {"x": points[:, 0].tolist(), "y": points[:, 1].tolist()}


def _drawn(areas: dict[int, Geometry]) -> list[dict[str, Any]]:
    """Each area's polygons, and for its label the middle and radius of the widest circle in it."""
    drawn = []
    for owner, area in areas.items():
        if area.is_empty:
            continue
        polygons = shapely.get_parts(area)
        largest = polygons[shapely.area(polygons).argmax()]
        radius = shapely.maximum_inscribed_circle(largest, LABEL_TOLERANCE * np.sqrt(largest.area))
        middle, _ = shapely.get_coordinates(radius).round(DECIMALS)
        drawn.append(
            {
                "owner": owner,
                "polygons": [_rings(polygon) for polygon in polygons],
                "middle": middle.tolist(),
                "depth": round(radius.length, DECIMALS),
            }
        )
    return drawn


def _rings(polygon: Geometry) -> list[dict[str, list[float]]]:
    """The outer ring, and then the holes."""
    rings = shapely.get_rings(polygon)
    return [_xy(shapely.get_coordinates(ring).round(DECIMALS)) for ring in rings]
