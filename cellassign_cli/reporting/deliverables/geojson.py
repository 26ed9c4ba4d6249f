"""A plan as GeoJSON (RFC 7946)."""

from collections.abc import Iterable
from typing import Any

from cellassign_cli.formats.json_text import encode
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.deliverables.overview import description
from cellassign_cli.reporting.deliverables.records import cell_fields, degrees, load_fields


def geojson_text(review: Review) -> str:
    """A point feature for each cell. A cell with no position has no geometry."""
    assert review.instance.positions is not None
    fields = cell_fields(review)
    fields |= load_fields(review, taken=fields)
    places = degrees(review.instance.positions.cells)
    points = ({"type": "Point", "coordinates": place} if place else None for place in places)
    rows = zip(*fields.values(), strict=True)
    return collection_text(review, points, (dict(zip(fields, row, strict=True)) for row in rows))


def collection_text(
    review: Review, geometries: Iterable[Any], attributes: Iterable[dict[str, Any]]
) -> str:
    """A feature collection with one feature to a line, and a description of the plan."""
    features = ",\n".join(
        encode({"type": "Feature", "geometry": geometry, "properties": properties})
        for geometry, properties in zip(geometries, attributes, strict=True)
    )
    opening = f'"type": "FeatureCollection", "description": {encode(description(review))}'
    return f'{{{opening}, "features": [\n{features}\n]}}\n'
