"""Statistics, summaries and verdicts against values worked by hand."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from cellassign_cli.experiments.analysis import pairing, ranks, statistics, summary
from cellassign_cli.experiments.analysis.findings import judge
from cellassign_cli.experiments.analysis.verdicts import Verdicts
from cellassign_cli.experiments.reading.config import Finding

NAN = math.nan

pytestmark = pytest.mark.filterwarnings("error")  # a user would see them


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


def test_holm():
    # In order: 0.01 × 4, 0.03 × 3, 0.04 × 2 raised to the one before, 0.9 × 1.
    adjusted = statistics.holm(np.array([0.04, NAN, 0.01, 0.9, 0.03]))
    assert adjusted == approx([0.09, NAN, 0.04, 0.9, 0.09], nan_ok=True)
    assert statistics.holm(np.array([0.6, 0.7])).tolist() == [1, 1]


def test_holms_levels_rise_until_a_test_fails():
    # 0.01 passes at 0.05 / 4. 0.02 fails at 0.05 / 3, so 0.021 is not tried at 0.05 / 2.
    levels = statistics.holm_levels(np.array([0.021, NAN, 0.01, 0.9, 0.02]))
    assert levels == approx([0.05 / 3, NAN, 0.05 / 4, 0.05 / 3, 0.05 / 3], nan_ok=True)
    assert statistics.holm_levels(np.array([0.04, 0.001])) == approx([0.05, 0.025])


def test_log_ratios_of_zero_infinity_and_rounding():
    values = np.array([0, 1, 0, 0.1 + 0.2, math.e, math.inf, 1 + 1e-6])
    reference = np.array([0, 0, 1, 0.3, 1, math.inf, 1])
    expected = [0, math.inf, -math.inf, 0, 1, NAN, 1e-6]
    assert statistics.log_ratios(values, reference) == approx(expected, 1e-5, 0, nan_ok=True)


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
    assert table.set_index("variant")["mean_rank"].to_dict() == {"a": 5.5 / 4, "b": 6.5 / 4, "c": 3}
    assert set(table["observations"]) == {4}
    assert table["critical_difference"][0] == approx(2.343 * math.sqrt(12 / 24), rel=1e-3)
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


@pytest.mark.parametrize(("bound", "proved"), [(100, 2), (99.999, 0)])
def test_an_optimum_is_proved_only_by_a_bound_that_meets_it(bound, proved):
    runs = runs_of(a=[100, 100]).assign(lower_bound=bound)
    assert summary.overall(runs, "a", [])["proved"].item() == proved


def test_the_best_known_costs_count_only_where_there_are_some():
    runs = runs_of(a=[10, 22, 5]).assign(best_known=[10, 20, NAN], best_known_gap=[0, 10, NAN])
    row = summary.overall(runs, "a", []).iloc[0]
    assert row[["best_known_gap", "hits", "best_known_runs"]].tolist() == [5, 1, 2]


def test_each_size_is_summarised_alone_in_the_order_of_the_runs():
    runs = runs_of(a=[1, 3, 10, 30]).assign(n=[20, 20, 10, 10], m=[2, 2, 3, 3])
    table = summary.by_size(runs, "a", [])
    assert table[["n", "m", "cost"]].to_numpy().tolist() == [[20, 2, 2], [10, 3, 20]]
    assert table["cost_low"].tolist() == approx([2 - 12.7062, 20 - 127.062], abs=1e-3)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_millionth_is_no_tie_in_any_unit(unit):
    runs = runs_of(a=[unit] * 2, b=[unit * 1.000001] * 2)
    row = summary.overall(runs, "a", []).iloc[1]
    assert row[["losses", "deviation", "effect"]].tolist() == approx([2, 1e-4, 1e-4], rel=1e-3)


def verdict(runs, **claim):
    return judge([Finding(claim="c", **claim)], runs).iloc[0]


def test_effect_is_the_geometric_mean_ratio():
    # The ratios are 2⁻¹, 2⁻² and 2⁻³: in log₂, a mean of −2 ± t(0.975, 2) / √3 = 2.4841.
    row = verdict(runs_of(a=[4, 2, 1, NAN], b=[8, 8, 8, NAN]), of=["a"], against=["b"])
    expected = [100 * (2**power - 1) for power in (-2, -4.4841, 0.4841)]
    assert row[["effect", "low", "high"]].tolist() == approx(expected, abs=0.01)
    assert row[["claim", "source", "measure", "expect"]].tolist() == ["c", None, "cost", "lower"]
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
        ({"against": ["dear"], "max_cells": 9}, "not tested", ""),
        ({"against": ["dear", "above"]}, "supported", "above"),
        ({"against": ["cheap", "below"], "expect": "higher"}, "supported", "below"),
        ({"against": ["twin", "above"], "expect": "similar"}, "supported", "above"),
        ({"against": ["twin"]}, "inconclusive", "twin"),
        ({"against": ["twin"], "expect": "higher"}, "inconclusive", "twin"),
    ],
)
def test_verdicts(claim, expected, against):
    runs = runs_of(
        a=[100, 100, 100, 100],
        same=[101, 99, 100, 100],
        dear=[200, 210, 190, 205],
        cheap=[50, 52, 49, 51],
        twin=[100] * 4,
        above=[100.5] * 4,
        below=[99.5] * 4,
    )
    assert verdict(runs, of=["a"], **claim)[["verdict", "against"]].tolist() == [expected, against]


def noisy(seed, shape, **factors):
    """Runs on instances of very different costs, each variant `factor` times as dear, ± 10%."""
    rng = np.random.default_rng(seed)
    instances, repeats = shape
    scale = rng.lognormal(5, 2, (instances, 1))
    costs = {k: f * scale * rng.lognormal(0, 0.1, shape) for k, f in factors.items()}
    return runs_of(repeats, **{label: values.ravel() for label, values in costs.items()})


def test_the_test_is_students_on_log_ratios_with_holm_over_all_pairs():
    runs = noisy(0, (12, 3), a=1, b=1.06, c=1.1)
    logs = np.log(runs.set_index(["variant", "instance"])["cost"]).groupby(level=[0, 1]).mean()
    pairs = summary.pairs(runs).sort_values("p")
    tests = [stats.ttest_rel(logs[a], logs[b]) for a, b in pairs[["variant", "against"]].to_numpy()]
    assert pairs["p"].tolist() == approx([test.pvalue for test in tests])
    assert pairs["p_holm"].tolist() == approx(np.maximum.accumulate(pairs["p"] * [3, 2, 1]))
    interval = 100 * np.expm1(tests[0].confidence_interval(1 - 0.05 / 3))
    assert pairs[["low", "high"]].iloc[0].tolist() == approx(interval)


def finds_a_difference(runs):
    verdicts = Verdicts(runs)
    pairs = combinations(verdicts.ranking(), 2)
    return any(verdicts.pair(a, b).verdict != "inconclusive" for a, b in pairs)


@pytest.mark.parametrize(
    ("shape", "variants"), [((30, 1), "ab"), ((30, 10), "ab"), ((1, 10), "abc"), ((10, 1), "abcde")]
)
def test_equal_algorithms_seldom_differ(shape, variants):
    """Without the correction, or with percentages for log ratios, far more of them would."""
    runs = noisy(0, shape, **dict.fromkeys(variants, 1))
    rng = np.random.default_rng(1)
    races = (runs.assign(cost=rng.normal(100, 10, len(runs))) for _ in range(1000))
    assert 0.02 < np.mean([finds_a_difference(race) for race in races]) <= 0.07


@pytest.mark.parametrize("seed", range(10))
def test_every_table_gives_a_pair_the_same_verdict(seed):
    runs = noisy(seed, (10, 2), a=1, b=1.04, c=1.08, d=1.12)
    claimed = {"lower": "supported", "inconclusive": "inconclusive"}
    mirrored = {"lower": "higher", "inconclusive": "inconclusive"}
    for pair in summary.pairs(runs).itertuples():
        assert (pair.verdict == "lower") == (pair.p_holm < 0.05) == (pair.high < 0)
        finding = verdict(runs, of=[pair.variant], against=[pair.against])
        assert (finding["verdict"], finding["high"]) == (claimed[pair.verdict], pair.high)
        row = summary.overall(runs, pair.variant, []).set_index("variant").loc[pair.against]
        assert (row["verdict"], row["p_holm"]) == (mirrored[pair.verdict], pair.p_holm)


def test_a_clear_lead_stands_whoever_else_races():
    """Their mean ranks are 1 apart, which Nemenyi's test cannot tell among six."""
    runs = noisy(0, (18, 1), a=1, b=2, c=4, d=8, e=16, f=32)
    assert set(summary.pairs(runs)["verdict"]) == {"lower"}


