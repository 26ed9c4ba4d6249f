"""A row of attributes for each cell, as the workbook, GeoJSON and KML give them."""

from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.loads import CELLS
from cellassign_cli.reporting.deliverables.review import Review

_TAKEN = {"cell", "name", "site", "switch", "previous", "moved", "island", "latitude", "longitude"}


def cell_fields(review: Review) -> dict[str, list[Any]]:
    """Each attribute's values in cell order. One that no cell has is left out."""
    instance = review.instance
    cells = range(instance.n)
    groups = instance.constraints.group
    names = cell_names(instance)
    fields: dict[str, list[Any]] = {"cell": list(instance.cell_ids)}
    if names:
        fields["name"] = [names.get(cell) for cell in instance.cell_ids]
    if groups:
        fields["site"] = [groups.get(cell) for cell in cells]
    fields["switch"] = [instance.switch_ids[k] if k >= 0 else None for k in review.switch.tolist()]
    if instance.current:
        fields["previous"] = [instance.current.get(cell) for cell in cells]
        fields["moved"] = review.moved.tolist()
    if review.islands is not None:
        fields["island"] = review.on_island.tolist()
    return fields


def load_fields(review: Review) -> dict[str, list[float]]:
    """Each cell's volume and named loads, under names that no other attribute has."""
    fields = {}
    taken = set(_TAKEN)
    for load in review.loads:
        if load.name == CELLS:
            continue
        name = load.name
        while name.casefold() in taken:  # GIS programs and `check` ignore letter case
            name = f"load_{name}"
        taken.add(name.casefold())
        fields[name] = load.of_cell.tolist()
    return fields


class LonLat(NamedTuple):
    """A position in degrees, in the order that GeoJSON and KML use."""

    lon: float
    lat: float


def degrees(points: Floats) -> list[LonLat | None]:
    """Longitude within ±180 and latitude, or `None` for a place that is not known."""
    lon, lat = points.T
    lon = np.where(np.abs(lon) > 180, np.round((lon + 180) % 360 - 180, 10), lon)
    known = ~np.isnan(lon + lat)
    rows = zip(lon.tolist(), lat.tolist(), known.tolist(), strict=True)
    return [LonLat(lon=x, lat=y) if placed else None for x, y, placed in rows]
