"""The comparison of our Table 2 with the paper's, and the committed results behind it."""

import re

import numpy as np
import pandas as pd
import pytest

from cellassign_cli import InputError
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.replication import evidence, explanations
from cellassign_cli.reporting.replication.__main__ import page
from cellassign_cli.reporting.replication.margins import (
    BASELINES,
    FIT_SIZES,
    margins,
    match,
    paper,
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
    table = margins(runs_of(costs), "colony", {"sa": "x", "ts": "y"})
    assert table.to_numpy() == pytest.approx(np.array([[3, 0], [-2, -1]]))
    assert match(table, paper()) == pytest.approx(((0.42 + 3.44 + 2.43 + 0.54) / 4, 2, 4))


@pytest.mark.parametrize("row", [{"colony": 1}, {"colony": 1, "x": np.nan}])
def test_a_missing_plan_is_refused(row):
    with pytest.raises(InputError, match="lack plans of 'x'"):
        margins(runs_of({(25, 2, "a"): row}), "colony", {"sa": "x"})


def test_the_fit_sees_only_its_own_sizes():
    """One form copies the paper on the sizes to fit, and another on the many more to test."""
    costs = {}
    for size, printed in paper().iterrows():
        row = dict.fromkeys(explanations.COLONIES, 150) | {"GloOnly": 100}
        for form in explanations.FORMS:
            row |= dict.fromkeys(explanations.baselines_in(form).values(), 100)
        copying = explanations.baselines_in("single" if size in FIT_SIZES else "short")
        costs[(*size, "a")] = row | {copying[name]: 100 + printed[name] for name in BASELINES}
    assert explanations.fitted(runs_of(costs)) == ("GloOnly", "single")


def test_a_shared_trend_with_size_leaves_no_partial_correlation():
    sizes, rng = paper().index, np.random.default_rng(0)
    growth, own, other = 10 * np.log(sizes.get_level_values("m")), *rng.normal(size=(2, len(sizes)))
    ours = pd.Series(growth + own, sizes)
    plain, partial = evidence.correlations(ours, pd.Series(growth + other, sizes))
    assert plain > 0.95
    assert abs(partial) < 0.4
    assert evidence.correlations(ours, pd.Series(own - growth, sizes))[1] == pytest.approx(1)


def test_the_committed_page_follows_from_the_committed_runs():
    assert page(RESULTS) == (RESULTS / "explanations.md").read_text(encoding="utf-8")


def test_the_manual_shows_the_table_of_explanations_as_generated():
    generated = (RESULTS / "explanations.md").read_text(encoding="utf-8")
    table = re.search(r"(?m)(^\|.*\n)+", generated)[0]
    assert table in (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")


def test_the_fitted_config_repeats_the_fitted_variants_on_new_sizes():
    methods, fitted = (read_results(RESULTS / f"table2_{name}") for name in ("methods", "fitted"))
    for label, setup in fitted.manifest["variants"].items():
        tried = methods.manifest["variants"][label.removesuffix(explanations.FITTED)]
        assert setup["params"] == tried["params"]
    sizes = [tuple(size) for s in (methods, fitted) for size in s.config["instances"]["sizes"]]
    assert sorted(sizes) == sorted(paper().index)
