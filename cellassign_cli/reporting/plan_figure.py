"""The figure of a plan: its map, or the maps before and after, and the convergence curve."""

import math
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellassign_cli.errors import counted
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import moved
from cellassign_cli.reporting.cell_map import CellMap
from cellassign_cli.reporting.remarks import emptied_sentence, review_coverage, today_caption
from cellassign_cli.reporting.style import BLUE, SKY_BLUE, save_figure

LEGEND_ROWS_PER_INCH = 4.5
MAP_HEIGHT = 5.5  # inches, as are the next two
TRACE_HEIGHT = 2
TITLES_HEIGHT = 1.5
LONGEST_NAME = 90
CAPTION_WIDTH = 150  # characters
CAPTION_LINES = 4


def save_plan_figure(plan: Plan, path: str | Path) -> None:
    """Draw a plan into a PNG, SVG or PDF file."""
    save_figure(plan_figure(plan), path)


def plan_figure(plan: Plan) -> Figure:
    """The figure, with panels labelled `after` and `trace`, and `before` if there is a today."""
    cell_map = CellMap(plan.instance, plan.switch_index)
    figure = Figure(layout="constrained")
    if plan.instance.current:
        panels = _draw_change(figure, cell_map, plan)
    else:
        figure.set_size_inches(13, 6)
        panels = figure.subplot_mosaic([["after", "trace"]], width_ratios=(3, 2))
        cell_map.draw(panels["after"], plan.switch_index, np.zeros(plan.instance.n, dtype=bool))
        panels["after"].set_title(f"Cost {plan.cost.total:.8g}")
    island_note = _mark_islands(panels, cell_map, plan)
    _draw_convergence(panels["trace"], plan)
    figure.suptitle(
        f"{plan.instance.name[:LONGEST_NAME]}, solved by {plan.algorithm}", fontweight="bold"
    )
    review = Review.of_plan(plan)
    notes = [*review_coverage(review), emptied_sentence(review), island_note, cell_map.note()]
    caption = textwrap.fill(" ".join(filter(None, notes)), CAPTION_WIDTH, max_lines=CAPTION_LINES)
    figure.supxlabel(caption, fontsize="medium")
    entries = cell_map.legend(today=bool(plan.instance.current), islands=bool(island_note))
    if entries:
        columns = math.ceil(len(entries) / (LEGEND_ROWS_PER_INCH * figure.get_figheight()))
        legend = figure.legend(
            entries, ["-"] * len(entries), loc="outside left center", ncols=columns, frameon=False
        )
        for text, entry in zip(legend.get_texts(), entries, strict=True):
            text.set_text(str(entry.get_label()))  # given directly, "_a" would be left out
    return figure


def _draw_change(figure: Figure, cell_map: CellMap, plan: Plan) -> dict[str, Axes]:
    """Before and after, and both again close up if the moves are all in one corner."""
    instance = plan.instance
    leaves = moved(instance, plan.switch_index)
    focus = cell_map.close_up(leaves)
    views = {"": None} if focus is None else {"": None, ", close up": focus}
    heights = [MAP_HEIGHT] * len(views) + [TRACE_HEIGHT]
    figure.set_size_inches(14, sum(heights) + TITLES_HEIGHT)
    rows = [[f"before{view}", f"after{view}"] for view in views] + [["trace", "trace"]]
    panels = figure.subplot_mosaic(rows, height_ratios=heights)  # type: ignore[arg-type]
    moves = counted(plan.moves, "cell")
    for side, switch, title in (
        ("before", instance.current_index, today_caption(instance)),
        ("after", plan.switch_index, f"cost {plan.cost.total:.8g}, {moves} moved"),
    ):
        for view, cells in views.items():
            cell_map.draw(panels[side + view], switch, leaves, cells)
            detail = view or f": {title}"
            panels[side + view].set_title(side.title() + detail)
    return panels


def _mark_islands(panels: dict[str, Axes], cell_map: CellMap, plan: Plan) -> str:
    """Mark them on the maps of the plan, and return a sentence about them if there are any."""
    if not plan.islands:
        return ""
    stranded = np.zeros(plan.instance.n, dtype=bool)
    stranded[np.concatenate([island.cells for island in plan.islands])] = True
    for name, axes in panels.items():
        if name.startswith("after"):
            cell_map.mark_islands(axes, stranded)
    size = f"{counted(len(plan.islands), 'island')} with {counted(stranded.sum(), 'cell')}"
    return f"{size}; --contiguous prevents islands."


def _draw_convergence(axes: Axes, plan: Plan) -> None:
    rows = [(point.iteration, point.cost, point.best) for point in plan.trace]
    iteration, cost, best = np.array(rows or [(plan.iterations, math.nan, plan.objective)]).T
    if np.isfinite(cost).any() and (cost != best).any():
        axes.plot(iteration, cost, color=SKY_BLUE, linewidth=0.8, label="this iteration")
    axes.step(iteration, best, where="post", color=BLUE, label="best so far")
    axes.plot(iteration[-1], best[-1], "o", color=BLUE)
    if plan.lower_bound is not None:
        axes.axhline(plan.lower_bound, color="0.4", linestyle="--", label="lower bound")
    priced = " with move prices" if plan.rules.move_cost else ""
    axes.set(title="Convergence", xlabel="Iteration", ylabel=f"Cost{priced}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right")
