"""From a suite's rows to the table that the docs show."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cellassign_cli.experiments.analysis.statistics import percent_above
from cellassign_cli.reporting.style import PALETTE, save_figure

from contest.entrants import PEERS


def above(cost: pd.Series, reference: pd.Series) -> pd.Series:
    """Percent, and exactly 0 for what the experiments call a tie."""
    return pd.Series(percent_above(cost.to_numpy(), np.asarray(reference)), cost.index)


def _tally(gap: pd.Series) -> pd.Series:
    counts = {"lower": gap < 0, "equal": gap == 0, "higher": gap > 0}
    gaps = {"mean gap %": gap.mean(), "worst gap %": gap.max()}
    return pd.Series({name: which.sum() for name, which in counts.items()} | gaps)


def handover(rows: pd.DataFrame) -> pd.DataFrame:
    """Gaps to the best-known values, by the number of cells."""
    gap = above(rows.hybrid, rows.best_known)
    groups = {f"{n} cells": gap[rows.n == n] for n in rows.n.unique()}
    groups["100 to 400 cells"] = gap[rows.n >= 100]
    return pd.DataFrame({name: _tally(part) for name, part in groups.items()}).T


def gamma(rows: pd.DataFrame) -> pd.DataFrame:
    """Gaps to `opt`, apart for the instances that it proved."""
    gap = above(rows.hybrid, rows.opt)
    groups = {"proved": gap[rows.proved], "not proved": gap[~rows.proved], "all": gap}
    return pd.DataFrame({name: _tally(part) for name, part in groups.items()}).T


def peers(rows: pd.DataFrame) -> pd.DataFrame:
    """How far each peer ends above `hybrid`, and how `hybrid` fares against the best of them."""
    keys = [rows[key] for key in ("n", "m", "scheme", "cabling_scale")]
    gaps = pd.DataFrame({f"{peer} %": above(rows[peer], rows.hybrid) for peer in PEERS})
    against_best = above(rows.hybrid, rows[list(PEERS)].min(axis=1))
    return gaps.groupby(keys).mean().join(against_best.groupby(keys).apply(_tally).unstack())


def irregular(rows: pd.DataFrame) -> pd.DataFrame:
    """Each case, with `hybrid`'s cost against the rival's."""
    return rows.assign(gap=above(rows.hybrid, rows.rival))


def graphs(rows: pd.DataFrame) -> pd.DataFrame:
    """Percent above the rival, by graph and number of parts."""
    return irregular(rows).pivot_table("gap", "case", "m", margins=True, margins_name="mean")


def simple(rows: pd.DataFrame) -> pd.DataFrame:
    """How often `hybrid` is below and above the simple rival."""
    return above(rows.hybrid, rows.rival).groupby(rows.case).apply(_tally).unstack()


def ablation(rows: pd.DataFrame) -> pd.DataFrame:
    """Percent by which the mean cost rises without a part."""
    means = rows.pivot_table("cost", ["case", "seconds"], "without", sort=False)
    return means.drop(columns="nothing").apply(above, reference=means.nothing)


def draw_curves(rows: pd.DataFrame, path: Path) -> None:
    """Cost against time, one panel for each instance."""
    figure = Figure(figsize=(12, 4), layout="constrained")
    colour = dict(zip(rows.solver.unique(), PALETTE, strict=False))
    panels = figure.subplots(1, rows.case.nunique(), sharey=True)
    for axes, (case, runs) in zip(panels, rows.groupby("case", sort=False), strict=True):
        for solver, run in runs.groupby("solver", sort=False):
            gap = above(run.cost, runs.cost.min())
            seconds = run.seconds.clip(lower=0.01)
            style = {"color": colour[solver], "marker": "o", "markevery": [-1], "clip_on": False}
            axes.step(seconds, gap, where="post", label=solver, **style)
        axes.set(title=case, xscale="log", xlabel="Seconds on one core", xlim=(0.01, 15))
        axes.set_yscale("symlog", linthresh=0.1)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="Above the best plan found (%)", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    save_figure(figure, path)


_ALL = (handover, gamma, peers, irregular, graphs, simple, ablation)
DIGESTS = {digest.__name__: digest for digest in _ALL}
