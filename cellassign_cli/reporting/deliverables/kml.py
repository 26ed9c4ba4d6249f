"""A plan as KML 2.2."""

import html
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from cellassign_cli.reporting.colours import switch_looks
from cellassign_cli.reporting.deliverables.records import LonLat, cell_fields, degrees, load_fields
from cellassign_cli.reporting.deliverables.review import Review
from cellassign_cli.reporting.places import Places
from cellassign_cli.reporting.style import PALETTE

# Google Earth's own white icons, which take a tint. Its default, a yellow pin, does not.
_ICONS = "https://maps.google.com/mapfiles/kml/shapes"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPES = {bool: "bool", float: "double"}


def kml_text(review: Review) -> str:
    """A placemark for each cell in the colour of its switch; moved cells have their own folder."""
    instance = review.instance
    assert instance.positions is not None
    fields = cell_fields(review) | load_fields(review)
    if "name" in fields:  # readers keep that attribute for the placemark's own name
        fields = {"cell_name" if key == "name" else key: values for key, values in fields.items()}
    places = degrees(instance.positions.cells)
    looks = switch_looks(Places(instance, review.switch, schematic=False), review.switch)
    folders = {"Cells": ~review.moved}
    if review.moved.any():
        folders = {"Moved cells": review.moved, "Cells that stay": ~review.moved}
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2">',
        f"<Document><name>{_text(instance.name)}</name><open>1</open>",
        *_styles(),
        '<Schema name="cell" id="cell">',
        *(
            f'<SimpleField name="{_text(key)}" type="{_TYPES.get(type(values[0]), "string")}"/>'
            for key, values in fields.items()
        ),
        "</Schema>",
    ]
    for title, chosen in folders.items():
        lines.append(f"<Folder><name>{title}</name>")
        for cell in np.flatnonzero(chosen).tolist():
            style = _style_id(looks[review.switch[cell]].colour, review.moved[cell])
            record = {key: row[cell] for key, row in fields.items() if row[cell] is not None}
            lines.append(_placemark(record, style, places[cell]))
        lines.append("</Folder>")
    return "\n".join([*lines, "</Document>", "</kml>", ""])


def _style_id(colour: str, moved: bool) -> str:
    return f"{'moved' if moved else 'cell'}-{colour[1:]}"


def _styles() -> Iterator[str]:
    for colour in PALETTE:
        tint = f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}".lower()  # alpha, blue, green, red
        for moved, icon, scale in ((False, "shaded_dot", 0.6), (True, "target", 1.1)):
            yield (
                f'<Style id="{_style_id(colour, moved)}"><IconStyle><color>{tint}</color>'
                f"<scale>{scale}</scale><Icon><href>{_ICONS}/{icon}.png</href></Icon></IconStyle>"
                f"<LabelStyle><scale>{0.8 if moved else 0}</scale></LabelStyle>"
                "<BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
            )


def _placemark(record: dict[str, Any], style: str, place: LonLat | None) -> str:
    # GDAL reads a bool as a number, so "true" would be 0.
    values = {key: str(int(v) if isinstance(v, bool) else v) for key, v in record.items()}
    shown = {key: ("no", "yes")[v] if isinstance(v, bool) else v for key, v in record.items()}
    # A balloon is HTML, and the default one would show the name and the data unescaped.
    balloon = "<br>".join(html.escape(f"{key}: {value}") for key, value in shown.items())
    data = "".join(
        f'<SimpleData name="{_text(key)}">{_text(value)}</SimpleData>'
        for key, value in values.items()
    )
    point = ""
    if place:
        lon = np.format_float_positional(place.lon, trim="-")
        lat = np.format_float_positional(place.lat, trim="-")
        point = f"<Point><coordinates>{lon},{lat}</coordinates></Point>"
    return (
        f"<Placemark><name>{_text(record['cell'])}</name><Snippet maxLines='0'/>"
        f"<description>{_text(balloon.replace('$', '&#36;'))}</description>"
        f"<styleUrl>#{style}</styleUrl>"
        f'<ExtendedData><SchemaData schemaUrl="#cell">{data}</SchemaData></ExtendedData>'
        f"{point}</Placemark>"
    )


def _text(text: str) -> str:
    """Text for an element or an attribute. What XML cannot hold is spelt out, as `\\x1b`."""
    spelt = _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
    return html.escape(spelt).replace("\r", "&#13;")
