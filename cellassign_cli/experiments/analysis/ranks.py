"""Mean ranks of three or more variants, with Friedman's test and Nemenyi's critical difference.

The method is that of J. Demšar, Statistical comparisons of classifiers over multiple data sets,
Journal of Machine Learning Research 7 (2006) 1–30. No verdict rests on it, because the mean ranks
of two variants depend on which others race.
"""

import math

import numpy as np
import pandas as pd
from scipy import stats

from cellassign_cli.experiments.analysis.pairing import Standing, by_variant, standing
from cellassign_cli.experiments.analysis.statistics import ALPHA
from cellassign_cli.problem.arrays import Floats

FEWEST_VARIANTS = 3


def mean_ranks(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of `ranks.csv`, best first. Each also has the test, which is one for all.

    There are none with fewer than three variants or two observations, or without any plan.
    """
    standings = {label: standing(costs) for label, costs in by_variant(runs, "cost").items()}
    ranks = _ranks(list(standings.values()))
    variants, observations = ranks.shape
    if variants < FEWEST_VARIANTS or observations < 2 or runs["cost"].isna().all():
        return pd.DataFrame()
    table = pd.DataFrame({"variant": list(standings), "mean_rank": ranks.mean(axis=1)})
    table["observations"] = observations
    if (ranks == ranks[0]).all():  # SciPy has no answer when everything is tied
        table["friedman"] = 0.0
        table["friedman_p"] = 1.0
    else:
        test = stats.friedmanchisquare(*ranks)
        table["friedman"] = test.statistic
        table["friedman_p"] = test.pvalue
    table["critical_difference"] = critical_difference(variants, observations)
    return table.sort_values("mean_rank", kind="stable")


def critical_difference(variants: int, observations: int) -> float:
    """The least difference between two mean ranks that Nemenyi's test accepts."""
    quantile = stats.studentized_range.ppf(1 - ALPHA, variants, math.inf) / math.sqrt(2)
    return quantile * math.sqrt(variants * (variants + 1) / (6 * observations))


def _ranks(standings: list[Standing]) -> Floats:
    """A (variants, observations) array. The best has rank 1, and ties share their ranks."""
    everyone = Standing(
        no_plan=np.array([own.no_plan for own in standings]),
        cost=np.array([own.cost for own in standings]),
    )
    ranks = []
    for own in standings:
        ahead = np.count_nonzero(everyone.beats(own), axis=0)
        level = np.count_nonzero(everyone.ties(own), axis=0)  # it ties with itself too
        ranks.append(ahead + (level + 1) / 2)
    return np.array(ranks)
