"""The outlines of a plan's areas as a GIS layer, in GeoJSON or KML."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import shapely
from shapely.affinity import translate

from cellassign_cli.problem.loads import CELLS
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.colours import switch_looks
from cellassign_cli.reporting.deliverables import kml
from cellassign_cli.reporting.deliverables.geojson import collection_text
from cellassign_cli.reporting.deliverables.records import load_names
from cellassign_cli.reporting.deliverables.territories import (
    Geometry,
    Territories,
    in_degrees,
    polygonal,
)
from cellassign_cli.reporting.places import Places

DEGREE_GRID = 1e-7  # about a centimetre
FILL_OPACITY = 0x66


class Area(NamedTuple):
    """One switch. Its outline is None if it has no cell with a position."""

    outline: Geometry | None
    colour: str
    attributes: dict[str, Any]


def areas_geojson(review: Review) -> str:
    """A feature for each switch."""
    areas = _areas(review)
    geometries = [area.outline and shapely.geometry.mapping(area.outline) for area in areas]
    return collection_text(review, geometries, [area.attributes for area in areas])


def areas_kml(review: Review) -> str:
    """A placemark for each switch, in the colour that it has on the other maps."""
    areas = _areas(review)
    lines = [_style(colour) for colour in dict.fromkeys(area.colour for area in areas)]
    lines += kml.schema("area", areas[0].attributes)
    for area in areas:
        placemark = kml.placemark(
            name=area.attributes["switch"],
            schema_id="area",
            attributes=area.attributes,
            style_id=_style_id(area.colour),
            geometry="".join(_kml_geometry(area.outline)) if area.outline else "",
        )
        lines.append(placemark)
    return kml.document(review, lines)


def _areas(review: Review) -> list[Area]:
    places = Places(review.instance, review.switch, schematic=False)
    outlines = Territories(places).areas(review.switch)
    looks = switch_looks(places, review.switch)
    names = load_names(review, taken=[CELLS, *kml.RESERVED_NAMES])
    areas = []
    for k, switch_id in enumerate(review.instance.switch_ids):
        attributes: dict[str, Any] = {"switch": switch_id}
        for load in review.loads:
            if load.name == CELLS:
                attributes[CELLS] = int(load.after[k])
            else:
                attributes[names[load.name]] = float(load.after[k])
        outline = _on_globe(outlines[k]) if k in outlines else None
        areas.append(Area(outline=outline, colour=looks[k].colour, attributes=attributes))
    return areas


def _on_globe(outline: Geometry) -> Geometry | None:
    """A valid outline in degrees, cut at the 180th meridian and wound as RFC 7946 asks."""
    unrolled = shapely.make_valid(shapely.transform(outline, in_degrees))
    globe = shapely.box(-180, -90, 180, 90)
    turns = [translate(unrolled, xoff=shift) for shift in (-360, 0, 360)]
    joined = shapely.union_all(shapely.intersection(turns, globe))
    rounded = polygonal(shapely.set_precision(polygonal(joined), DEGREE_GRID))
    return None if rounded.is_empty else shapely.orient_polygons(rounded)


def _style_id(colour: str) -> str:
    return f"area-{colour.removeprefix('#')}"


def _style(colour: str) -> str:
    return (
        f'<Style id="{_style_id(colour)}">'
        f"<LineStyle><color>{kml.tint(colour)}</color><width>2</width></LineStyle>"
        f"<PolyStyle><color>{kml.tint(colour, FILL_OPACITY)}</color></PolyStyle>"
        f"{kml.BALLOON_STYLE}</Style>"
    )


def _kml_geometry(outline: Geometry) -> Iterator[str]:
    polygons = shapely.get_parts(outline)
    if len(polygons) > 1:
        yield "<MultiGeometry>"
    for polygon in polygons:
        yield f"<Polygon><outerBoundaryIs>{_kml_ring(polygon.exterior)}</outerBoundaryIs>"
        for hole in polygon.interiors:
            yield f"<innerBoundaryIs>{_kml_ring(hole)}</innerBoundaryIs>"
        yield "</Polygon>"
    if len(polygons) > 1:
        yield "</MultiGeometry>"


def _kml_ring(ring: Geometry) -> str:
    return f"<LinearRing>{kml.coordinates(ring.coords)}</LinearRing>"
