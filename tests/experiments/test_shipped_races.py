"""The committed races at equal time, and what the manual says of them."""

import pandas as pd
import pytest
from scipy import stats

from support import ROOT

RACES = ("race_uniform", "race_heavy")
BUDGET_SECONDS = 2


def runs_of(race):
    return pd.read_csv(ROOT / "results" / race / "runs.csv")


def against_hybrid(race, variant):
    """The two cells of the manual's table: the geometric mean cost above, and the verdict."""
    cost = runs_of(race).pivot(index="instance", columns="variant", values="cost")
    effect = 100 * (stats.gmean(cost[variant] / cost["Hybrid"]) - 1)
    verdict = pd.read_csv(ROOT / "results" / race / "overall.csv", index_col=0)["verdict"][variant]
    return f"{effect:.2f} | {verdict.replace('higher', 'dearer')}"


@pytest.mark.parametrize("race", RACES)
def test_every_committed_run_had_a_core_for_its_whole_budget(race):
    used = runs_of(race)[["seconds", "wall_seconds"]].to_numpy()
    assert used == pytest.approx(BUDGET_SECONDS, rel=0.1)


@pytest.mark.parametrize("variant", ["SA", "TS", "MA", "ACO", "Tuned"])
def test_the_manual_gives_the_result_of_the_committed_runs(variant):
    row = " | ".join([variant, *(against_hybrid(race, variant) for race in RACES)])
    assert f"| {row} |" in (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")
