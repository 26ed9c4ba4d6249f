"""What an experiment's figures share: colours, scales, labels and the legend."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from cellassign_cli.reporting.style import MARKERS, PALETTE

LOG_ABOVE = 30  # the ratio of largest to smallest value past which an axis is logarithmic
LOG_MARGIN = 1.6  # the factor of free room at each end of such an axis
LONGEST_LABEL = 40


def style(index: int) -> dict[str, Any]:
    """The colour and marker of a variant, the same in every figure."""
    return {"color": PALETTE[index], "marker": MARKERS[index % len(MARKERS)]}


def plot_intervals(
    axes: Axes, x: ArrayLike, rows: pd.DataFrame, measure: str, **options: Any
) -> Any:
    """Draw a measure's means with their confidence intervals, and give the legend's handle."""
    mean = rows[measure].replace(np.inf, np.nan)
    above = (rows[f"{measure}_high"] - mean).clip(lower=0)
    below = above if measure == "deviation" else np.minimum(above, mean)  # never below zero
    return axes.errorbar(x, mean.to_numpy(), np.array([below, above]), lw=1, ms=4, **options)


def fit_scale(axes: Axes, values: pd.Series) -> None:
    """Make the y axis logarithmic if the values are far apart."""
    low = values.min()
    high = values.max()
    if low > 0 and high > LOG_ABOVE * low:
        axes.set_yscale("log")
        axes.set_ylim(low / LOG_MARGIN, high * LOG_MARGIN)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,)))
        plain_numbers(axes.yaxis)


def plain_numbers(axis: Axis) -> None:
    """Write the ticks of a logarithmic axis as 0.01, and not as powers of ten."""
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def label_axes(axes: Axes, x: str, y: str) -> None:
    """Name the axes, and leave only light horizontal rules."""
    axes.set(xlabel=x, ylabel=y + (", log scale" if axes.get_yscale() == "log" else ""))
    axes.grid(axis="y", color="0.9")
    axes.spines[["top", "right"]].set_visible(False)


def add_legend(figure: Figure, handles: list[Any], shown: list[str]) -> None:
    """Name the variants beside the figure."""
    labels = [short(label) for label in shown]
    figure.legend(handles, labels, loc="outside right upper", frameon=False, fontsize="small")


def short(label: str) -> str:
    """A label that fits a legend."""
    return label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1]}…"
