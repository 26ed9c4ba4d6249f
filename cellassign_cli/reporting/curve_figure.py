"""The savings curve as a figure."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.today import score_today
from cellassign_cli.reporting.remarks import coverage_sentence, today_caption
from cellassign_cli.reporting.style import BLUE, GREEN, VERMILION, save_figure
from cellassign_cli.solvers.savings import CurvePoint


def save_curve_figure(instance: Instance, points: Sequence[CurvePoint], path: str | Path) -> None:
    """Cost against moves allowed, between today's cost and the best with no limit."""
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    today = score_today(instance).cost.total
    axes.axhline(today, color="0.4", linestyle="--", label=f"today: {today_caption(instance)}")
    limited = [point for point in points if point.max_moves is not None]
    found = [point for point in limited if point.cost is not None]
    if found:
        limits = np.array([point.max_moves for point in found])
        costs = np.array([point.cost for point in found])
        axes.plot(limits, costs, "o-", color=BLUE, label="best plan found")
    for point in points:
        if point.max_moves is None and point.cost is not None:
            label = f"no limit ({point.moves:,} moved)"
            axes.axhline(point.cost, color=GREEN, linestyle=":", label=label)
    failed = np.array([point.max_moves for point in limited if point.cost is None])
    if failed.size:
        heights = np.full(failed.size, 0.03)  # as a share of the panel, so just above the axis
        transform = axes.get_xaxis_transform()
        axes.plot(failed, heights, "x", color=VERMILION, transform=transform, label="no plan")
    axes.set(title=f"{instance.name[:70]}: cost against moves", ylabel="Total cost")
    axes.set_xlabel("Cells allowed to move")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.supxlabel(coverage_sentence(instance), fontsize="medium")
    save_figure(figure, path)
