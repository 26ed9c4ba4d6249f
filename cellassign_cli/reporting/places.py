"""Where a map puts the cells and switches."""

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.layout import graph_layout


class Places:
    """The positions given, or if most cells have none, a `schematic` layout from the handoffs.

    NaN marks an unknown place. `usual` leaves those out, and strays far from the rest.
    """

    def __init__(self, instance: Instance, switch: Ints, schematic: bool | None = None) -> None:
        at = instance.positions
        if schematic is None:
            schematic = at is not None and bool(np.isnan(at.cells).any(axis=1).mean() > 0.5)
        if at is None or schematic:
            everything = np.full((instance.n + instance.m, 2), np.nan)
            everything[: instance.n] = graph_layout(instance.handoffs, switch)
            self.schematic, self.geographic = True, False
        else:
            everything = np.vstack([at.cells, at.switches]).astype(float)
            if at.geographic and _spread(everything[:, 0] % 360) < _spread(everything[:, 0]) - 1:
                everything[:, 0] %= 360  # the network straddles the 180th meridian
            self.schematic, self.geographic = False, at.geographic
        self.cells, self.switches = np.split(everything, [instance.n])
        self.known = ~np.isnan(self.cells).any(axis=1)
        self.usual = near_the_rest(self.cells)

    def note(self, strays: str) -> str:
        """What a reader must know about the places. `strays` says what became of the unusual."""
        if self.schematic:
            return "Laid out from the handoffs, for want of coordinates."
        counts = {"with no position": ~self.known, "far from the rest": self.known & ~self.usual}
        parts = [f"{counted(c.sum(), 'cell')} {why}" for why, c in counts.items() if c.any()]
        return f"{strays}: {' and '.join(parts)}." if parts else ""


def near_the_rest(points: Floats) -> Bools:
    """Leave out unknown places, and strays such as (0, 0) that would shrink the map to a dot."""
    low, high = np.nanquantile(points, [0.02, 0.98], axis=0)
    at_origin = (points == 0).all(axis=1, keepdims=True)
    margin = np.where(at_origin, 0.5, 3) * ((high - low).max() or np.inf)
    return ((points >= low - margin) & (points <= high + margin)).all(axis=1)


def _spread(values: Floats) -> float:
    return float(np.nanmax(values) - np.nanmin(values))
