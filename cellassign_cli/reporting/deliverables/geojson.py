"""A plan as GeoJSON (RFC 7946)."""

import json

from cellassign_cli.reporting.deliverables.records import cell_fields, degrees, load_fields
from cellassign_cli.reporting.deliverables.review import Review


def geojson_text(review: Review) -> str:
    """A point feature for each cell, one to a line. A cell with no position has no geometry."""
    assert review.instance.positions is not None
    fields = cell_fields(review) | load_fields(review)
    rows = zip(degrees(review.instance.positions.cells), *fields.values(), strict=True)
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    features = ",\n".join(
        encode(
            {
                "type": "Feature",
                "geometry": place and {"type": "Point", "coordinates": place},
                "properties": dict(zip(fields, values, strict=True)),
            }
        )
        for place, *values in rows
    )
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'
