"""The outlines of areas."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial import KDTree

from cellassign_cli.reporting.deliverables.page.territories import Territories

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
SITES = {
    "one": np.zeros((1, 2)),
    "two": np.array([[0.0, 0], [900, 0]]),
    "line": np.arange(30.0)[:, None] * [100, 100],
    "grid": np.argwhere(np.ones((8, 8))) * 100.0,
    "towns": np.vstack([RNG.normal(5e6, spread, (60, 2)) for spread in (30, 3000)]),
}


def owners_at(areas, points):
    """By the even-odd rule; -1 outside every area."""
    inside = [sum(Path(ring).contains_points(points) for ring in a.rings) % 2 for a in areas]
    assert np.sum(inside, axis=0).max() == 1
    return sum((area.owner + 1) * within for area, within in zip(areas, inside, strict=True)) - 1


@pytest.mark.parametrize("shape", SITES)
def test_ground_belongs_to_the_nearest_site_and_empty_country_to_none(shape):
    sites, rng = SITES[shape], np.random.default_rng(1)
    owner = np.append(0, rng.integers(-1, 3, len(sites) - 1))
    areas = Territories(sites).areas(owner)
    points = sites.repeat(20, axis=0) + rng.normal(0, 12, (20 * len(sites), 2))
    assert owners_at(areas, points).tolist() == owner[KDTree(sites).query(points)[1]].tolist()
    middles = [area.middle for area in areas]
    expected = [*(area.owner for area in areas), -1]
    assert owners_at(areas, [*middles, sites.max(axis=0) + 20_000]).tolist() == expected


def test_antennas_a_few_metres_apart_still_make_one_area():
    masts = SITES["grid"] * 20
    sites = masts.repeat(9, axis=0) + np.random.default_rng(0).normal(0, 3, (9 * len(masts), 2))
    (area,) = Territories(sites).areas(np.zeros(len(sites), dtype=int))
    assert len(area.rings) == 1
