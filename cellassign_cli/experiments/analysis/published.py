"""The paper's Tables 1 to 3: its values, copied in `published.csv`, and ours beside them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from cellassign_cli.experiments.analysis.pairing import by_variant, observations
from cellassign_cli.experiments.analysis.statistics import estimate, percent_above
from cellassign_cli.solvers.registry import ALGORITHMS

CITATION = (
    "S. J. Shyu, B. M. T. Lin and T.-S. Hsiao, Ant colony optimization for the cell assignment "
    "problem in PCS networks, Computers & Operations Research 33 (2006) 1713–1740"
)
TIME = "cpu_seconds"


class Measure(NamedTuple):
    """The table in which the paper prints a measure, and its name in `published.csv`."""

    table: int
    name: str
    reference: str | None = None  # the algorithm that a deviation is from


# For each value of a config's `published`: where the paper has its deviations and its times.
MEASURES = {
    "table1": {"deviation": Measure(1, "error_pct", "opt"), "seconds": Measure(1, TIME)},
    "table2": {"deviation": Measure(2, "deviation_pct", "aco"), "seconds": Measure(3, TIME)},
}


def published_values(name: str, measure: str) -> dict[tuple[int, int, str], str]:
    """What the paper prints for each n, m and algorithm; `measure` is deviation or seconds."""
    values = {}
    for row in _printed(MEASURES[name][measure]).to_dict("records"):
        sign = "<" if row["upper_limit"] else ""
        values[row["n"], row["m"], row["algorithm"]] = sign + row["value"]
    return values


def variants_as_in_the_paper(manifest: Mapping[str, Any]) -> dict[str, str]:
    """For each of our algorithms, its variant with the paper's heading, or else its first."""
    chosen: dict[str, str] = {}
    for label, variant in manifest["variants"].items():
        name = variant["algorithm"]
        is_ours = name in ALGORITHMS and "program" not in variant
        if is_ours and (name not in chosen or label == ALGORITHMS[name].label):
            chosen[name] = label
    return chosen


def beside_the_paper(manifest: Mapping[str, Any], runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tidy tables that a config's `published` asks for, by names such as `table1`."""
    labels = variants_as_in_the_paper(manifest)
    parts = []
    for measure in MEASURES[manifest["config"]["published"]].values():
        printed = _printed(measure)
        ours = pd.DataFrame(_our_rows(measure, set(printed["algorithm"]), labels, runs))
        if not ours.empty:
            parts.append(ours.merge(printed, how="left"))
    if not parts:
        return {}
    rows = pd.concat(parts).rename(columns={"value": "paper", "upper_limit": "paper_upper_limit"})
    rows["paper_upper_limit"] = rows["paper_upper_limit"].map({True: "true", False: "false"})
    counts = ["runs", "no_plan"]
    rows = rows[[*rows.columns.drop(counts), *counts]]
    return {f"table{number}": table for number, table in rows.groupby("table")}


def _printed(measure: Measure) -> pd.DataFrame:
    rows = pd.read_csv(Path(__file__).with_suffix(".csv"), comment="#", dtype={"value": str})
    return rows[(rows["table"] == measure.table) & (rows["measure"] == measure.name)]


def _our_rows(
    measure: Measure, columns: set[str], labels: dict[str, str], runs: pd.DataFrame
) -> Iterator[dict[str, Any]]:
    """A row for each size, and each algorithm that ran and is among the paper's `columns`."""
    if measure.reference and measure.reference not in labels:
        return
    for (n, m), of_size in runs.groupby(["n", "m"], sort=False):
        costs = by_variant(of_size, "cost")
        seconds = by_variant(of_size, "seconds")
        for algorithm, label in labels.items():
            if algorithm not in columns:
                continue
            if measure.reference:
                values = percent_above(costs[label], costs[labels[measure.reference]])
            else:
                values = seconds[label]
            ours = estimate(observations(values))
            yield {
                "table": measure.table,
                "n": n,
                "m": m,
                "algorithm": algorithm,
                "measure": measure.name,
                "ours": ours.mean,
                "ours_low": ours.low,
                "ours_high": ours.high,
                "runs": values.size,
                "no_plan": pd.isna(values).sum(),
            }
