"""A plan as KML 2.2, and the parts of KML that the layer of areas shares."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.colours import switch_looks
from cellassign_cli.reporting.deliverables.overview import description
from cellassign_cli.reporting.deliverables.records import cell_fields, degrees, load_fields
from cellassign_cli.reporting.places import Places
from cellassign_cli.reporting.style import PALETTE

# Readers keep these attributes for a placemark's own elements.
RESERVED_NAMES = ("name", "description")
BALLOON_STYLE = "<BalloonStyle><text>$[description]</text></BalloonStyle>"

# Google Earth's own white icons, which take a tint. Its default, a yellow pin, does not.
_ICONS = "https://maps.google.com/mapfiles/kml/shapes"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPES = {bool: "bool", int: "int", float: "double"}


def kml_text(review: Review) -> str:
    """A placemark for each cell in the colour of its switch; moved cells have their own folder."""
    instance = review.instance
    assert instance.positions is not None
    fields = {
        "cell_name" if key == "name" else key: values for key, values in cell_fields(review).items()
    }
    fields |= load_fields(review, taken=[*fields, *RESERVED_NAMES])
    places = degrees(instance.positions.cells)
    looks = switch_looks(Places(instance, review.switch, schematic=False), review.switch)
    folders = {"Cells": ~review.moved}
    if review.moved.any():
        folders = {"Moved cells": review.moved, "Cells that stay": ~review.moved}
    lines = [*_styles(), *schema("cell", {key: values[0] for key, values in fields.items()})]
    for title, chosen in folders.items():
        lines.append(f"<Folder><name>{title}</name>")
        for cell in np.flatnonzero(chosen).tolist():
            place = places[cell]
            mark = placemark(
                name=instance.cell_ids[cell],
                schema_id="cell",
                attributes={key: values[cell] for key, values in fields.items()},
                style_id=_style_id(looks[review.switch[cell]].colour, review.moved[cell]),
                geometry=f"<Point>{coordinates([place])}</Point>" if place else "",
            )
            lines.append(mark)
        lines.append("</Folder>")
    return document(review, lines)


def document(review: Review, content: Iterable[str]) -> str:
    """The whole file around some lines of content."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2">',
        f"<Document><name>{_text(review.instance.name)}</name><open>1</open>",
        _description([description(review)]),
        *content,
        "</Document>",
        "</kml>",
    ]
    return "\n".join(lines) + "\n"


def schema(schema_id: str, example: Mapping[str, Any]) -> Iterator[str]:
    """The lines that declare attributes, with the types that they have in an example."""
    yield f'<Schema name="{schema_id}" id="{schema_id}">'
    for key, value in example.items():
        yield f'<SimpleField name="{_text(key)}" type="{_TYPES.get(type(value), "string")}"/>'
    yield "</Schema>"


def placemark(
    *, name: str, schema_id: str, attributes: Mapping[str, Any], style_id: str, geometry: str
) -> str:
    """One feature. An attribute that is None is left out."""
    balloon = []
    data = []
    for key, value in attributes.items():
        if value is None:
            continue
        shown = value
        stored = value
        if isinstance(value, bool):
            shown = "yes" if value else "no"
            stored = int(value)  # GDAL reads a bool as a number, so "true" would be 0
        balloon.append(f"{key}: {shown}")
        data.append(f'<SimpleData name="{_text(key)}">{_text(str(stored))}</SimpleData>')
    return (
        f"<Placemark><name>{_text(name)}</name><Snippet maxLines='0'/>{_description(balloon)}"
        f"<styleUrl>#{style_id}</styleUrl>"
        f'<ExtendedData><SchemaData schemaUrl="#{schema_id}">{"".join(data)}</SchemaData>'
        f"</ExtendedData>{geometry}</Placemark>"
    )


def coordinates(points: Iterable[tuple[float, float]]) -> str:
    """The element for some pairs of longitude and latitude. KML allows no exponents."""
    pairs = (
        ",".join(np.format_float_positional(angle, trim="-") for angle in point) for point in points
    )
    return f"<coordinates>{' '.join(pairs)}</coordinates>"


def tint(colour: str, opacity: int = 0xFF) -> str:
    """#RRGGBB in the order of KML: opacity, blue, green, red."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return bytes([opacity, blue, green, red]).hex()


def _style_id(colour: str, moved: bool) -> str:
    return f"{'moved' if moved else 'cell'}-{colour.removeprefix('#')}"


def _styles() -> Iterator[str]:
    for colour in PALETTE:
        yield _style(colour, moved=False, icon="shaded_dot", icon_scale=0.6, label_scale=0)
        yield _style(colour, moved=True, icon="target", icon_scale=1.1, label_scale=0.8)


def _style(colour: str, *, moved: bool, icon: str, icon_scale: float, label_scale: float) -> str:
    return (
        f'<Style id="{_style_id(colour, moved)}"><IconStyle><color>{tint(colour)}</color>'
        f"<scale>{icon_scale}</scale><Icon><href>{_ICONS}/{icon}.png</href></Icon></IconStyle>"
        f"<LabelStyle><scale>{label_scale}</scale></LabelStyle>{BALLOON_STYLE}</Style>"
    )


def _description(lines: Iterable[str]) -> str:
    """A description is HTML in which `$[...]` is expanded, so text is escaped for both."""
    markup = "<br>".join(map(html.escape, lines)).replace("$", "&#36;")
    return f"<description>{_text(markup)}</description>"


def _text(text: str) -> str:
    """Text for an element or an attribute. What XML cannot hold is spelt out, as `\\x1b`."""
    spelt = _NOT_XML.sub(lambda found: ascii(found[0]).strip("'"), text)
    return html.escape(spelt).replace("\r", "&#13;")
