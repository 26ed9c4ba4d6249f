"""Drawing cells where they stand, in the colour and shape of their switch."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.colours import ISLAND, NO_SWITCH, Look, switch_looks
from cellassign_cli.reporting.places import Places, near_the_rest

FEWEST_IN_CLOSE_UP = 200  # cells, so that a reader can tell where the moves are
CLOSE_UP_MARGIN = 1.2  # its reach, relative to that of the moves
LEAST_MAGNIFICATION = 2.5  # a close-up that magnifies less is not worth its space
MOST_IN_LEGEND = 50
LONGEST_LABEL = 24
MOST_VECTOR_MARKS = 10_000  # more would make an SVG or PDF file slow to open
MOST_LARGE_MARKS = 300  # more rings or squares are drawn small, or they would hide the map

# The areas of marks are in square points.
ALL_MARKS_AREA = 40_000  # shared among the cells in view
SMALLEST_MARK = 1.5
LARGEST_MARK = 130
SMALLEST_SHAPE = 5  # a smaller cross is drawn as nothing at all
SMALLEST_RING = 26

LEAST_SIDE_RATIO = 0.75  # of the view's shorter side to its longer
VIEW_MARGIN = 1.12  # the view's size, relative to that of the points

_BOTH_WAYS = np.array([-1, 1])


class CellMap:
    """The places, view and styles that all the panels of one figure share."""

    def __init__(self, instance: Instance, switch: Ints) -> None:
        self._instance = instance
        self._places = Places(instance, switch)
        self._sites = self._places.switches
        self._styles = switch_looks(self._places, switch)
        self.points = self._places.cells
        self.shown = self._places.usual

    def note(self) -> str:
        """What a reader must know about the places."""
        return self._places.note("Not drawn")

    def mark_islands(self, axes: Axes, cells: Bools) -> None:
        """Put a red square around these cells."""
        x, y = np.unique(self.points[cells & self.shown], axis=0).T
        few = x.size <= MOST_LARGE_MARKS
        axes.scatter(
            x,
            y,
            s=LARGEST_MARK if few else 16,
            c="none",
            marker="s",
            edgecolors=ISLAND,
            linewidths=1.3 if few else 0.5,
            label="islands",
            rasterized=x.size > MOST_VECTOR_MARKS,
        )

    def draw(self, axes: Axes, switch: Ints, ringed: Bools, focus: Bools | None = None) -> None:
        """Draw the cells, with a view on those in `focus` (by default all)."""
        self._frame(axes, self.points[self.shown if focus is None else focus], focus is None)
        left, right = axes.get_xlim()
        bottom, top = axes.get_ylim()
        inside = ((self.points >= (left, bottom)) & (self.points <= (right, top))).all(axis=1)
        area = float(np.clip(ALL_MARKS_AREA / inside.sum(), SMALLEST_MARK, LARGEST_MARK))
        ring_area = max(area, SMALLEST_RING) if ringed.sum() <= MOST_LARGE_MARKS else area
        rasterized = inside.sum() > MOST_VECTOR_MARKS
        self._draw_cells(axes, switch, inside & ~ringed, area, linewidths=0, rasterized=rasterized)
        ring_width = min(1.2, ring_area / 24)
        self._draw_cells(
            axes, switch, inside & ringed, ring_area, linewidths=ring_width, rasterized=rasterized
        )
        if np.isfinite(self._sites).any():
            x, y = self._sites.T
            fills = [look.colour for look in self._styles]
            star_area = np.clip(area * 3, 90, 330)
            axes.scatter(x, y, s=star_area, c=fills, marker="*", edgecolors="black", linewidths=0.8)

    def close_up(self, cells: Bools) -> Bools | None:
        """These cells and those around them, unless that is much of the map anyway."""
        if not (cells & self.shown).any():
            return None
        points = self.points[cells & self.shown]
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        distance = np.where(self.shown, np.abs(self.points - middle).max(axis=1), np.inf)
        least_reach = np.sort(distance)[:FEWEST_IN_CLOSE_UP][-1]
        reach = max(CLOSE_UP_MARGIN * distance[cells & self.shown].max(), least_reach)
        if reach >= distance[self.shown].max() / LEAST_MAGNIFICATION:
            return None
        return distance <= reach

    def legend(self, today: bool, islands: bool = False) -> list[Line2D]:
        """An entry for each switch, if they are few enough, and for the other marks."""
        entries = []
        if self._instance.m <= MOST_IN_LEGEND:
            for name, look in zip(self._instance.switch_ids, self._styles, strict=True):
                entries.append(_legend_entry(_shortened(name), look))
        if np.isfinite(self._sites).any():
            entries.append(_legend_entry("switch site", Look("white", "*"), edge="black"))
        if today:
            entries.append(
                _legend_entry(
                    "moved or new cell"
                    if len(self._instance.current) < self._instance.n
                    else "moved cell",
                    Look("white", "o"),
                    edge="black",
                )
            )
            if (self._instance.current_index < 0).any():
                entries.append(_legend_entry("new, or switch retired", NO_SWITCH))
        if islands:
            entries.append(_legend_entry("island", Look("none", "s"), edge=ISLAND))
        return entries

    def _draw_cells(
        self, axes: Axes, switch: Ints, cells: Bools, area: float, **style: Any
    ) -> None:
        """One scatter for each look, which many switches may share."""
        looks = [*self._styles, NO_SWITCH]  # so the index -1 stands for no switch
        distinct = sorted(set(looks))
        look_of_switch = np.array([distinct.index(look) for look in looks])
        look_of_cell = look_of_switch[np.maximum(switch, -1)]
        for index in np.unique(look_of_cell[cells]):
            look = distinct[index]
            marker = look.marker if area >= SMALLEST_SHAPE else "o"
            x, y = self.points[cells & (look_of_cell == index)].T
            axes.scatter(x, y, s=area, c=look.colour, marker=marker, edgecolors="black", **style)

    def _frame(self, axes: Axes, points: Floats, with_sites: bool) -> None:
        if with_sites:
            points = np.vstack([points, self._sites])
            points = points[near_the_rest(points)]
        low = points.min(axis=0)
        high = points.max(axis=0)
        middle = (low + high) / 2
        stretch = 1.0
        if self._places.geographic:
            _, latitude = middle
            stretch = 1 / max(math.cos(math.radians(latitude)), 0.05)  # finite at the poles
        scale = np.array([stretch, 1])
        span = ((high - low) / scale).max() or 0.01
        span = max(span, 1e-9 * np.abs(middle).max(), 1e-100)  # what an axis can still resolve
        reach = np.maximum(high - low, LEAST_SIDE_RATIO * span * scale) * (VIEW_MARGIN / 2)
        x_range, y_range = middle[:, None] + reach[:, None] * _BOTH_WAYS
        axes.set(xlim=x_range, ylim=y_range)
        axes.set_aspect(stretch)
        if self._places.schematic:
            axes.set(xticks=[], yticks=[])
            return
        if self._places.geographic:
            axes.set(xlabel="Longitude", ylabel="Latitude")
        else:
            axes.set(xlabel="x", ylabel="y")
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=6)


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - len("...")] + "..."


def _legend_entry(label: str, look: Look, edge: str = "none") -> Line2D:
    return Line2D(
        [],
        [],
        label=label,
        marker=look.marker,
        markerfacecolor=look.colour,
        markeredgecolor=edge,
        markersize=8,
        linestyle="",
    )
