"""The one test that says whether two variants differ. Every table, figure and claim uses it.

It is Student's paired test on the logarithms of their ratios, with Holm's correction over all pairs
of variants. A pair's interval has the level at which Holm's procedure tests that pair, so it
excludes zero exactly when the test finds a difference.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from cellassign_cli.experiments.analysis.pairing import by_variant
from cellassign_cli.experiments.analysis.statistics import holm, holm_levels, log_ratios
from cellassign_cli.problem.arrays import Floats

# An infinite ratio, as of a run without a plan, counts as the pair's widest, and at least as 2.
LEAST_PENALTY = math.log(2)


class Pair(NamedTuple):
    """How far `variant` is above `against`: the geometric mean in percent, and its interval.

    `verdict` is `lower`, `higher`, or `inconclusive` if the interval does not exclude zero.
    `left_out` counts the pairs of runs that have no ratio.
    """

    variant: str
    against: str
    verdict: str
    effect: float
    low: float
    high: float
    p: float
    p_holm: float
    observations: int
    left_out: int


class _Samples(NamedTuple):
    """The log ratios of one variant to each of some others. What the data cannot give is NaN."""

    mean: Floats
    error: Floats  # the standard error of the mean
    size: np.ndarray
    left_out: np.ndarray

    def p_values(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(self.mean == 0, 0, np.abs(self.mean) / self.error)
        return 2 * special.stdtr(self.size - 1, -t)


class Verdicts:
    """The test of one measure, for all pairs of the variants in some rows of `runs.csv`."""

    def __init__(self, runs: pd.DataFrame, measure: str = "cost") -> None:
        columns = by_variant(runs, measure)
        self._index = {label: i for i, label in enumerate(columns)}
        values = np.array(list(columns.values()))  # (variants, instances, repeats)
        if measure == "cost":
            values[np.isnan(values)] = np.inf  # to have no plan is to lose
        is_one_instance = values.shape[1] == 1  # then each repeat is an observation
        self._values = values.swapaxes(1, 2) if is_one_instance else values

        count = len(columns)
        p_values = np.full((count, count), np.nan)  # each pair once, above the diagonal
        self._total = np.zeros(count)  # of each variant's mean log ratios to the others
        for i, own in enumerate(self._values):
            samples = _samples(own, self._values)
            p_values[i, i + 1 :] = samples.p_values()[i + 1 :]
            self._total[i] = np.nansum(samples.mean) if samples.size.any() else np.inf
        self._p = p_values
        self._p_holm = holm(p_values.ravel()).reshape(count, count)
        self._level = holm_levels(p_values.ravel()).reshape(count, count)

    def ranking(self) -> list[str]:
        """The variants from the lowest geometric mean to the highest."""
        return sorted(self._index, key=lambda label: self._total[self._index[label]])

    def pair(self, variant: str, against: str) -> Pair:
        """The verdict on one pair. A variant against itself has no interval and no p-value."""
        i = self._index[variant]
        j = self._index[against]
        [mean], [error], [size], [left_out] = _samples(self._values[i], self._values[[j]])
        test = (min(i, j), max(i, j))
        half = special.stdtrit(size - 1, 1 - self._level[test] / 2) * error
        with np.errstate(over="ignore"):
            effect, low, high = 100 * np.expm1([mean, mean - half, mean + half])
        return Pair(
            variant=variant,
            against=against,
            verdict="lower" if high < 0 else "higher" if low > 0 else "inconclusive",
            effect=effect,
            low=low,
            high=high,
            p=self._p[test],
            p_holm=self._p_holm[test],
            observations=size,
            left_out=left_out,
        )


def _samples(own: Floats, others: Floats) -> _Samples:
    """From an (observations, repeats) array, and a stack of such arrays."""
    logs = log_ratios(own, others)
    finite = np.isfinite(logs)
    widest = np.abs(logs).max(axis=(1, 2), where=finite, initial=LEAST_PENALTY, keepdims=True)
    logs = logs.clip(-widest, widest)
    observed = _mean(logs)
    size = np.count_nonzero(~np.isnan(observed), axis=1)
    mean = _mean(observed)
    with np.errstate(invalid="ignore"):
        error = np.sqrt(_mean((observed - mean[:, None]) ** 2) / (size - 1))
    return _Samples(mean, error, size, left_out=np.isnan(logs).sum(axis=(1, 2)))


def _mean(values: Floats) -> Floats:
    """Along the last axis, leaving out NaN. Unlike `nanmean`, it does not warn if all are."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=-1) / np.count_nonzero(~np.isnan(values), axis=-1)
