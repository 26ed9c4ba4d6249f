"""An experiment's figures, drawn from its CSV files."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cellassign_cli.experiments.layout import sweep_figure, swept_names
from cellassign_cli.experiments.storing.store import Stored, is_comparison
from cellassign_cli.reporting.study import numbers
from cellassign_cli.reporting.study.axes import (
    add_legend,
    fit_scale,
    label_axes,
    plot_intervals,
    short,
    style,
)
from cellassign_cli.reporting.study.race_figures import (
    cost_against_time,
    performance_profile,
    ranking_diagram,
)
from cellassign_cli.reporting.study.sweep_figure import cost_against_setting
from cellassign_cli.reporting.study.tables import level_with
from cellassign_cli.reporting.style import PALETTE

CROWDED_SIZES = 9  # with more, their labels are turned upright
MOST_TICKS = 50
DODGE = 0.4  # of the step between sizes, over which variants are spread so that their bars show


class Drawn(NamedTuple):
    """A figure, the name of its file, and what it shows."""

    name: str
    caption: str
    figure: Figure


def all_figures(stored: Stored) -> Iterator[Drawn]:
    """Every figure that the results allow."""
    shown = _shown(stored)
    reference = stored.manifest["reference"]
    cut = ""
    if len(shown) < len(stored.overall):
        cut = f" Only the {len(shown)} best variants are drawn."
    for measure, label in (
        ("cost", "Mean cost"),
        ("deviation", f"Deviation from {short(reference)} (%)"),
        ("iterations", "Mean iterations"),
        ("seconds", "Mean CPU time (s)"),
    ):
        if stored.summary[measure].notna().any() and (measure != "deviation" or len(shown) > 1):
            caption = f"{label} by size. The bars are 95% intervals of each mean, and no test.{cut}"
            yield Drawn(measure, caption, _by_size(stored.summary, shown, measure, label))
    for name in swept_names(stored.config):
        if sweep := cost_against_setting(stored, name):
            yield Drawn(sweep_figure(name), sweep.caption, sweep.figure)
    if is_comparison(stored.manifest) and not stored.runs.empty and stored.runs["cost"].count():
        best = "The best known is the least cost of any run on the instance"
        best += ", or the published one if that is lower." if "best_known" in stored.runs else "."
        caption = (
            "Cost against time, over the runs that give a plan. "
            f"A curve starts when each of them has one. {best}{cut}"
        )
        yield Drawn("cost_time", caption, cost_against_time(stored.runs, stored.progress, shown))
        caption = f"Performance profile: the share of runs within a distance of the best. {best}"
        yield Drawn("profile", caption + cut, performance_profile(stored.runs, shown))
    if not stored.ranks.empty and not stored.pairs.empty:
        caption = (
            "Ranking by cost. A line joins the dots of variants that the test does not tell apart. "
            "Of two variants that share no line, the upper is the cheaper."
        )
        yield Drawn("ranks", caption, ranking_diagram(stored.overall, level_with(stored.pairs)))
    if not stored.traces.empty:
        traces = _last_traced(stored.traces)
        name = traces["instance"].iloc[-1]
        costs = {"cost": "Cost of the iteration's best plan", "best": "Best cost so far"}
        caption = f"Convergence on the instance {name}.{cut}"
        yield Drawn("convergence", caption, _curves(traces, shown, costs))
        if traces["pheromone"].notna().any():
            panel = {"pheromone": "Mean pheromone on the best path"}
            caption = f"Pheromone on the instance {name}.{cut}"
            yield Drawn("pheromone", caption, _curves(traces, shown, panel))


def _shown(stored: Stored) -> list[str]:
    """As many variants as there are colours: the cheapest, in the config's order."""
    best = stored.overall.sort_values("deviation", kind="stable").head(len(PALETTE))
    return list(best.sort_index()["variant"])


def _last_traced(traces: pd.DataFrame) -> pd.DataFrame:
    run = traces[["instance", "repeat", "showcase"]]
    return traces[(run == run.iloc[-1]).all(axis="columns")]


def _by_size(summary: pd.DataFrame, shown: list[str], measure: str, label: str) -> Figure:
    sizes = [numbers.size(n, m) for n, m in summary[["n", "m"]].drop_duplicates().to_numpy()]
    crowded = len(sizes) > CROWDED_SIZES
    figure = Figure(figsize=(10 if crowded else 8, 4.4), layout="constrained")
    axes = figure.subplots()
    handles = []
    for i, variant in enumerate(shown):
        rows = summary[summary["variant"] == variant]
        from_middle = i - (len(shown) - 1) / 2
        x = np.arange(len(sizes)) + DODGE * from_middle / len(shown)
        handles.append(plot_intervals(axes, x, rows, measure, **style(i)))
    step = math.ceil(len(sizes) / MOST_TICKS)
    axes.set_xticks(range(0, len(sizes), step), sizes[::step], rotation=90 if crowded else 0)
    axes.set_xlim(-0.5, len(sizes) - 0.5)
    if measure != "deviation":
        fit_scale(axes, summary[summary["variant"].isin(shown)][measure])
    label_axes(axes, "Size (cells, switches)", label)
    add_legend(figure, handles, shown)
    return figure


def _curves(traces: pd.DataFrame, shown: list[str], panels: dict[str, str]) -> Figure:
    figure = Figure(figsize=(6 + 2 * len(panels), 4.4), layout="constrained")
    traces = traces[traces["variant"].isin(shown)].replace(np.inf, np.nan)
    row = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (column, label) in zip(row, panels.items(), strict=True):
        for i, variant in enumerate(shown):
            points = traces[traces["variant"] == variant]
            marker = "o" if len(points) == 1 else ""
            axes.plot(points["iteration"], points[column], color=PALETTE[i], lw=1.1, marker=marker)
        fit_scale(axes, traces[column])
        label_axes(axes, "Iteration", label)
    add_legend(figure, list(row[0].lines), shown)
    return figure
