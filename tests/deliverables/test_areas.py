"""The outlines of areas, read back from their files."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from cellassign_cli import InputError, Instance
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.reporting.deliverables import save_areas

pytestmark = pytest.mark.filterwarnings("error")

KML = {"": "http://www.opengis.net/kml/2.2"}
METRE = 1 / 111_320  # in degrees at the equator
RNG = np.random.default_rng(0)
GRID = np.argwhere(np.ones((8, 8))) * 100.0
TURN = np.linspace(0, 2 * np.pi, 40, endpoint=False)
SITES = {
    "one": np.zeros((1, 2)),
    "two": np.array([[0.0, 0], [900, 0]]),
    "line": np.arange(30.0)[:, None] * [100, 100],
    "grid": GRID,
    "circle": 2000 * np.column_stack([np.cos(TURN), np.sin(TURN)]),
    "towns": np.vstack([RNG.normal(0, spread, (60, 2)) for spread in (300, 9000)]),
    "overseas": np.vstack([GRID, [[900_000, 0]]]),
}


def network(degrees, m=3):
    n = len(degrees)
    return Instance(
        name="test",
        cell_ids=tuple(f"c{i}" for i in range(n)),
        switch_ids=tuple(f"s{k}" for k in range(m)),
        volume=np.full(n, 2),
        capacity=np.full(m, 2 * n),
        handoffs=sparse.csr_array((n, n)),
        positions=Positions(np.array(degrees, dtype=float), np.full((m, 2), np.nan), True),
    )


def outlines(tmp_path, instance, switch):
    """Each switch's outline, or None. All must be valid, and wound as RFC 7946 asks."""
    save_areas(instance, switch, tmp_path / "areas.geojson")
    features = json.loads((tmp_path / "areas.geojson").read_bytes())["features"]
    assert tuple(feature["properties"]["switch"] for feature in features) == instance.switch_ids
    found = [
        feature["geometry"] and shapely.geometry.shape(feature["geometry"]) for feature in features
    ]
    for outline in filter(None, found):
        assert outline.is_valid
        for polygon in shapely.get_parts(outline):
            assert polygon.exterior.is_ccw
            assert not any(hole.is_ccw for hole in polygon.interiors)
    return found


def switches_at(found, points):
    """The switch whose outline holds each point, or -1."""
    inside = np.array([shapely.contains_xy(outline, points) for outline in found])
    assert inside.sum(axis=0).max() <= 1
    return np.where(inside.any(axis=0), inside.argmax(axis=0), -1).tolist()


@pytest.mark.parametrize("shape", SITES)
def test_ground_belongs_to_the_nearest_site_and_empty_country_to_none(tmp_path, shape):
    sites = SITES[shape] * METRE
    rng = np.random.default_rng(1)
    switch = np.append(0, rng.integers(-1, 3, len(sites) - 1))
    found = outlines(tmp_path, network(sites), switch)
    points = sites.repeat(20, axis=0) + rng.normal(0, 12 * METRE, (20 * len(sites), 2))
    _, nearest = KDTree(sites).query(points)
    assert switches_at(found, points) == switch[nearest].tolist()
    assert switches_at(found, [sites.max(axis=0) + 50_000 * METRE]) == [-1]


def test_antennas_a_few_metres_apart_still_make_one_area(tmp_path):
    antennas = (GRID * 20).repeat(9, axis=0) + RNG.normal(0, 3, (9 * len(GRID), 2))
    (outline,) = outlines(tmp_path, network(antennas * METRE, m=1), np.zeros(len(antennas), int))
    assert (outline.geom_type, len(outline.interiors)) == ("Polygon", 0)


def test_an_area_is_cut_at_the_180th_meridian(tmp_path):
    sites = [(179.98, -17), (179.99, -17), (-179.99, -17), (-179.98, -17)]
    found = outlines(tmp_path, network(sites, m=2), [0, 1, 1, 0])
    assert switches_at(found, [*sites, (0, -17)]) == [0, 1, 1, 0, -1]
    assert len(found[1].geoms) == 2


def test_a_switch_has_an_outline_if_it_has_a_cell_with_a_position(tmp_path):
    sites = [(8, 47), (8, 47), (8, 47), (8.1, 47), (np.nan, np.nan)]
    most, outnumbered, nowhere = outlines(tmp_path, network(sites), [0, 0, 1, 0, 2])
    assert shapely.contains_xy(most, sites[:4]).all()
    assert shapely.contains_xy(outnumbered, sites[2:4]).tolist() == [True, False]
    assert nowhere is None


def test_kml_holds_the_same_outlines_with_their_holes(tmp_path):
    instance = replace(network(GRID * METRE), loads={"description": np.ones(64)})
    switch = np.zeros(64, dtype=int)
    switch[[18, 45]] = 1
    expected = outlines(tmp_path, instance, switch)
    save_areas(instance, switch, tmp_path / "areas.kml")
    marks = ElementTree.parse(tmp_path / "areas.kml").findall(".//Placemark", KML)

    def rings(polygon, side):
        texts = polygon.findall(f"{side}BoundaryIs/LinearRing/coordinates", KML)
        return [np.array([pair.split(",") for pair in ring.text.split()], float) for ring in texts]

    for mark, outline in zip(marks, expected, strict=True):
        polygons = [
            shapely.Polygon(*rings(polygon, "outer"), rings(polygon, "inner"))
            for polygon in mark.findall(".//Polygon", KML)
        ]
        assert polygons == list(shapely.get_parts(outline))
    assert len(expected[0].interiors) == 2
    data = {field.get("name"): field.text for field in marks[1].findall(".//SimpleData", KML)}
    assert data == {"switch": "s1", "volume": "4.0", "load_description": "2.0", "cells": "2"}


def test_outlines_need_degrees_and_a_known_ending(tmp_path):
    instance = network([(8, 47)])
    with pytest.raises(InputError, match=r"must end in \.geojson or \.kml"):
        save_areas(instance, [0], tmp_path / "areas.shp")
    planar = replace(instance, positions=replace(instance.positions, geographic=False))
    with pytest.raises(InputError, match="has only x and y"):
        save_areas(planar, [0], tmp_path / "areas.kml")
