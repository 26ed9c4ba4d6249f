"""Where cells and switches stand, and how far apart they are."""

from dataclasses import dataclass

import numpy as np

from cellassign_cli.problem.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
DEGREE_DIGITS = 11  # a micrometre: 190.1° and -169.9° are one longitude despite rounding


@dataclass(frozen=True, eq=False)
class Positions:
    """Where cells and switches stand. NaN marks an unknown place.

    Attributes:
        cells: A row of (x, y) for each cell, of shape (n, 2).
        switches: The same for each switch, of shape (m, 2).
        geographic: Whether the rows are (longitude, latitude) in degrees.
    """

    cells: Floats
    switches: Floats
    geographic: bool = False

    def distance(self, a: Floats, b: Floats) -> Floats:
        """Euclidean distance, or great-circle kilometres, between broadcast arrays of points."""
        if not self.geographic:
            return np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1])
        a = np.radians(a)
        b = np.radians(b)
        across = np.sin((a[..., 0] - b[..., 0]) / 2) ** 2 * np.cos(a[..., 1]) * np.cos(b[..., 1])
        haversine = np.sin((a[..., 1] - b[..., 1]) / 2) ** 2 + across
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))

    def projected(self) -> Floats:
        """The cells on a plane. Degrees become an equirectangular map, true at the median latitude.

        The globe is cut at the widest gap between longitudes, so a network may span 180°.
        """
        known = ~np.isnan(self.cells).any(axis=1)
        if not self.geographic or not known.any():
            return self.cells
        lon, lat = self.cells.T
        lon = np.round(lon % 360, DEGREE_DIGITS) % 360
        ring = np.sort(lon[known])
        gap_before = np.diff(ring, prepend=ring[-1] - 360)
        west = ring[gap_before.argmax()]
        east = (lon - west) % 360 * np.cos(np.radians(np.median(lat[known])))
        return np.column_stack([east, np.round(lat, DEGREE_DIGITS)])


def in_space(points: Floats, geographic: bool) -> Floats:
    """Positions in three dimensions: on a plane, or on the unit sphere."""
    if not geographic:
        return np.column_stack([*points.T, np.zeros(len(points))])
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
