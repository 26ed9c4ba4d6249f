"""Drawing cells where they stand, in the colour and shape of their switch."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.colours import ISLAND, NO_SWITCH, switch_looks
from cellassign_cli.reporting.places import Places, near_the_rest

FEWEST_IN_CLOSE_UP = 200
MOST_IN_LEGEND = 50
MOST_VECTOR_MARKS = 10_000
SMALLEST_SHAPE = 5  # square points; a smaller cross is drawn as nothing at all

_BOTH_WAYS = np.array([-1, 1])


class CellMap:
    """The places, view and styles that all the panels of one figure share."""

    def __init__(self, instance: Instance, switch: Ints) -> None:
        self._instance, self._places = instance, Places(instance, switch)
        self.points, self._sites = self._places.cells, self._places.switches
        self.shown = self._places.usual
        self._styles = switch_looks(self._places, switch)

    def note(self) -> str:
        """What a reader must know about the places."""
        return self._places.note("Not drawn")

    def mark_islands(self, axes: Axes, cells: Bools) -> None:
        """Put a red square around these cells."""
        x, y = np.unique(self.points[cells & self.shown], axis=0).T
        area, edge = (130, 1.3) if x.size <= 300 else (16, 0.5)
        marks = axes.scatter(x, y, area, "none", marker="s", ec=ISLAND, lw=edge, label="islands")
        marks.set_rasterized(x.size > MOST_VECTOR_MARKS)

    def draw(self, axes: Axes, switch: Ints, ringed: Bools, focus: Bools | None = None) -> None:
        """Draw the cells, with a view on those in `focus` (by default all)."""
        self._frame(axes, self.points[self.shown if focus is None else focus], focus is None)
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        inside = ((self.points >= (left, bottom)) & (self.points <= (right, top))).all(axis=1)
        size = float(np.clip(40_000 / inside.sum(), 1.5, 130))
        looks = [*self._styles, NO_SWITCH]
        distinct = sorted(set(looks))
        look = np.array([distinct.index(style) for style in looks])[np.maximum(switch, -1)]
        large = max(size, 26) if ringed.sum() <= 300 else size
        for chosen, area, edge in ((~ringed, size, 0), (ringed, large, min(1.2, large / 24))):
            for index in np.unique(look[chosen & inside]):
                colour, shape = distinct[index]
                marker = shape if area >= SMALLEST_SHAPE else "o"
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

    def legend(self, today: bool, islands: bool = False) -> list[Line2D]:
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
                entries.append(("new, or switch retired", *NO_SWITCH, "none"))
        if islands:
            entries.append(("island", "none", "s", ISLAND))
        return [
            Line2D([], [], label=label, marker=marker, mfc=fill, mec=edge, ms=8, linestyle="")
            for label, fill, marker, edge in entries
        ]

    def _frame(self, axes: Axes, points: Floats, with_sites: bool) -> None:
        if with_sites:
            points = np.vstack([points, self._sites])
            points = points[near_the_rest(points)]
        low, high = points.min(axis=0), points.max(axis=0)
        stretch = 1.0
        if self._places.geographic:
            stretch = 1 / max(math.cos(math.radians((low[1] + high[1]) / 2)), 0.05)
        middle, scale = (low + high) / 2, np.array([stretch, 1])
        span = ((high - low) / scale).max() or 0.01
        span = max(span, 1e-9 * np.abs(middle).max(), 1e-100)  # what an axis can still resolve
        reach = np.maximum(high - low, 0.75 * span * scale) * 0.56
        axes.set(xlim=middle[0] + reach[0] * _BOTH_WAYS, ylim=middle[1] + reach[1] * _BOTH_WAYS)
        axes.set_aspect(stretch)
        if self._places.schematic:
            axes.set(xticks=[], yticks=[])
        else:
            across, up = ("Longitude", "Latitude") if self._places.geographic else ("x", "y")
            axes.set(xlabel=across, ylabel=up)
            axes.ticklabel_format(useOffset=False)
            axes.locator_params(nbins=6)
