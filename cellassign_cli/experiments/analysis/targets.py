"""Runs against the best cost that is known for their instance."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from cellassign_cli.experiments.analysis.statistics import TIE, percent_above
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.problem.arrays import Floats

MOST_ROUNDING = 1e-4  # relative
CURVE_POINTS = 40
SHORTEST = 1e-6  # seconds; a logarithmic axis has no zero


def hits(runs: pd.DataFrame) -> pd.Series:
    """Whether each run reached the best-known cost or, without one, the best that any run found."""
    target = _best_found(runs)
    if "best_known" in runs:
        target = runs["best_known"].map(_before_rounding, na_action="ignore").fillna(target)
    return runs["cost"] <= target * (1 + TIE)


def least_costs(runs: pd.DataFrame) -> Floats:
    """For each run, the least cost known for its instance, whether published or found."""
    found = _best_found(runs).to_numpy()
    return np.fmin(found, runs["best_known"].to_numpy()) if "best_known" in runs else found


def excess(runs: pd.DataFrame) -> Floats:
    """Each run's cost in percent above `least_costs`; NaN without a plan."""
    return percent_above(runs["cost"].to_numpy(), least_costs(runs))


def by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of `instances.csv`: one per instance and variant."""
    runs = runs.assign(hit=hits(runs), missing=runs["cost"].isna())
    groups = runs.groupby(["instance", "n", "m", "variant", "algorithm"], sort=False)
    table = groups.agg(
        runs=("cost", "size"),
        no_plan=("missing", "sum"),
        best=("cost", "min"),
        mean=("cost", "mean"),
        worst=("cost", "max"),
        std=("cost", "std"),
        hits=("hit", "sum"),
        time_to_best=("time_to_best", "mean"),
        seconds=("seconds", "mean"),
    )
    if "best_known" in runs:
        table["best_known"] = groups["best_known"].first()
        table["best_known_gap"] = groups["best_known_gap"].mean()
        table["best_known_gap_of_best"] = groups["best_known_gap"].min()
    return table.reset_index()


def progress(
    listed: Sequence[Run], results: Mapping[str, Result], runs: pd.DataFrame
) -> pd.DataFrame:
    """The rows of `progress.csv`: each variant's mean `excess` as its runs go on.

    A curve starts when all its runs have a plan. `runs` has a row for each of `listed`.
    """
    curves: dict[str, list[_Curve]] = {}
    for run, least, final in zip(listed, least_costs(runs), excess(runs), strict=True):
        if np.isfinite(final) and least > 0:
            curves.setdefault(run.variant, []).append(_curve(results[run.key], least))
    rows = []
    for variant, own in curves.items():
        first = max(SHORTEST, *(curve.seconds[0] for curve in own))
        last = max(first, *(curve.end for curve in own))
        grid = np.unique(np.geomspace(first, last, CURVE_POINTS if last > first else 1))
        mean = np.mean([curve.at(grid) for curve in own], axis=0)
        rows += [(variant, *point) for point in zip(grid, mean, strict=True)]
    return pd.DataFrame(rows, columns=["variant", "seconds", "excess"])


class _Curve(NamedTuple):
    """The times at which a run improved, its excess from each of them on, and when it ended."""

    seconds: Floats
    excess: Floats
    end: float

    def at(self, times: Floats) -> Floats:
        return self.excess[np.searchsorted(self.seconds[1:], times, "right")]


def _curve(result: Result, least: float) -> _Curve:
    end = result.seconds or 0
    steps = result.timeline()
    costs = np.array([step.cost for step in steps])
    seconds = np.array([step.share * end for step in steps])
    return _Curve(seconds=seconds, excess=100 * (costs - least) / least, end=end)


def _best_found(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby("instance_key")["cost"].transform("min")


def _before_rounding(published: float) -> float:
    """The highest cost that could have been printed so. A whole number is exact."""
    places = -int(Decimal(repr(float(published))).normalize().as_tuple().exponent)
    if places <= 0:
        return published
    half_a_digit = 0.5 * 10.0**-places
    return published + min(half_a_digit, MOST_ROUNDING * published)
