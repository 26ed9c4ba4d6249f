"""A row of attributes for each cell, as the workbook, GeoJSON and KML give them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.coverage import SAVING_UNKNOWN
from cellassign_cli.problem.loads import CELLS
from cellassign_cli.problem.review import Review

# No load gets one of these names, even in a file that lacks the attribute.
_RESERVED = (
    "cell",
    "name",
    "site",
    "switch",
    "previous",
    "moved",
    "island",
    "latitude",
    "longitude",
)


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
    if instance.zone:
        fields["zone"] = [instance.zone.get(cell) for cell in cells]
    fields["switch"] = [instance.switch_ids[k] if k >= 0 else None for k in review.switch.tolist()]
    if review.today:
        fields["previous"] = [instance.current.get(cell) for cell in cells]
        fields["moved"] = review.moved.tolist()
    if review.islands is not None:
        fields["island"] = review.on_island.tolist()
    if review.strays is not None:
        fields["stray"] = review.in_stray.tolist()
    if review.coverage.unknown.any():
        fields["measured"] = (~review.coverage.unknown).tolist()
    if review.saving_unknown.any():
        fields["note"] = [SAVING_UNKNOWN if flag else None for flag in review.saving_unknown]
    return fields


def load_fields(review: Review, taken: Iterable[str]) -> dict[str, list[float]]:
    """Each cell's volume and named loads, under their `load_names`."""
    names = load_names(review, taken)
    return {names[load.name]: load.of_cell.tolist() for load in review.loads if load.name in names}


def load_names(review: Review, taken: Iterable[str]) -> dict[str, str]:
    """An attribute's name for the volume and each named load, which differs from those `taken`."""
    used = {name.casefold() for name in (*_RESERVED, *taken)}  # GIS programs ignore letter case
    names = {}
    for load in review.loads:
        if load.name == CELLS:
            continue
        name = load.name
        while name.casefold() in used:
            name = f"load_{name}"
        used.add(name.casefold())
        names[load.name] = name
    return names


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
