"""GeoJSON and KML."""

import html
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from cellassign_cli import InputError
from cellassign_cli.reporting.deliverables import check_deliverable, save_deliverable

KML = {"": "http://www.opengis.net/kml/2.2"}


def features(tmp_path, plan):
    save_deliverable(plan, tmp_path / "plan.geojson")
    document = json.loads((tmp_path / "plan.geojson").read_bytes(), parse_constant=pytest.fail)
    assert (document.pop("type"), *document) == ("FeatureCollection", "description", "features")
    return document["features"]


def kml(tmp_path, plan):
    save_deliverable(plan, tmp_path / "plan.kml")
    return ElementTree.parse(tmp_path / "plan.kml").find("Document", KML)


def test_geojson_has_a_feature_for_each_cell(tmp_path, street_plan, street):
    found = features(tmp_path, street_plan)
    assert tuple(feature["properties"]["cell"] for feature in found) == street.cell_ids
    assert found[2] == {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [8.02, 47]},
        "properties": {
            **{"cell": "東京-1", "name": None, "site": "+mast", "switch": "@Süd & <b>"},
            **{
                "previous": "07",
                "moved": True,
                "island": False,
                "stray": False,
                "volume": 3,
                "paging": 2.5,
            },
        },
    }
    assert found[7]["geometry"] is None


def test_kml_sets_the_moved_cells_apart_and_colours_by_switch(tmp_path, street_plan, street):
    document = kml(tmp_path, street_plan)
    moved, others = (f.findall("Placemark", KML) for f in document.findall("Folder", KML))
    assert [mark.findtext("name", None, KML) for mark in moved] == ["東京-1", "שלום", "$$x$$"]
    assert moved[0].findtext("Point/coordinates", None, KML) == "8.02,47"
    assert others[-1].find("Point", KML) is None
    tints = {
        f"#{style.get('id')}": style.findtext("IconStyle/color", None, KML)
        for style in document.findall("Style", KML)
    }
    declared = {field.get("name") for field in document.findall("Schema/SimpleField", KML)}
    wearing = set()
    for mark in moved + others:
        data = {field.get("name"): field.text for field in mark.findall(".//SimpleData", KML)}
        assert data.keys() <= declared
        assert data["moved"] == ("1" if mark in moved else "0")
        wearing.add((data["switch"], tints[mark.findtext("styleUrl", None, KML)]))
        assert "<" not in mark.findtext("description", None, KML).replace("<br>", "")
    assert wearing == {("07", "ffb27200"), ("@Süd & <b>", "ff009fe6")}


def test_awkward_values_keep_to_the_specifications(tmp_path, street, planned):
    at = street.positions
    cells = np.vstack([[359.5, 1e-5], at.cells[1:]])
    instance = replace(
        street,
        cell_ids=("a\x01\ud800", *street.cell_ids[1:]),
        positions=replace(at, cells=cells),
        loads={"Switch": np.ones(8), 'a"<': np.ones(8)},
        limits={},
    )
    plan = planned(instance, [0] * 8)
    first = features(tmp_path, plan)[0]
    assert first["geometry"]["coordinates"] == [-0.5, 1e-5]
    assert (first["properties"]["switch"], first["properties"]["load_Switch"]) == ("07", 1)
    mark = kml(tmp_path, plan).findall("Folder", KML)[1].find("Placemark", KML)
    assert mark.findtext("name", None, KML) == r"a\x01\ud800"
    assert mark.findtext("Point/coordinates", None, KML) == "-0.5,0.00001"


def test_a_load_takes_the_place_of_no_attribute(tmp_path, street, planned):
    names = ("cell_name", "load_cell_name", "note", "Measured", "stray", "description")
    loads = {name: np.full(8, number) for number, name in enumerate(names)}
    instance = replace(street, loads=loads, limits={}, measured=np.arange(8) > 0)
    plan = planned(instance, [1] * 8)
    mark = kml(tmp_path, plan).find(".//Placemark", KML)
    data = {field.get("name"): field.text for field in mark.findall(".//SimpleData", KML)}
    properties = features(tmp_path, plan)[0]["properties"]
    assert data["cell_name"] == properties["name"] == "Bahnhofstraße Nörd"
    assert data["note"] == properties["note"] == "saving unknown"
    assert [float(value) for value in list(data.values())[-6:]] == [0, 1, 2, 3, 4, 5]
    assert list(properties.values())[-6:] == [0, 1, 2, 3, 4, 5]
    assert len({key.casefold() for key in data}) == len(data)


def test_a_layer_says_what_its_saving_covers(tmp_path, street, planned):
    plan = planned(replace(street, measured=np.arange(8) > 1), [1] * 8)
    expected = (
        "A plan that saves 80 (100.0%). The saving covers 75% of the cells (92% of the volume). "
        "Unmeasured: 2 moved cells (saving unknown). This plan empties 1 switch: '07'."
    )
    features(tmp_path, plan)
    assert json.loads((tmp_path / "plan.geojson").read_bytes())["description"] == expected
    assert html.unescape(kml(tmp_path, plan).findtext("description", None, KML)) == expected


@pytest.mark.parametrize("name", ["plan.geojson", "plan.kml"])
def test_latitude_and_longitude_are_needed(street, name):
    at = street.positions
    for positions, given in (
        (None, "none"),
        (replace(at, geographic=False), "only x and y"),
        (replace(at, cells=np.full((8, 2), np.nan)), "none"),
    ):
        with pytest.raises(InputError, match=f"latitude and longitude .* has {given};"):
            check_deliverable(replace(street, positions=positions), name)
