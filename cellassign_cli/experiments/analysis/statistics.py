"""Means with their intervals, ratios, and the correction for many tests."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from cellassign_cli.problem.arrays import Floats

ALPHA = 0.05
TIE = 1e-9  # relative: sums of the same terms in another order are equal


class Estimate(NamedTuple):
    """A mean and its confidence interval. What the data cannot give is NaN."""

    mean: float
    low: float
    high: float


def estimate(values: Floats) -> Estimate:
    """The mean with Student's 95% interval."""
    mean = float(values.mean()) if values.size else math.nan
    if values.size < 2 or not math.isfinite(mean):
        return Estimate(mean, math.nan, math.nan)
    half = special.stdtrit(values.size - 1, 1 - ALPHA / 2) * values.std(ddof=1) / values.size**0.5
    return Estimate(mean, mean - float(half), mean + float(half))


def percent_above(values: Floats, reference: Floats) -> Floats:
    """100 (value − reference) / reference; 0 for a tie and infinite above a reference of 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        percent = 100 * (values - reference) / reference
    return np.where(np.isclose(values, reference, rtol=TIE, atol=0), 0.0, percent)


def log_ratios(values: Floats, reference: Floats) -> Floats:
    """log(value / reference); 0 for a tie, and NaN if both are infinite.

    Unlike a percentage, it only changes its sign when the two are exchanged. So its mean is 0 for
    two algorithms that are equally good.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(values) - np.log(reference)
        is_tie = np.abs(logs) <= TIE
    return np.where(is_tie | ((values == 0) & (reference == 0)), 0.0, logs)


def holm(p_values: Floats) -> Floats:
    """Holm's step-down correction of one family of tests. A NaN is no test."""
    order, remaining = _steps(p_values)
    adjusted = np.full(p_values.shape, np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * remaining)
    return np.minimum(adjusted, 1.0)


def holm_levels(p_values: Floats) -> Floats:
    """The level that Holm's procedure holds each p-value against.

    The level rises from step to step, until a test fails. The tests after that one keep its level.
    """
    order, remaining = _steps(p_values)
    rising = ALPHA / remaining
    last = rising[p_values[order] >= rising].min(initial=ALPHA)
    levels = np.full(p_values.shape, np.nan)
    levels[order] = np.minimum(rising, last)
    return levels


def _steps(p_values: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The tests from the smallest p-value on, and how many remain when each has its turn."""
    tests = np.count_nonzero(~np.isnan(p_values))
    return np.argsort(p_values)[:tests], np.arange(tests, 0, -1)
