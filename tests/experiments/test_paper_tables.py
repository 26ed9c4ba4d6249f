"""Tables 1 to 3 as tidy CSV files, recomputed without the package."""

import csv
import statistics
from collections import defaultdict

import pytest
from pytest import approx
from scipy import stats

from support import ROOT

RESULTS = ROOT / "results"
REFERENCES = {"error_pct": "OPT", "deviation_pct": "ACO"}
LABELS = {"h2": "H-II", "h4": "H-IV"}  # the others are their names in capitals


def rows_of(path):
    with path.open(encoding="utf-8") as lines:
        return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def place(row):
    return row["table"], row["n"], row["m"], row["algorithm"], row["measure"]


def assert_recomputes(table, runs):
    by_size = defaultdict(list)
    for run in runs:
        by_size[run["n"], run["m"], run["variant"]].append(run)
    for row in table:
        label = LABELS.get(row["algorithm"], row["algorithm"].upper())
        own = by_size[row["n"], row["m"], label]
        if row["measure"] == "cpu_seconds":
            values = [float(run["seconds"]) for run in own]
        else:
            theirs = by_size[row["n"], row["m"], REFERENCES[row["measure"]]]
            reference = {run["instance"]: float(run["cost"]) for run in theirs}
            values = [100 * (float(run["cost"]) / reference[run["instance"]] - 1) for run in own]
        mean = statistics.fmean(values)
        half = stats.t.ppf(0.975, len(values) - 1) * statistics.stdev(values) / len(values) ** 0.5
        found = [float(row[name]) for name in ("ours", "ours_low", "ours_high")]
        assert found == approx([mean, mean - half, mean + half], abs=1e-6)


@pytest.mark.parametrize(("number", "folder"), [("1", "table1"), ("2", "table2"), ("3", "table2")])
def test_a_committed_table_has_all_of_the_paper_and_follows_from_the_runs(number, folder):
    table = rows_of(RESULTS / f"table{number}.csv")
    printed = rows_of(ROOT / "cellassign_cli" / "experiments" / "analysis" / "published.csv")
    assert sorted((place(row), row["paper"], row["paper_upper_limit"]) for row in table) == sorted(
        (place(row), row["value"], row["upper_limit"]) for row in printed if row["table"] == number
    )
    assert_recomputes(table, rows_of(RESULTS / folder / "runs.csv"))


def test_a_config_writes_the_tables_against_the_papers_reference(study, here):
    text = "instances: {sizes: [[25, 2], [9, 2]], count: 2}\nalgorithms: [h2, aco]\nreference: h2\n"
    study(text + "published: table2")
    out = here / "out"
    header = (out / "table2.csv").read_text().splitlines()[0]
    assert header.startswith("table,n,m,algorithm,measure,ours,ours_low,ours_high,paper,")
    deviations = rows_of(out / "table2.csv")
    times = rows_of(out / "table3.csv")
    assert [(row["n"], row["paper"] != "") for row in deviations] == [("25", True), ("9", False)]
    assert len(times) == 4
    assert_recomputes(deviations + times, rows_of(out / "runs.csv"))
    study(text)
    assert [path.parent.name for path in out.rglob("table3.csv")] == ["1"]  # set aside
