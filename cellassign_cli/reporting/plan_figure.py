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
    """The figure, with the panels `after`, `before` if there is a today, and perhaps `trace`."""
    review = Review.of_plan(plan)
    cell_map = CellMap(plan.instance, plan.switch_index)
    figure = Figure(layout="constrained")
    if plan.instance.current:
        panels = _draw_change(figure, cell_map, plan, review)
    else:
        widths = {"after": 3, "trace": 2} if _has_converged(plan) else {"after": 3}
        figure.set_size_inches(13 if len(widths) > 1 else 9, 6)
        panels = figure.subplot_mosaic([[*widths]], width_ratios=[*widths.values()])
        cell_map.draw(panels["after"], plan.switch_index, np.zeros(plan.instance.n, dtype=bool))
        panels["after"].set_title(_measure(review).capitalize())
    island_note = _mark_islands(panels, cell_map, plan)
    if "trace" in panels:
        _draw_convergence(panels["trace"], plan)
    figure.suptitle(
        f"{plan.instance.name[:LONGEST_NAME]}, solved by {plan.algorithm}", fontweight="bold"
    )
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


def _has_converged(plan: Plan) -> bool:
    """Whether the trace shows any change in cost."""
    costs = {cost for point in plan.trace for cost in (point.cost, point.best) if cost < math.inf}
    return len(costs) > 1


def _measure(review: Review) -> str:
    """The plan's cost, or without costs its border, in a few words."""
    if review.instance.has_costs:
        return f"cost {review.score.cost.total:.8g}"
    return f"a border of {counted(review.border.plan, 'site pair')}" if review.border else ""


def _draw_change(figure: Figure, cell_map: CellMap, plan: Plan, review: Review) -> dict[str, Axes]:
    """Before and after, and both again close up if the moves are all in one corner."""
    instance = plan.instance
    leaves = review.moved | review.placed
    focus = cell_map.close_up(leaves)
    views = {"": None} if focus is None else {"": None, ", close up": focus}
    heights = [MAP_HEIGHT] * len(views)
    rows = [[f"before{view}", f"after{view}"] for view in views]
    if _has_converged(plan):
        heights.append(TRACE_HEIGHT)
        rows.append(["trace", "trace"])
    figure.set_size_inches(14, sum(heights) + TITLES_HEIGHT)
    panels = figure.subplot_mosaic(rows, height_ratios=heights)  # type: ignore[arg-type]
    changes = [_measure(review), f"{counted(plan.moves, 'cell')} moved"]
    if review.placed.any():
        changes.append(f"{review.placed.sum():,} new")
    for side, switch, title in (
        ("before", instance.current_index, today_caption(instance) if instance.has_costs else ""),
        ("after", plan.switch_index, ", ".join(filter(None, changes))),
    ):
        for view, cells in views.items():
            cell_map.draw(panels[side + view], switch, leaves, cells)
            detail = view or (title and f": {title}")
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
    iteration, cost, best = np.array(rows).T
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
