"""Cost against a swept setting."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from cellassign_cli.experiments.storing.store import Stored
from cellassign_cli.reporting.study import numbers
from cellassign_cli.reporting.study.axes import (
    LOG_ABOVE,
    add_legend,
    fit_scale,
    label_axes,
    plain_numbers,
    plot_intervals,
    short,
    style,
)
from cellassign_cli.reporting.style import PALETTE

MANY_DECADES = 200  # a ratio of the largest value to the least, past which 2 and 5 get no ticks


class Sweep(NamedTuple):
    """The figure, and what it shows."""

    figure: Figure
    caption: str


def cost_against_setting(stored: Stored, name: str) -> Sweep | None:
    """Mean cost and paired deviation, with a line for each size and each choice of the rest.

    Where that would be too many lines, the sizes are taken together. There is no figure unless
    two values of the setting have a cost.
    """
    points = _points(stored.summary, name)
    caption = f"Cost against {name}, with 95% confidence intervals."
    if points["line"].nunique() > len(PALETTE):
        points = _points(stored.overall, name)
        caption += " The sizes are taken together."
    if points[points["cost"].notna()]["value"].nunique() < 2:
        return None
    lines = list(points["line"].unique())
    if len(lines) > len(PALETTE):
        lines = lines[: len(PALETTE)]
        caption += f" Only the first {len(lines)} lines are drawn."
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    panels = {
        "cost": "Mean cost",
        "deviation": f"Deviation from {short(stored.manifest['reference'])} (%)",
    }
    for axes, (measure, label) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        points["x"] = _positions(axes, points["value"])
        handles = []
        for i, line in enumerate(lines):
            rows = points[points["line"] == line].sort_values("x")
            handles.append(plot_intervals(axes, rows["x"], rows, measure, capsize=2, **style(i)))
        if measure == "cost":
            fit_scale(axes, points[measure])
        label_axes(axes, name + (", log scale" if axes.get_xscale() == "log" else ""), label)
    add_legend(figure, handles, lines)
    return Sweep(figure, caption)


def _points(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """The rows whose label has a part `name=value`, with that value and the name of their line."""
    points = []
    for row in table.to_dict("records"):
        parts = row["variant"].split(", ")
        swept = [part for part in parts if part.startswith(f"{name}=")]
        if not swept:
            continue
        parts.remove(swept[-1])
        if "n" in row:
            parts.append(numbers.size(row["n"], row["m"]))
        line = ", ".join(parts) or "All sizes"
        points.append(row | {"value": swept[-1].removeprefix(f"{name}="), "line": line})
    return pd.DataFrame(points) if points else pd.DataFrame(columns=["cost", "value", "line"])


def _positions(axes: Axes, values: pd.Series) -> pd.Series:
    """Where each value lies on the x axis: at its number, or evenly spaced if any is a word."""
    as_numbers = pd.to_numeric(values, errors="coerce")
    if not np.isfinite(as_numbers).all():
        words = list(values.unique())
        axes.set_xticks(range(len(words)), [short(word) for word in words])
        axes.set_xlim(-0.5, len(words) - 0.5)
        return values.map(words.index)
    if as_numbers.min() > 0 and as_numbers.max() > LOG_ABOVE * as_numbers.min():
        axes.set_xscale("log")
        if as_numbers.max() < MANY_DECADES * as_numbers.min():
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        plain_numbers(axes.xaxis)
    return as_numbers
