"""An experiment's tables, in the paper's layout: a row per size, a column per variant."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from cellassign_cli.experiments.analysis import published
from cellassign_cli.experiments.storing.store import Stored
from cellassign_cli.reporting.study import numbers
from cellassign_cli.reporting.study.grid import Grid
from cellassign_cli.solvers.registry import ALGORITHMS

Row = Mapping[Hashable, Any]

MOST_COLUMNS = 10  # variants side by side; more go down the page if the sizes are fewer


def all_tables(stored: Stored) -> dict[str, Grid]:
    """Every table that the results allow, by name, in reading order."""
    summary, reference = stored.summary, stored.manifest["reference"]
    # A comparison lacks the runs in which either side has no plan.
    others = summary.assign(no_plan=summary["unpaired"])[summary["variant"] != reference]
    tables = {
        "cost": _by_size("Mean cost", summary, lambda row: numbers.amount(row["cost"])),
        "deviation": _deviation(stored, others),
        "iterations": _by_size("Mean iterations", summary, _iterations),
        "seconds": _seconds(stored),
        "gap": _gap(summary),
        "best_known": _best_known(stored.instances),
        "best_known_gap": _best_known_gap(summary),
        "overall": _overall(stored.overall, reference),
        "record": _by_size(f"Wins/ties/losses against {reference}", others, _record),
        "tests": _by_size(f"Wilcoxon p against {reference}, Holm-corrected", others, _p),
        "findings": findings_table("Findings", stored.findings),
    }
    if name := stored.config.get("published"):
        tables["deviation_published"] = _deviation(stored, others, name)
        tables["seconds_published"] = _seconds(stored, name)
    return {name: grid for name, grid in tables.items() if grid.rows}


def findings_table(title: str, findings: pd.DataFrame) -> Grid:
    """Each claim with its verdict."""
    rows = [
        [
            row["claim"] + (f" ({row['source']})" if row["source"] else ""),
            row["verdict"],
            _weakest_pair(row),
            numbers.percent(row["effect"]),
            numbers.interval(row["low"], row["high"]),
        ]
        for row in findings.to_dict("records")
    ]
    header = ["Claim", "Verdict", "Least favourable pair", "Effect (%)", "95% interval"]
    return Grid(title, header, rows, text_columns=3)


def _weakest_pair(row: Row) -> str:
    if not row["variant"]:
        return numbers.MISSING
    left_out = f" ({row['left_out']} left out)" if row["left_out"] else ""
    return f"{row['measure']} of {row['variant']} against {row['against']}{left_out}"


def _iterations(row: Row) -> str:
    return numbers.amount(row["iterations"], 3)


def _record(row: Row) -> str:
    return f"{row['wins']}/{row['ties']}/{row['losses']}"


def _p(row: Row) -> str:
    return numbers.p_value(row["p_holm"])


def _by_size(title: str, summary: pd.DataFrame, cell: Callable[[Row], str]) -> Grid:
    """Lay out a cell per row of `summary`, marking those in which runs have no plan."""
    cells: dict[str, dict[str, str]] = {}
    for row in summary.to_dict("records"):
        mark = f" [{row['no_plan']}]" if row["no_plan"] else ""
        cells.setdefault(numbers.size(row["n"], row["m"]), {})[row["variant"]] = cell(row) + mark
    variants = list(summary["variant"].unique())
    note = "[k]: a plan is missing in k runs." if summary["no_plan"].any() else ""
    if len(variants) > max(MOST_COLUMNS, len(cells)):
        rows = [[label, *(line[label] for line in cells.values())] for label in variants]
        return Grid(title, ["Variant", *cells], rows, note)
    rows = [[size, *line.values()] for size, line in cells.items()]
    return Grid(title, ["(n, m)", *variants], rows, note)


def _deviation(stored: Stored, others: pd.DataFrame, beside: str | None = None) -> Grid:
    title = f"Deviation of cost from {stored.manifest['reference']} (%)"
    return _papers(stored, title, others, "deviation", numbers.percent, beside)


def _seconds(stored: Stored, beside: str | None = None) -> Grid:
    title = "Mean CPU time (s)"
    return _papers(stored, title, stored.summary, "seconds", numbers.seconds, beside)


def _papers(
    stored: Stored,
    title: str,
    summary: pd.DataFrame,
    measure: str,
    written: Callable[[float], str],
    beside: str | None,
) -> Grid:
    """A table that the paper has too; `beside` names the published values to add."""
    printed = published.published_values(beside, measure) if beside else {}
    papers = _as_in_the_paper(stored)

    def cell(row: Row) -> str:
        ours = written(row[measure])
        theirs = printed.get((row["n"], row["m"], row["algorithm"]), numbers.MISSING)
        return f"{ours} ({theirs})" if beside and row["variant"] in papers else ours

    if name := stored.config.get("published"):
        title = f"Table {published.TABLES[name][measure]}. {title}"
    grid = _by_size(title, summary, cell)
    if not beside:
        return grid
    note = f"{grid.note} In parentheses: {published.CITATION}.".strip()
    return replace(grid, title=f"{title}, beside the published values", note=note)


def _as_in_the_paper(stored: Stored) -> set[str]:
    """For each algorithm, its variant with the paper's heading, or else its first."""
    chosen: dict[str, str] = {}
    for label, variant in stored.manifest["variants"].items():
        name = variant["algorithm"]
        if name in ALGORITHMS and (name not in chosen or label == ALGORITHMS[name].label):
            chosen[name] = label
    return set(chosen.values())


