"""Statistics, summaries and verdicts against values worked by hand."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from cellassign_cli.experiments.analysis import ranks, statistics, summary
from cellassign_cli.experiments.analysis.findings import judge
from cellassign_cli.experiments.reading.config import Finding

NAN = math.nan


def runs_of(repeats=1, **costs):
    """Rows as in runs.csv; the values of each variant go through instances, then repeats."""
    return pd.DataFrame(
        {
            **{"instance": f"i{i // repeats}", "instance_key": f"k{i // repeats}"},
            **{"repeat": i % repeats, "n": 10, "m": 2, "variant": variant, "algorithm": "h"},
            **{"cost": float(cost), "iterations": 1, "seconds": 0.5, "lower_bound": NAN},
        }
        for variant, values in costs.items()
        for i, cost in enumerate(values)
    )


def test_student_interval():
    # s = √2.5, so the half-width is t(0.975, 4) × √(2.5 / 5) = 2.7764 × 0.70711.
    assert statistics.estimate(np.arange(1.0, 6)) == approx((3, 1.0368, 4.9632), abs=1e-4)
    assert statistics.estimate(np.array([7.0])) == approx((7, NAN, NAN), nan_ok=True)


@pytest.mark.parametrize(
    ("differences", "p"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 64),  # only one of the 2⁶ signings has no negative rank
        ([0, 0, -2, 1, 3, 4, 5, 6], 2 * 3 / 64),  # negative ranks {}, {1} and {2} sum to at most 2
        ([1, 2, 3, 4, math.inf], 2 / 32),
        ([0, 0, 0], 1),
    ],
)
def test_wilcoxon(differences, p):
    assert statistics.wilcoxon_p(np.array(differences, dtype=float)) == approx(p)


def test_holm():
    # In order: 0.01 × 4, 0.03 × 3, 0.04 × 2 raised to the one before, 0.9 × 1.
    adjusted = statistics.holm(np.array([0.04, NAN, 0.01, 0.9, 0.03]))
    assert adjusted == approx([0.09, NAN, 0.04, 0.9, 0.09], nan_ok=True)


def test_percent_above_zero_and_rounding():
    percent = statistics.percent_above(np.array([0, 1, 0.1 + 0.2, 3]), np.array([0, 0, 0.3, 4]))
    assert percent.tolist() == [0, math.inf, 0, -25]


def test_summary_counts_runs_without_a_plan():
    runs = runs_of(ref=[10, 20, 40, 50, NAN], other=[11, 20, 30, NAN, 9])
    row = summary.by_size(runs, "ref", []).set_index("variant").loc["other"]
    assert row[["runs", "no_plan", "wins", "ties", "losses"]].tolist() == [5, 1, 2, 1, 2]
    assert (row["cost"], row["unpaired"]) == (17.5, 2)
    assert row["deviation"] == approx((10 + 0 - 25) / 3)


def test_repeats_on_an_instance_are_one_observation():
    row = summary.overall(runs_of(repeats=2, a=[1, 3, 3, 5]), "a", []).iloc[0]
    assert (row["cost"], row["cost_high"]) == approx((3, 3 + 12.7062), abs=1e-4)  # means 2 and 4


def test_wins_and_losses_count_instances_as_p_does():
    # By instance: two narrow wins and a rout; the same costs; a missing plan; a clear win.
    ours = [9, 9, 20, 9, 10, 11, 1, 1, NAN, 5, 5, 5]
    runs = runs_of(repeats=3, ref=[10, 10, 10, 11, 10, 9] + [10] * 6, ours=ours)
    row = summary.overall(runs, "ref", []).iloc[1]
    assert row[["instances", "wins", "ties", "losses"]].tolist() == [4, 1, 1, 2]


def test_ranks_worked_by_hand_agree_with_scipy():
    costs = {"a": [1, 5, 0.1 + 0.2, 7], "b": [2, 4, 0.3, 8], "c": [3, 6, 9, NAN]}
    table = ranks.mean_ranks(runs_of(**costs))
    # The ranks are a: 1, 2, 1.5, 1; b: 2, 1, 1.5, 2; c: always 3.
    assert table["mean_rank"].tolist() == [5.5 / 4, 6.5 / 4, 3]
    expected = stats.friedmanchisquare([1, 5, 0.3, 7], [2, 4, 0.3, 8], [3, 6, 9, 99])
    assert table[["friedman", "friedman_p"]].iloc[0].tolist() == approx(list(expected))
    assert expected.statistic == approx((5.5**2 + 6.5**2 + 12**2) / 4 / (15 / 16) - 48 / (15 / 16))


@pytest.mark.parametrize(("variants", "quantile"), [(3, 2.343), (4, 2.569), (10, 3.164)])
def test_the_critical_difference_has_the_tabulated_quantiles(variants, quantile):
    expected = quantile * math.sqrt(variants * (variants + 1) / (6 * 14))
    assert ranks.critical_difference(variants, observations=14) == approx(expected, rel=1e-3)


def test_ranks_of_a_dead_heat_and_of_too_few():
    assert ranks.mean_ranks(runs_of(a=[1, 2], b=[1, 2], c=[1, 2]))["friedman_p"].tolist() == [1] * 3
    assert ranks.mean_ranks(runs_of(a=[1, 2], b=[3, 4])).empty
    assert ranks.mean_ranks(runs_of(a=[1], b=[2], c=[3])).empty


def test_gap_is_to_the_best_bound_of_each_instance():
    runs = runs_of(a=[11, 30], b=[10, 24])
    runs["lower_bound"] = [8, 20, 10, NAN]
    table = summary.overall(runs, "a", [])
    assert table["gap"].tolist() == approx([(10 + 50) / 2, (0 + 20) / 2])
    assert table["proved"].tolist() == [1, 1]


def verdict(runs, **claim):
    return judge([Finding(claim="c", **claim)], runs).iloc[0]


def test_effect_is_the_geometric_mean_ratio():
    # The ratios are 2⁻¹, 2⁻² and 2⁻³: in log₂, a mean of −2 ± t(0.975, 2) / √3 = 2.4841.
    row = verdict(runs_of(a=[4, 2, 1, NAN], b=[8, 8, 8, 8]), of=["a"], against=["b"])
    expected = [100 * (2**power - 1) for power in (-2, -4.4841, 0.4841)]
    assert row[["effect", "low", "high"]].tolist() == approx(expected, abs=0.01)
    assert (row["verdict"], row["observations"], row["left_out"]) == ("inconclusive", 3, 1)


@pytest.mark.parametrize(
    ("claim", "expected", "against"),
    [
        ({"against": ["dear"]}, "supported", "dear"),
        ({"against": ["dear", "same"]}, "inconclusive", "same"),
        ({"against": ["dear", "same", "cheap"]}, "contradicted", "cheap"),
        ({"against": ["cheap"], "expect": "higher"}, "supported", "cheap"),
        ({"against": ["same"], "expect": "similar"}, "supported", "same"),
        ({"against": ["same", "dear"], "expect": "similar"}, "contradicted", "dear"),
        ({"against": ["dear"], "expect": "similar", "margin": 60}, "supported", "dear"),
        ({"against": ["dear"], "min_cells": 11}, "not tested", ""),
    ],
)
def test_verdicts(claim, expected, against):
    runs = runs_of(
        a=[100, 100, 100, 100],
        same=[101, 99, 100, 100],
        dear=[200, 210, 190, 205],
        cheap=[50, 52, 49, 51],
    )
    assert verdict(runs, of=["a"], **claim)[["verdict", "against"]].tolist() == [expected, against]
