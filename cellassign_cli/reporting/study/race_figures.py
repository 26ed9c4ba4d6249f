"""The figures of a comparison: cost against time, the performance profile and the ranking."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator

from cellassign_cli.experiments.analysis.targets import SHORTEST, excess
from cellassign_cli.reporting.study import numbers
from cellassign_cli.reporting.study.axes import add_legend, label_axes, plain_numbers, short, style
from cellassign_cli.reporting.style import PALETTE

ABOVE_BEST = "Cost above the best known (%)"
LINEAR_UP_TO = 1.0  # percent; past it, a wide axis is logarithmic
WIDE = 20.0  # percent; an axis that reaches further is wide
LEAST_TIME_RATIO = 12  # between the two ends of an axis of time
ROW_INCHES = 0.32  # for each variant of the ranking
MOST_TICKS = 12


def cost_against_time(runs: pd.DataFrame, progress: pd.DataFrame, shown: list[str]) -> Figure:
    """Where each variant ends on average and, if that was kept, how it gets there."""
    figure = Figure(figsize=(8 if progress.empty else 10, 4.4), layout="constrained")
    panels = figure.subplots(1, 1 if progress.empty else 2, squeeze=False, sharey=True)[0]
    runs = runs.assign(excess=excess(runs))
    ends = runs[np.isfinite(runs["excess"])].groupby("variant")[["seconds", "excess"]].mean()
    ends = ends.reindex(shown)
    handles = []
    for i, (seconds, above) in enumerate(ends.to_numpy()):
        handles += panels[0].plot(max(seconds, SHORTEST), above, ms=7, lw=1.2, **style(i))
    highest = ends["excess"].max()
    if not progress.empty:
        for i, variant in enumerate(shown):
            curve = progress[progress["variant"] == variant]
            last = [] if curve.empty else [len(curve) - 1]
            options = {"drawstyle": "steps-post", "markevery": last, "lw": 1.2, "ms": 5}
            panels[1].plot(curve["seconds"], curve["excess"], **options, **style(i))
        highest = max(highest, progress[progress["variant"].isin(shown)]["excess"].max())
    titles = {"At the end of a run": "Mean CPU time", "As the runs go on": "CPU time"}
    for axes, (title, time) in zip(panels, titles.items(), strict=False):
        axes.set_xscale("log")
        _time_ticks(axes)
        label_axes(axes, f"{time} (s), log scale", "")
        axes.set_title(title, fontsize="medium")
    scale = _percent_scale(panels[0], "y", highest).replace(", ", ",\n")
    panels[0].set_ylabel(f"Mean {ABOVE_BEST.lower()}{scale}")
    add_legend(figure, handles, shown)
    return figure


def performance_profile(runs: pd.DataFrame, shown: list[str]) -> Figure:
    """Dolan and Moré's profile of cost. A run without a plan is within no distance of the best."""
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    above = excess(runs)
    reached = np.isfinite(above)
    highest = above[reached & runs["variant"].isin(shown)].max(initial=0)
    edge = 1.1 * highest if highest else LINEAR_UP_TO
    handles = []
    for i, variant in enumerate(shown):
        own = (runs["variant"] == variant).to_numpy()
        x = np.unique([0, *above[own & reached], edge])
        share = 100 * np.searchsorted(np.sort(above[own & reached]), x, "right") / own.sum()
        handles += axes.step(x, share, where="post", lw=1.2, ms=5, markevery=[0], **style(i))
    label_axes(axes, ABOVE_BEST + _percent_scale(axes, "x", edge), "Runs at or below it (%)")
    axes.set_ylim(-3, 103)
    add_legend(figure, handles, shown)
    return figure


def ranking_diagram(overall: pd.DataFrame, level: Mapping[str, Sequence[str]]) -> Figure:
    """The variants from the cheapest down, with lines that join those that are `level`."""
    ranked = overall.sort_values("place")
    rows = {label: row for row, label in enumerate(ranked["variant"])}
    figure = Figure(figsize=(8, ROW_INCHES * (len(rows) + 3)), layout="constrained")
    costs, joins = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))

    above = ranked["above_first"].fillna(0)
    drawn = costs.barh(list(rows.values()), above, height=0.6, color="0.7")
    costs.bar_label(drawn, [numbers.effect(value) for value in ranked["above_first"]], padding=3)
    costs.set_yticks(list(rows.values()), [short(label) for label in rows])
    costs.set(xlabel="Geometric mean cost above the first (%)", ylim=(len(rows) - 0.5, -0.5))
    costs.margins(x=0.12)
    costs.spines[["top", "right"]].set_visible(False)

    groups = level_groups(level)
    for column, group in enumerate(groups):
        members = [rows[label] for label in group]
        joins.plot([column] * len(members), members, color=PALETTE[0], lw=2, marker="o")
    joins.set(xlim=(-1, len(groups)), xticks=[])
    joins.set_xlabel("Not told apart" if groups else "All are told apart")
    joins.grid(axis="y", color="0.9")
    joins.tick_params(left=False)
    joins.spines[:].set_visible(False)
    return figure


def level_groups(level: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """Groups such that two variants share one exactly if they are level with each other."""
    groups: list[list[str]] = []
    for first, second in combinations(level, 2):
        is_joined = any(first in group and second in group for group in groups)
        if second in level[first] and not is_joined:
            group = [first, second]
            for other in level[first]:
                if all(member in level[other] for member in group):
                    group.append(other)
            groups.append(group)
    return groups


def _percent_scale(axes: Axes, which: str, highest: float) -> str:
    """Give a wide range an axis that still has a zero, and return the words that say so."""
    if not highest > WIDE:
        return ""
    scale = axes.set_xscale if which == "x" else axes.set_yscale
    scale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    axes.set(**{f"{which}lim": (-0.1, 1.3 * highest)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    decades = LINEAR_UP_TO * 10 ** np.arange(np.log10(1.3 * highest / LINEAR_UP_TO))
    ticks = np.outer(decades, (1, 2, 5)).ravel()
    axis.set_major_locator(FixedLocator([0, *(ticks if ticks.size <= MOST_TICKS else decades)]))
    plain_numbers(axis)
    return f", log scale above {LINEAR_UP_TO:g}"


def _time_ticks(axes: Axes) -> None:
    """At least a factor of ten is shown, so that there are ticks and noise looks small."""
    low, high = axes.get_xlim()
    spare = max(1.0, LEAST_TIME_RATIO * low / high) ** 0.5
    axes.set_xlim(low / spare, high * spare)
    if high < 100 * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    plain_numbers(axes.xaxis)