def _best_known(instances: pd.DataFrame) -> Grid:
    title = "Best cost found, beside the best known"
    if "best_known" not in instances:
        return Grid(title, [], [])
    rows: dict[str, list[str]] = {}
    for row in instances.to_dict("records"):
        line = rows.setdefault(row["instance"], [row["instance"], numbers.cost(row["best_known"])])
        reached = row["hits"] and not math.isnan(row["best_known"])
        line.append(numbers.cost(row["best"]) + ("*" if reached else "\xa0"))
    header = ["Instance", "Best known", *instances["variant"].unique()]
    return Grid(title, header, list(rows.values()), "*: at or below the best known.")


def _best_known_gap(summary: pd.DataFrame) -> Grid:
    def cell(row: Row) -> str:
        return f"{numbers.percent(row['best_known_gap'])} ({row['hits']}/{row['best_known_runs']})"

    known = summary[summary["best_known_runs"] > 0] if "hits" in summary else summary.iloc[:0]
    grid = _by_size("Mean cost above the best known (%)", known, cell)
    return replace(grid, note=f"In parentheses: the runs that reach it. {grid.note}".strip())


def _gap(summary: pd.DataFrame) -> Grid:
    bounded = summary if summary["gap"].notna().any() else summary.iloc[:0]
    title = "Cost above the best proved lower bound (%)"
    grid = _by_size(title, bounded, lambda row: numbers.percent(row["gap"]))
    sizes = bounded.groupby(["n", "m"], sort=False)[["proved", "instances"]].min()
    counts = [f"{proved}/{instances}" for proved, instances in sizes.to_numpy()]
    total = f"The optimum is proved for {sizes['proved'].sum()} of {sizes['instances'].sum()}"
    grid = replace(grid, note=f"{total} instances. {grid.note}".strip())
    if grid.header[0] == "Variant":
        return replace(grid, rows=[*grid.rows, ["Proved", *counts]])
    rows = [[*row, count] for row, count in zip(grid.rows, counts, strict=True)]
    return replace(grid, header=[*grid.header, "Proved"], rows=rows)


def _overall(overall: pd.DataFrame, reference: str) -> Grid:
    rows = [
        [
            row["variant"],
            numbers.percent(row["deviation"]),
            numbers.interval(row["deviation_low"], row["deviation_high"]),
            _record(row),
            _p(row),
            str(row["no_plan"]),
        ]
        for row in overall.to_dict("records")
        if row["variant"] != reference or row["no_plan"]
    ]
    return Grid(
        f"All instances, against {reference}",
        ["Variant", "Deviation (%)", "95% interval", "W/T/L", "p", "No plan"],
        rows,
        "W/T/L: wins (a lower cost), ties and losses. p: paired Wilcoxon test, Holm-corrected.",
    )
