"""The outline of each area: the ground that is nearer to its sites than to any other site."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay, KDTree

from cellassign_cli.problem.arrays import Floats, Ints

_AROUND = np.column_stack([f(np.arange(16) * np.pi / 8) for f in (np.cos, np.sin)])
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


class Area(NamedTuple):
    """Closed rings, to be filled by the even-odd rule; and the site that lies deepest inside."""

    owner: int
    rings: list[Floats]
    middle: Floats
    depth: float


class Territories:
    """The Voronoi diagram of some distinct sites, cut off where there is only empty country."""

    def __init__(self, sites: Floats) -> None:
        self._sites, self._origin = sites, sites.mean(axis=0)
        centred = sites - self._origin
        self._mesh = Delaunay(np.vstack([centred, _fence(centred)]))
        self._corners = _circumcentres(self._mesh.points[self._mesh.simplices]) + self._origin

    def areas(self, owner: Ints) -> list[Area]:
        """The area of each owner, given the owner of each site. A negative owner has none."""
        rings = self._rings(owner)
        if not rings:
            return []
        outline = KDTree(np.vstack([ring for found in rings.values() for ring in found]))
        depth = outline.query(self._sites)[0]
        order = np.argsort(depth)
        deepest = dict(zip(owner[order].tolist(), order.tolist(), strict=True))
        return [
            Area(k, found, self._sites[deepest[k]], float(depth[deepest[k]]))
            for k, found in sorted(rings.items())
        ]

    def _rings(self, owner: Ints) -> dict[int, list[Floats]]:
        """Walk from triangle to triangle across the edges whose ends have different owners."""
        mesh = self._mesh
        owners = np.pad(owner, (0, mesh.npoints - owner.size), constant_values=-1)[mesh.simplices]
        # Triangles run anticlockwise, so this is the one edge by which an owner's outline leaves.
        triangle, vertex = np.nonzero((owners >= 0) & (owners != np.roll(owners, -1, axis=1)))
        keys = zip(owners[triangle, vertex].tolist(), triangle.tolist(), strict=True)
        onward = dict(zip(keys, mesh.neighbors[triangle, (vertex + 2) % 3].tolist(), strict=True))
        rings: dict[int, list[Floats]] = {}
        while onward:
            (k, first), at = onward.popitem()
            path = [first]
            while (k, at) in onward:
                path.append(at)
                at = onward.pop((k, at))
            ring = self._corners[path]
            rings.setdefault(k, []).append(ring[np.isfinite(ring).all(axis=1)])
        return rings


def _fence(sites: Floats) -> Floats:
    """Points of no owner in the empty country. They bound every territory, even on one line."""
    tree, reach = KDTree(sites), 500.0  # for a lone site any size will do
    if len(sites) > 1:
        # Thinned, or towns and antennas a few metres apart would set the spacing of the country.
        spread = _thinned(sites, np.ptp(sites, axis=0).max() / 200)
        spacing = KDTree(spread).query(spread, [min(4, len(spread))])[0]
        reach = 0.8 * float(np.quantile(spacing, 0.95))
    posts = (_thinned(sites, reach / 8)[:, None] + 2 * reach * _AROUND).reshape(-1, 2)
    clear = np.isinf(tree.query(posts, distance_upper_bound=1.7 * reach)[0])
    far = 3 * (np.abs(sites).max() + 2 * reach)
    return np.vstack([_thinned(posts[clear], reach / 3), far * _CORNERS])


def _thinned(points: Floats, step: float) -> Floats:
    """One point from each square of a grid."""
    return points[np.unique(np.floor(points / step) @ [1, 1j], return_index=True)[1]]


def _circumcentres(triangles: Floats) -> Floats:
    """Not finite for a flat triangle."""
    a, b, c = (triangles[:, corner] @ [1, 1j] for corner in range(3))
    b, c = b - a, c - a
    with np.errstate(all="ignore"):
        centre = a + b * c * np.conj(b - c) / (np.conj(b) * c - b * np.conj(c))
    return np.column_stack([centre.real, centre.imag])
