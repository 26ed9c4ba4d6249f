"""An experiment's figures, drawn from its CSV files."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cellassign_cli.experiments.layout import FIGURES
from cellassign_cli.experiments.storing.store import Stored, is_comparison
from cellassign_cli.reporting.study import numbers
from cellassign_cli.reporting.study.axes import add_legend, fit_scale, label_axes, short, style
from cellassign_cli.reporting.study.race_figures import cost_against_time, performance_profile
from cellassign_cli.reporting.style import PALETTE

NAMES = FIGURES


class Drawn(NamedTuple):
    """A figure, its name among `NAMES`, and what it shows."""

    name: str
    caption: str
    figure: Figure


def all_figures(stored: Stored) -> Iterator[Drawn]:
    """Every figure that the results allow."""
    shown, reference = _shown(stored), stored.manifest["reference"]
    cut = f" Only the {len(shown)} best variants are drawn." * (len(shown) < len(stored.overall))
    for measure, label in (
        ("cost", "Mean cost"),
        ("deviation", f"Deviation from {short(reference)} (%)"),
        ("iterations", "Mean iterations"),
        ("seconds", "Mean CPU time (s)"),
    ):
        if stored.summary[measure].notna().any() and (measure != "deviation" or len(shown) > 1):
            caption = f"{label} by size, with 95% confidence intervals.{cut}"
            yield Drawn(measure, caption, _by_size(stored.summary, shown, measure, label))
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
    if not stored.traces.empty:
        traces, name = _last_traced(stored.traces), stored.traces["instance"].iloc[-1]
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
    crowded = len(sizes) > 9
    figure = Figure(figsize=(10 if crowded else 8, 4.4), layout="constrained")
    axes, handles = figure.subplots(), []
    for i, variant in enumerate(shown):
        rows = summary[summary["variant"] == variant]
        mean = rows[measure].replace(np.inf, np.nan)
        spread = (rows[f"{measure}_high"] - mean).clip(lower=0)
        below = spread if measure == "deviation" else np.minimum(spread, mean)
        x = np.arange(len(sizes)) + 0.4 * (i - (len(shown) - 1) / 2) / len(shown)
        bars = np.array([below, spread])
        handles.append(axes.errorbar(x, mean.to_numpy(), bars, lw=1, ms=4, **style(i)))
    step = -(-len(sizes) // 50)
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
