"""Where a map puts the cells and switches."""

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.layout import graph_layout

LEAST_LOCATED_SHARE = 0.5  # of the cells; with fewer positions the map is a schematic
BULK_QUANTILES = (0.02, 0.98)  # the box that holds nearly all points
OUTLIER_DISTANCE = 3  # from that box, in multiples of its size
ORIGIN_OUTLIER_DISTANCE = 0.5  # less for (0, 0), which often stands for an unknown position


class Places:
    """The positions given, or if most cells have none, a `schematic` layout from the handoffs.

    NaN marks an unknown place. `usual` leaves those out, and outliers far from the rest.
    """

    def __init__(self, instance: Instance, switch: Ints, schematic: bool | None = None) -> None:
        positions = instance.positions
        if schematic is None:
            schematic = bool(instance.located.mean() < LEAST_LOCATED_SHARE)
        if positions is None or schematic:
            self.schematic = True
            self.geographic = False
            points = np.full((instance.n + instance.m, 2), np.nan)
            points[: instance.n] = graph_layout(instance.handoffs, switch)
        else:
            self.schematic = False
            self.geographic = positions.geographic
            points = np.vstack([positions.cells, positions.switches]).astype(float)
            if self.geographic and _straddles_date_line(points[:, 0]):
                points[:, 0] %= 360
        self.cells, self.switches = np.split(points, [instance.n])
        self.known = ~np.isnan(self.cells).any(axis=1)
        self.usual = near_the_rest(self.cells)

    def note(self, fate: str) -> str:
        """What a reader must know about the places. `fate` says what became of the unusual."""
        if self.schematic:
            return "Laid out from the handoffs, for want of coordinates."
        unusual = {"with no position": ~self.known, "far from the rest": self.known & ~self.usual}
        parts = [
            f"{counted(cells.sum(), 'cell')} {why}" for why, cells in unusual.items() if cells.any()
        ]
        return f"{fate}: {' and '.join(parts)}." if parts else ""


def near_the_rest(points: Floats) -> Bools:
    """Leave out unknown places, and outliers such as (0, 0) that would shrink the map to a dot."""
    low, high = np.nanquantile(points, BULK_QUANTILES, axis=0)
    size = (high - low).max() or np.inf
    at_origin = (points == 0).all(axis=1, keepdims=True)
    margin = np.where(at_origin, ORIGIN_OUTLIER_DISTANCE, OUTLIER_DISTANCE) * size
    return ((points >= low - margin) & (points <= high + margin)).all(axis=1)


def _straddles_date_line(longitudes: Floats) -> bool:
    """Whether they lie closer together from 0° to 360°, by more than rounding could explain."""
    return _spread(longitudes % 360) < _spread(longitudes) - 1


def _spread(values: Floats) -> float:
    return float(np.nanmax(values) - np.nanmin(values))