def test_to_have_no_plan_is_to_lose_by_the_widest_margin_or_twofold():
    narrow = Verdicts(runs_of(a=[9, 9, NAN], b=[10, 10, 10]))
    assert narrow.pair("a", "b").effect == approx(100 * ((0.9 * 0.9 * 2) ** (1 / 3) - 1))
    assert narrow.ranking() == ["b", "a"]
    assert Verdicts(runs_of(a=[1, NAN], b=[10, 10])).pair("a", "b").effect == approx(0)
    never = Verdicts(runs_of(a=[NAN] * 3, b=[5, 6, 7])).pair("a", "b")
    assert (never.verdict, never.effect, never.p) == ("higher", approx(100), 0)


def test_a_run_without_a_time_is_left_out():
    runs = runs_of(a=[1, 1, 1], b=[1, 1, 1]).assign(seconds=[1, 1, NAN, 4, 4, 4])
    pair = Verdicts(runs, "seconds").pair("a", "b")
    assert (pair.effect, pair.observations, pair.left_out) == (approx(-75), 2, 1)


def test_a_dead_heat_and_a_single_run_have_no_verdict():
    level = Verdicts(runs_of(a=[0, 2], b=[0, 2])).pair("a", "b")
    assert (level.verdict, level.p) == ("inconclusive", 1)
    single = Verdicts(runs_of(a=[1], b=[2])).pair("a", "b")
    assert single.verdict == "inconclusive"
    assert math.isnan(single.p)


