"""The savings curve as a figure."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellassign_cli.formats.curve_file import CurvePoint
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.scoring import score_today
from cellassign_cli.reporting.style import PALETTE, save_figure
from cellassign_cli.reporting.summary import today_caption


def save_curve_figure(instance: Instance, points: Sequence[CurvePoint], path: str | Path) -> None:
    """Cost against moves allowed, between today's cost and the best with no limit."""
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    today = score_today(instance).cost.total
    axes.axhline(today, color="0.4", linestyle="--", label=f"today: {today_caption(instance)}")
    found = [(p.max_moves, p.cost) for p in points if None not in (p.max_moves, p.cost)]
    if found:
        axes.plot(*zip(*found, strict=True), "o-", color=PALETTE[0], label="best plan found")
    for point in points:
        if point.max_moves is None and point.cost is not None:
            label = f"no limit ({point.moves:,} moved)"
            axes.axhline(point.cost, color=PALETTE[2], linestyle=":", label=label)
    if failed := [p.max_moves for p in points if p.cost is None and p.max_moves is not None]:
        floor, heights = axes.get_xaxis_transform(), [0.03] * len(failed)
        axes.plot(failed, heights, "x", color=PALETTE[5], transform=floor, label="no plan")
    axes.set(title=f"{instance.name[:70]}: cost against moves", ylabel="Total cost")
    axes.set_xlabel("Cells allowed to move")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.3)
    axes.legend()
    save_figure(figure, path)
