"""The figures of a comparison: cost against time, and the performance profile."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from cellassign_cli.experiments.analysis.targets import SHORTEST, excess
from cellassign_cli.reporting.study.axes import add_legend, label_axes, plain_numbers, style

ABOVE_BEST = "Cost above the best known (%)"
LINEAR_UP_TO = 1.0  # percent; past it, a wide axis is logarithmic
WIDE = 20.0  # percent; an axis that reaches further is wide
LEAST_TIME_RATIO = 12  # between the two ends of an axis of time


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


def _percent_scale(axes: Axes, which: str, highest: float) -> str:
    """Give a wide range an axis that still has a zero, and return the words that say so."""
    if not highest > WIDE:
        return ""
    scale = axes.set_xscale if which == "x" else axes.set_yscale
    scale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    axes.set(**{f"{which}lim": (-0.1, 1.3 * highest)})
    plain_numbers(axes.xaxis if which == "x" else axes.yaxis)
    return f", log scale above {LINEAR_UP_TO:g}"


def _time_ticks(axes: Axes) -> None:
    """At least a factor of ten is shown, so that there are ticks and noise looks small."""
    low, high = axes.get_xlim()
    spare = max(1.0, LEAST_TIME_RATIO * low / high) ** 0.5
    axes.set_xlim(low / spare, high * spare)
    if high < 100 * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    plain_numbers(axes.xaxis)
