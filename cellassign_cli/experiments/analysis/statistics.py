"""Intervals and tests for paired runs."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from cellassign_cli.problem.arrays import Floats

ALPHA = 0.05
TIE = 1e-9  # relative: sums of the same terms in another order are equal


class Estimate(NamedTuple):
    """A mean and its confidence interval. What the data cannot give is NaN."""

    mean: float
    low: float
    high: float


def estimate(values: Floats, alpha: float = ALPHA) -> Estimate:
    """The mean with Student's interval at confidence 1 − alpha."""
    mean = float(values.mean()) if values.size else math.nan
    if values.size < 2 or not math.isfinite(mean):
        return Estimate(mean, math.nan, math.nan)
    half = special.stdtrit(values.size - 1, 1 - alpha / 2) * values.std(ddof=1) / values.size**0.5
    return Estimate(mean, mean - float(half), mean + float(half))


def percent_above(values: Floats, reference: Floats) -> Floats:
    """100 (value − reference) / reference; 0 for a tie and infinite above a reference of 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        percent = 100 * (values - reference) / reference
    return np.where(np.isclose(values, reference, rtol=TIE, atol=0), 0.0, percent)


def wilcoxon_p(differences: Floats) -> float:
    """The two-sided p-value of the signed-rank test, with zero differences left out."""
    if not differences.size:
        return math.nan
    differing = np.nan_to_num(differences[differences != 0])
    return float(stats.wilcoxon(differing).pvalue) if differing.size > 1 else 1.0


def holm(p_values: Floats) -> Floats:
    """Holm's step-down correction of one family of tests. A NaN is no test."""
    tests = int(np.isfinite(p_values).sum())
    order = np.argsort(p_values)[:tests]
    adjusted = np.full(p_values.shape, np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(tests, 0, -1))
    return np.minimum(adjusted, 1.0)
