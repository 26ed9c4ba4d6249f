"""The outline of each area: the ground that is nearer to its sites than to any other site."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree, Voronoi

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.reporting.places import Places

Geometry = Any  # shapely has no type annotations

EARTH_RADIUS = 6_378_137.0  # metres, in the Web Mercator projection of base maps
MERCATOR_LATITUDE = 85.05  # that projection ends here
PLANE_SIZE = 1e6  # x and y are scaled to this size, so that they can be rounded like metres
DECIMALS = 1  # cells that are nearer to each other share a site

# The reach is how far an area extends into empty country. It follows the spacing of rural sites.
LONE_SITE_REACH = 500.0
REACH_PER_SPACING = 0.8
RURAL_QUANTILE = 0.95  # of the distances to the third nearest site
SPACING_GRID = 200  # squares across the network; the sites in one count once, as a town would
GAP_RADIUS = 1.7  # in reaches: only a wider gap between sites is left as a hole
COAST_GRID = 4  # squares to a reach; more follow the outer sites more closely, and take longer
SEGMENTS_PER_QUARTER_CIRCLE = 4


class Territories:
    """The Voronoi diagram of a network's sites on a plane, cut off in empty country.

    Cells that share a position share a site. `site_of_cell` is -1 for a cell with no position.
    """

    def __init__(self, places: Places) -> None:
        cells, self.switches = np.split(_projected(places), [len(places.cells)])
        known = np.flatnonzero(places.known)
        self.sites, first, site = np.unique(
            cells[known], axis=0, return_index=True, return_inverse=True
        )
        self.first_cell = known[first]
        self.site_of_cell = np.full(len(cells), -1)
        self.site_of_cell[known] = site.ravel()
        self.usual = places.usual[self.first_cell]
        self.reach = _reach(self.sites[self.usual])
        self._ground = _ground_of_sites(self.sites, self.reach)

    def owners(self, switch: Ints) -> Ints:
        """The switch that most of each site's cells are on. A negative one is no switch."""
        located = self.site_of_cell >= 0
        rows = np.column_stack([self.site_of_cell[located], switch[located]])
        pairs, count = np.unique(rows, axis=0, return_counts=True)
        site, owner = pairs.T
        commonest_first = np.lexsort((-count, owner < 0, site))
        opens_site = np.diff(site[commonest_first], prepend=-1) > 0
        return owner[commonest_first[opens_site]].astype(np.int32)

    def areas(self, switch: Ints) -> dict[int, Geometry]:
        """The area of each switch that has a cell with a position.

        A switch that is outnumbered at every one of its sites shares their ground with the owners.
        """
        found = self.areas_of_owners(self.owners(switch))
        located = self.site_of_cell >= 0
        for k in np.unique(switch[located & (switch >= 0)]).tolist():
            if k not in found:
                found[k] = self._union(np.unique(self.site_of_cell[located & (switch == k)]))
        return dict(sorted(found.items()))

    def areas_of_owners(self, owner: Ints) -> dict[int, Geometry]:
        """The ground of each owner, given the owner of each site. A negative owner has none."""
        return {k: self._union(owner == k) for k in np.unique(owner[owner >= 0]).tolist()}

    def _union(self, sites: Bools | np.ndarray) -> Geometry:
        return polygonal(shapely.union_all(self._ground[sites]))


def polygonal(geometry: Geometry) -> Geometry:
    """A polygon or multipolygon, without the points and lines that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))  # a collection may hold multipolygons
    polygons = parts[shapely.area(parts) > 0]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(list(polygons))


def in_degrees(points: Floats) -> Floats:
    """Longitude and latitude, from Web Mercator."""
    x, y = points.T / EARTH_RADIUS
    return np.degrees(np.column_stack([x, np.arctan(np.sinh(y))]))


def _projected(places: Places) -> Floats:
    """The cells and then the switches, in Web Mercator or else scaled to `PLANE_SIZE`."""
    points = np.vstack([places.cells, places.switches])
    if places.geographic:
        lon, lat = points.T
        lat = np.radians(np.clip(lat, -MERCATOR_LATITUDE, MERCATOR_LATITUDE))
        points = EARTH_RADIUS * np.column_stack([np.radians(lon), np.arcsinh(np.tan(lat))])
    else:
        usual = places.cells[places.usual]
        size = np.ptp(usual, axis=0).max() or 1
        points = (points - usual.min(axis=0)) / size * PLANE_SIZE
    return points.round(DECIMALS)


def _reach(sites: Floats) -> float:
    if len(sites) == 1:
        return LONE_SITE_REACH
    spread = _thinned(sites, np.ptp(sites, axis=0).max() / SPACING_GRID)
    third_nearest = min(4, len(spread))  # the first is the site itself
    spacing, _ = KDTree(spread).query(spread, [third_nearest])
    return REACH_PER_SPACING * float(np.quantile(spacing, RURAL_QUANTILE))


def _ground_of_sites(sites: Floats, reach: float) -> np.ndarray:
    """A geometry for each site: its Voronoi cell, within the land around all sites."""
    discs = shapely.buffer(
        shapely.points(_thinned(sites, reach / COAST_GRID)),
        GAP_RADIUS * reach,
        quad_segs=SEGMENTS_PER_QUARTER_CIRCLE,
    )
    land = shapely.buffer(
        shapely.union_all(discs), (1 - GAP_RADIUS) * reach, quad_segs=SEGMENTS_PER_QUARTER_CIRCLE
    )
    ground = _voronoi_cells(sites, reach)
    shapely.prepare(land)
    on_coast = ~shapely.contains(land, ground)
    ground[on_coast] = shapely.intersection(ground[on_coast], land)
    return ground


def _voronoi_cells(sites: Floats, reach: float) -> np.ndarray:
    """A polygon for each site. Shapely's own diagram overlaps itself if sites lie on a circle."""
    origin = sites.mean(axis=0)
    centred = sites - origin
    # Four far corners close every site's cell, well beyond the land, even for sites on one line.
    far = 3 * (np.abs(centred).max() + GAP_RADIUS * reach)
    corners = far * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    diagram = Voronoi(np.vstack([centred, corners]))
    regions = [diagram.regions[region] for region in diagram.point_region[: len(sites)]]
    vertices = diagram.vertices[np.concatenate(regions)] + origin
    site_of_vertex = np.repeat(np.arange(len(sites)), [len(region) for region in regions])
    return shapely.convex_hull(shapely.linestrings(vertices, indices=site_of_vertex))


def _thinned(points: Floats, step: float) -> Floats:
    """One point from each square of a grid."""
    _, first = np.unique(np.floor(points / step), axis=0, return_index=True)
    return points[first]
