"""Drawing cells where they stand, in the colour and shape of their switch."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy import sparse
from scipy.spatial import KDTree

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.layout import graph_layout
from cellassign_cli.reporting.style import MARKERS, PALETTE

FEWEST_IN_CLOSE_UP = 200
MOST_IN_LEGEND = 50
MOST_VECTOR_MARKS = 10_000

_NO_SWITCH = "0.7"
_BOTH_WAYS = np.array([-1, 1])


class CellMap:
    """The places, view and styles that all the panels of one figure share."""

    def __init__(self, instance: Instance, switch: Ints) -> None:
        self._instance, at = instance, instance.positions
        if at is None or np.isnan(at.cells).any(axis=1).mean() > 0.5:
            self.points, self._sites = graph_layout(instance.handoffs, switch), np.empty((0, 2))
            self._axis_names = None
        else:
            everything = np.vstack([at.cells, at.switches])
            if at.geographic and _spread(everything[:, 0] % 360) < _spread(everything[:, 0]) - 1:
                everything[:, 0] %= 360  # the network straddles the 180th meridian
            self.points, self._sites = np.split(everything, [instance.n])
            self._axis_names = ("Longitude", "Latitude") if at.geographic else ("x", "y")
        self.shown = _near_the_rest(self.points)
        self._styles = _styles(self.points[self.shown], switch[self.shown], instance.m)

    def note(self) -> str:
        """What a reader must know about the places."""
        if self._axis_names is None:
            return "Laid out from the handoffs, for want of coordinates."
        missing = int(np.isnan(self.points).any(axis=1).sum())
        counts = {"with no position": missing, "far from the rest": (~self.shown).sum() - missing}
        parts = [f"{counted(count, 'cell')} {why}" for why, count in counts.items() if count]
        return f"Not drawn: {' and '.join(parts)}." if parts else ""

    def draw(self, axes: Axes, switch: Ints, ringed: Bools, focus: Bools | None = None) -> None:
        """Draw the cells, with a view on those in `focus` (by default all)."""
        self._frame(axes, self.points[self.shown if focus is None else focus], focus is None)
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        inside = ((self.points >= (left, bottom)) & (self.points <= (right, top))).all(axis=1)
        size = float(np.clip(40_000 / inside.sum(), 1.5, 130))
        looks = [*self._styles, (_NO_SWITCH, "o")]
        distinct = sorted(set(looks))
        look = np.array([distinct.index(style) for style in looks])[np.maximum(switch, -1)]
        large = max(size, 26) if ringed.sum() <= 300 else size
        for chosen, area, edge in ((~ringed, size, 0), (ringed, large, min(1.2, large / 24))):
            for index in np.unique(look[chosen & inside]):
                colour, marker = distinct[index]
                x, y = self.points[chosen & inside & (look == index)].T
                marks = axes.scatter(x, y, area, colour, marker=marker, linewidths=edge)
                marks.set(edgecolor="black", rasterized=inside.sum() > MOST_VECTOR_MARKS)
        if np.isfinite(self._sites).any():
            (x, y), fills = self._sites.T, [colour for colour, _ in self._styles]
            axes.scatter(x, y, np.clip(size * 3, 90, 330), fills, marker="*", ec="black", lw=0.8)

    def close_up(self, cells: Bools) -> Bools | None:
        """These cells and those around them, unless that is much of the map anyway."""
        if not (cells & self.shown).any():
            return None
        points = self.points[cells & self.shown]
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        distance = np.where(self.shown, np.abs(self.points - middle).max(axis=1), np.inf)
        fewest = np.sort(distance)[:FEWEST_IN_CLOSE_UP][-1]
        reach = max(1.2 * distance[cells & self.shown].max(), fewest)
        return distance <= reach if reach < distance[self.shown].max() / 2.5 else None

    def legend(self, today: bool) -> list[Line2D]:
        """An entry for each switch, if they are few enough, and for the other marks."""
        names = self._instance.switch_ids if self._instance.m <= MOST_IN_LEGEND else ()
        entries = [
            (name if len(name) <= 24 else f"{name[:21]}...", *self._styles[k], "none")
            for k, name in enumerate(names)
        ]
        if np.isfinite(self._sites).any():
            entries.append(("switch site", "white", "*", "black"))
        if today:
            entries.append(("moved cell", "white", "o", "black"))
            if (self._instance.current_index < 0).any():
                entries.append(("new, or switch retired", _NO_SWITCH, "o", "none"))
        return [
            Line2D([], [], label=label, marker=marker, mfc=fill, mec=edge, ms=8, linestyle="")
            for label, fill, marker, edge in entries
        ]

    def _frame(self, axes: Axes, points: Floats, with_sites: bool) -> None:
        if with_sites:
            points = np.vstack([points, self._sites])
            points = points[_near_the_rest(points)]
        low, high = points.min(axis=0), points.max(axis=0)
        stretch = 1.0
        if self._axis_names and self._axis_names[0] == "Longitude":
            stretch = 1 / max(math.cos(math.radians((low[1] + high[1]) / 2)), 0.05)
        middle, scale = (low + high) / 2, np.array([stretch, 1])
        span = ((high - low) / scale).max() or 0.01
        span = max(span, 1e-9 * np.abs(middle).max(), 1e-100)  # what an axis can still resolve
        reach = np.maximum(high - low, 0.75 * span * scale) * 0.56
        axes.set(xlim=middle[0] + reach[0] * _BOTH_WAYS, ylim=middle[1] + reach[1] * _BOTH_WAYS)
        axes.set_aspect(stretch)
        if self._axis_names is None:
            axes.set(xticks=[], yticks=[])
        else:
            axes.set(xlabel=self._axis_names[0], ylabel=self._axis_names[1])
            axes.ticklabel_format(useOffset=False)
            axes.locator_params(nbins=6)


def _spread(values: Floats) -> float:
    return float(np.nanmax(values) - np.nanmin(values))


def _near_the_rest(points: Floats) -> Bools:
    """Leave out unknown places, and strays such as (0, 0) that would shrink the map to a dot."""
    low, high = np.nanquantile(points, [0.02, 0.98], axis=0)
    at_origin = (points == 0).all(axis=1, keepdims=True)
    margin = np.where(at_origin, 0.5, 3) * ((high - low).max() or np.inf)
    return ((points >= low - margin) & (points <= high + margin)).all(axis=1)


def _styles(points: Floats, switch: Ints, m: int) -> list[tuple[str, str]]:
    """A colour for each switch that differs from its neighbours', and a shape to tell the rest."""
    places, first = np.unique(points, axis=0, return_index=True)
    owner = switch[first]
    _, near = KDTree(places).query(places, k=list(range(1, min(7, len(places)) + 1)))
    pairs = (owner.repeat(near.shape[1]), owner[near.ravel()])
    contact = sparse.csr_array((np.ones(near.size), pairs), shape=(m, m))
    contact += contact.T
    wears = np.zeros((m, len(PALETTE)))
    styles = []
    for k in range(m):
        uses = wears.sum(axis=0)
        colour = np.lexsort((uses, (contact[[k]] @ wears)[0]))[0]
        wears[k, colour] = 1
        styles.append((PALETTE[colour], MARKERS[int(uses[colour]) % len(MARKERS)]))
    return styles
