"""The comparison of our Table 2 with the paper's, and the committed results behind it."""

import re

import numpy as np
import pandas as pd
import pytest

from cellassign_cli import InputError
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.replication.explanations import distance, margins, page, paper

from support import ROOT

RESULTS = ROOT / "results"


def runs_of(costs):
    rows = [(*key, 0, label, cost) for key, row in costs.items() for label, cost in row.items()]
    return pd.DataFrame(rows, columns=["n", "m", "instance", "repeat", "variant", "cost"])


def test_margins_and_distance_by_hand():
    """The paper has 2.58 and 3.44 for SA and TS at (25, 2), and 0.43 and -1.54 at (50, 2)."""
    costs = {
        (25, 2, "a"): {"colony": 100, "x": 104, "y": 100},
        (25, 2, "b"): {"colony": 10, "x": 10.2, "y": 10},
        (50, 2, "c"): {"colony": 50, "x": 49, "y": 49.5},
    }
    table = margins(runs_of(costs), "colony", {"sa": "x", "ts": "y"})
    assert table.to_numpy() == pytest.approx(np.array([[4, 0], [2, 0], [-2, -1]]))
    assert distance(table, paper()) == pytest.approx((0.42 + 3.44 + 2.43 + 0.54) / 4)


@pytest.mark.parametrize("row", [{"colony": 1}, {"colony": 1, "x": np.nan}])
def test_a_missing_plan_is_refused(row):
    with pytest.raises(InputError, match="lack plans of 'x'"):
        margins(runs_of({(25, 2, "a"): row}), "colony", {"sa": "x"})


def test_the_committed_page_follows_from_the_committed_runs():
    assert page(RESULTS) == (RESULTS / "explanations.md").read_text(encoding="utf-8")


def test_the_manual_shows_the_tables_as_generated():
    generated = (RESULTS / "explanations.md").read_text(encoding="utf-8")
    manual = (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")
    tables = re.findall(r"(?m)(?:^\|.*\n)+", generated)
    assert len(tables) == 1
    for table in tables:
        assert table in manual


@pytest.mark.parametrize("folder", ["table2_heavy", "race_heavy"])
def test_heavy_instances_are_raced_with_the_settings_tuned_for_them(folder):
    raced = read_results(RESULTS / folder)
    for name, label in {"sa": "SA", "ts": "TS", "ma": "MA", "colony": "Tuned"}.items():
        tuning = read_results(RESULTS / f"tune_heavy_{name}")
        best = tuning.manifest["variants"]["Tuned"]
        assert raced.manifest["variants"][label]["params"] == best["params"]
        assert raced.config["seed"] != tuning.config["seed"]