def test_on_one_instance_each_repeat_is_an_observation():
    pair = Verdicts(runs_of(repeats=3, a=[4, 2, 1], b=[8, 8, 8])).pair("a", "b")
    assert (pair.observations, pair.high) == (3, approx(100 * (2**0.4841 - 1), abs=0.01))


def test_the_penalty_of_a_pair_does_not_depend_on_a_third_variant():
    """So b is 10% above a once and twice as dear once, and its p-value is that of the two alone."""
    costs = {"a": [10, 10], "b": [11, NAN]}
    among_three = Verdicts(runs_of(**costs, c=[1, 1000])).pair("a", "b")
    assert among_three.p == approx(stats.ttest_1samp(np.log([1.1, 2]), 0).pvalue)


def test_a_variant_without_any_value_ranks_last():
    runs = runs_of(a=[1, 1], b=[1, 1]).assign(seconds=[NAN, NAN, 4, 4])
    assert Verdicts(runs, "seconds").ranking() == ["b", "a"]


def test_the_overall_table_has_each_variants_standing():
    runs = runs_of(dear=[20, 20, 20], best=[10, 10, 10], near=[8, 10, 14])
    table = summary.overall(runs, "dear", []).set_index("variant")
    assert table["place"].to_dict() == {"dear": 3, "best": 1, "near": 2}
    assert table["beaten"].to_dict() == {"dear": True, "best": False, "near": False}
    assert table["above_first"].tolist() == approx([100, 0, 100 * (1.12 ** (1 / 3) - 1)])
    best = table.loc["best", ["effect", "effect_low", "effect_high", "p"]]
    assert best.tolist() == approx([-50, -50, -50, 0])


def test_a_win_is_by_the_mean_cost_of_the_runs_with_a_plan():
    standing = pairing.standing(np.array([[2, 4, NAN], [6, NAN, NAN]]))
    assert (standing.no_plan.tolist(), standing.cost.tolist()) == ([1, 2], [3, 6])
