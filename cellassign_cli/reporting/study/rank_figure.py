"""Demšar's critical-difference diagram."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellassign_cli.experiments.analysis.statistics import ALPHA
from cellassign_cli.reporting.study.axes import short
from cellassign_cli.reporting.style import PALETTE

# Heights are in rows of text, counted downward from the axis of ranks.
ROW_INCHES = 0.26
BAR_ROWS = 0.45
RULER_ROW = -1.9
TALLEST_INCHES = 40


def critical_difference_diagram(ranks: pd.DataFrame) -> Figure:
    """Each variant at its mean rank, from the rows of `ranks.csv`, which come best first."""
    mean_ranks = ranks["mean_rank"].tolist()
    count = len(mean_ranks)
    difference = ranks["critical_difference"].iloc[0]
    is_significant = ranks["friedman_p"].iloc[0] < ALPHA
    groups = level_groups(mean_ranks, difference if is_significant else math.inf)
    on_left = math.ceil(count / 2)
    first_label_row = BAR_ROWS * len(groups) + 1
    last_row = first_label_row + on_left

    height = min(ROW_INCHES * (last_row - RULER_ROW + 1), TALLEST_INCHES)
    figure = Figure(figsize=(8, height), layout="constrained")
    axes = figure.subplots()
    _draw_scale(axes, count, difference, last_row)
    for i, (variant, rank) in enumerate(zip(ranks["variant"], mean_ranks, strict=True)):
        is_left = i < on_left
        row = first_label_row + (i if is_left else count - 1 - i)
        edge = 1 if is_left else count
        axes.plot([rank, rank, edge], [0, row, row], color="0.3", lw=0.9, clip_on=False)
        axes.annotate(
            f"{short(variant)} ({rank:.2f})",
            (edge, row),
            xytext=(-5 if is_left else 5, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
        )
    for i, ends in enumerate(groups, start=1):
        axes.plot(ends, [BAR_ROWS * i] * 2, color=PALETTE[0], lw=4, marker="o", ms=3, clip_on=False)
    return figure


def level_groups(mean_ranks: list[float], difference: float) -> list[tuple[float, float]]:
    """The ends of each longest stretch of the sorted ranks that spans less than `difference`."""
    groups = []
    covered = 0  # the index of the last rank in a group so far
    for first, low in enumerate(mean_ranks):
        last = max(i for i, rank in enumerate(mean_ranks) if rank - low < difference)
        if last > max(first, covered):
            groups.append((low, mean_ranks[last]))
            covered = last
    return groups


def _draw_scale(axes: Axes, count: int, difference: float, last_row: float) -> None:
    """The axis of ranks, and above it a ruler of the critical difference if that fits."""
    axes.set(xlim=(1, count), ylim=(last_row, RULER_ROW - 1), yticks=[])
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.spines["top"].set_position(("data", 0))
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Mean rank (1 is the cheapest)")
    if 1 + difference <= count:
        axes.plot([1, 1 + difference], [RULER_ROW] * 2, color="black", marker="|", clip_on=False)
    axes.text(1, RULER_ROW - 0.4, f"Critical difference: {difference:.2f}", va="bottom")
