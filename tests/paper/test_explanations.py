"""The comparison of our Table 2 with the paper's, and the committed results behind it."""

import re

import numpy as np
import pandas as pd
import pytest

from cellassign_cli import InputError
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.replication import explanations
from cellassign_cli.reporting.replication.__main__ import page
from cellassign_cli.reporting.replication.margins import (
    BASELINES,
    by_size,
    distance,
    margins,
    paper,
    same_signs,
)

from support import ROOT

RESULTS = ROOT / "results"


def runs_of(costs):
    rows = [(*key, 0, label, cost) for key, row in costs.items() for label, cost in row.items()]
    return pd.DataFrame(rows, columns=["n", "m", "instance", "repeat", "variant", "cost"])


def test_margins_distance_and_signs_by_hand():
    """The paper has 2.58 and 3.44 for SA and TS at (25, 2), and 0.43 and -1.54 at (50, 2)."""
    costs = {
        (25, 2, "a"): {"colony": 100, "x": 104, "y": 100},
        (25, 2, "b"): {"colony": 10, "x": 10.2, "y": 10},
        (50, 2, "c"): {"colony": 50, "x": 49, "y": 49.5},
    }
    table = by_size(margins(runs_of(costs), "colony", {"sa": "x", "ts": "y"}))
    assert table.to_numpy() == pytest.approx(np.array([[3, 0], [-2, -1]]))
    assert distance(table, paper()) == pytest.approx((0.42 + 3.44 + 2.43 + 0.54) / 4)
    assert same_signs(table, paper()) == 2


@pytest.mark.parametrize("row", [{"colony": 1}, {"colony": 1, "x": np.nan}])
def test_a_missing_plan_is_refused(row):
    with pytest.raises(InputError, match="lack plans of 'x'"):
        margins(runs_of({(25, 2, "a"): row}), "colony", {"sa": "x"})


def test_the_guesses_by_hand():
    """Of the paper's six margins at (50, 2), only that of TS is negative."""
    costs = dict.fromkeys([*BASELINES.values(), *explanations.WEAKENED.values()], 101)
    runs = runs_of({(50, 2, "a"): costs | {"Tuned": 100}})
    grid = explanations.fit_grid(explanations.Studies(standard=runs, heavy=runs, fitted=runs))
    rows = {name: values for name, *values in grid.rows}
    assert rows["Guess: always positive"][-1] == "5/6"
    # The paper's MA on the eight sizes: 3.99, 1.22, 1.64, 1.53, 4.58, 0.94, 3.16 and 3.48.
    assert rows["Guess: its means on the fit's sizes"][-3] == "2.6"


def test_the_committed_page_follows_from_the_committed_runs():
    assert page(RESULTS) == (RESULTS / "explanations.md").read_text(encoding="utf-8")


def test_the_manual_shows_the_tables_as_generated():
    generated = (RESULTS / "explanations.md").read_text(encoding="utf-8")
    manual = (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")
    tables = re.findall(r"(?m)(?:^\|.*\n)+", generated)
    assert len(tables) == 3
    for table in tables:
        assert table in manual


def test_the_crossing_changes_only_the_kind_of_instance():
    standard = read_results(RESULTS / "table2").config
    heavy = read_results(RESULTS / "table2_heavy").config
    assert heavy["algorithms"] == standard["algorithms"]
    assert heavy["instances"]["sizes"] == standard["instances"]["sizes"]


def test_the_fit_is_scored_on_sizes_that_it_was_not_chosen_on():
    sizes = read_results(RESULTS / "table2_fitted").config["instances"]["sizes"]
    assert not set(map(tuple, sizes)) & set(explanations.FIT_SIZES)
