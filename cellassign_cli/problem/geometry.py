"""Where cells and switches stand, and how far apart they are."""

from dataclasses import dataclass

import numpy as np

from cellassign_cli.problem.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, eq=False)
class Positions:
    """Rows of (x, y), or of (lon, lat) in degrees if `geographic`. NaN marks an unknown place."""

    cells: Floats
    switches: Floats
    geographic: bool = False

    def distance(self, a: Floats, b: Floats) -> Floats:
        """Euclidean distance, or great-circle kilometres, between broadcast arrays of points."""
        if not self.geographic:
            return np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1])
        a, b = np.radians(a), np.radians(b)
        across = np.sin((a[..., 0] - b[..., 0]) / 2) ** 2 * np.cos(a[..., 1]) * np.cos(b[..., 1])
        haversine = np.sin((a[..., 1] - b[..., 1]) / 2) ** 2 + across
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
