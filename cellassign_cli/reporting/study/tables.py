"""An experiment's tables, in the paper's layout: a row per size, a column per variant."""

import math
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cellassign_cli.experiments.analysis import published
from cellassign_cli.experiments.storing.store import Stored
from cellassign_cli.reporting.study import numbers
from cellassign_cli.reporting.study.grid import Grid

Row = Mapping[Hashable, Any]

MOST_COLUMNS = 10  # variants side by side; more go down the page if the sizes are fewer
COST_VERDICTS = {"lower": "cheaper", "higher": "dearer", "inconclusive": "inconclusive"}


class Place(NamedTuple):
    """A cell of a table by size."""

    size: str
    variant: str


def all_tables(stored: Stored) -> dict[str, Grid]:
    """Every table that the results allow, by name, in reading order."""
    summary = stored.summary
    reference = stored.manifest["reference"]
    # A comparison lacks the runs in which either side has no plan.
    others = summary.assign(no_plan=summary["unpaired"])[summary["variant"] != reference]
    tables = {
        "cost": _by_size("Mean cost", summary, _cost, _lowest(summary, "cost", numbers.amount)),
        "deviation": _deviation(stored, others),
        "iterations": _by_size("Mean iterations", summary, _iterations),
        "seconds": _seconds(stored),
        "gap": _gap(summary),
        "best_known": _best_known(stored.instances),
        "best_known_gap": _best_known_gap(summary),
        "overall": _overall(stored.overall, reference),
        "ranks": _ranks(stored),
        "record": _by_size(f"Wins/ties/losses against {reference}", others, _record),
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
            numbers.effect(row["effect"]),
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


def _cost(row: Row) -> str:
    return numbers.amount(row["cost"])


def _iterations(row: Row) -> str:
    return numbers.amount(row["iterations"], 3)


def _record(row: Row) -> str:
    return f"{row['wins']}/{row['ties']}/{row['losses']}"


def _lowest(summary: pd.DataFrame, measure: str, written: Callable[[float], str]) -> set[Place]:
    """The variants with the lowest value of each size, as far as its digits are `written`.

    A mean over only some of the runs cannot be compared, so it never counts as the lowest.
    """
    if summary["variant"].nunique() < 2:
        return set()
    complete = summary[(summary["no_plan"] == 0) & summary[measure].notna()]
    least = complete.groupby(["n", "m"])[measure].transform("min")
    is_lowest = complete[measure].map(written) == least.map(written)
    return {_place(row) for row in complete[is_lowest].to_dict("records")}


def _place(row: Row) -> Place:
    return Place(size=numbers.size(row["n"], row["m"]), variant=row["variant"])


def _by_size(
    title: str, summary: pd.DataFrame, cell: Callable[[Row], str], best: Collection[Place] = ()
) -> Grid:
    """Lay out a cell per row of `summary`, marking those in which runs have no plan."""
    cells = {}
    for row in summary.to_dict("records"):
        mark = f" [{row['no_plan']}]" if row["no_plan"] else ""
        cells[_place(row)] = cell(row) + mark
    sizes = list(dict.fromkeys(place.size for place in cells))
    variants = list(summary["variant"].unique())
    if len(variants) > max(MOST_COLUMNS, len(sizes)):
        header = ["Variant", *sizes]
        lines = {variant: [Place(size, variant) for size in sizes] for variant in variants}
    else:
        header = ["(n, m)", *variants]
        lines = {size: [Place(size, variant) for variant in variants] for size in sizes}
    return Grid(
        title=title,
        header=header,
        rows=[[name, *(cells[place] for place in line)] for name, line in lines.items()],
        note="[k]: a plan is missing in k runs." if summary["no_plan"].any() else "",
        best=frozenset(
            (row, column)
            for row, line in enumerate(lines.values())
            for column, place in enumerate(line, start=1)
            if place in best
        ),
    )


def _deviation(stored: Stored, others: pd.DataFrame, beside: str | None = None) -> Grid:
    title = f"Deviation of cost from {stored.manifest['reference']} (%)"
    return _papers(stored, title, others, "deviation", numbers.percent, beside)


def _seconds(stored: Stored, beside: str | None = None) -> Grid:
    grid = _papers(stored, "Mean CPU time (s)", stored.summary, "seconds", numbers.seconds, beside)
    setups = stored.manifest["variants"].values()
    if any(setup.get("time_limit") or setup.get("budget") for setup in setups):
        return replace(grid, note=f"Time limits and budgets are wall time. {grid.note}".strip())
    return grid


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
    papers = published.variants_as_in_the_paper(stored.manifest).values()

    def cell(row: Row) -> str:
        ours = written(row[measure])
        theirs = printed.get((row["n"], row["m"], row["algorithm"]), numbers.MISSING)
        return f"{ours} ({theirs})" if beside and row["variant"] in papers else ours

    if name := stored.config.get("published"):
        title = f"Table {published.MEASURES[name][measure].table}. {title}"
    # The reference competes for the best value, even where it has no column.
    grid = _by_size(title, summary, cell, _lowest(stored.summary, measure, written))
    if not beside:
        return grid
    note = f"{grid.note} In parentheses: {published.CITATION}.".strip()
    return replace(grid, title=f"{title}, beside the published values", note=note)


def _best_known(instances: pd.DataFrame) -> Grid:
    title = "Best cost found, beside the best known"
    if "best_known" not in instances:
        return Grid(title, [], [])
    rows: dict[str, list[str]] = {}
    for row in instances.to_dict("records"):
        line = rows.setdefault(row["instance"], [row["instance"], numbers.cost(row["best_known"])])
        reached = row["hits"] and not math.isnan(row["best_known"])
        line.append(numbers.cost(row["best"]) + ("*" if reached else "\xa0"))
    leading = ["Instance", "Best known"]
    header = [*leading, *instances["variant"].unique()]
    least = instances.groupby("instance")["best"].transform("min")
    is_lowest = instances["best"].map(numbers.cost) == least.map(numbers.cost)
    lowest = (is_lowest & least.notna()).to_numpy().reshape(len(rows), -1)
    best = frozenset((row, column + len(leading)) for row, column in np.argwhere(lowest).tolist())
    return Grid(title, header, list(rows.values()), "*: at or below the best known.", best=best)


def _best_known_gap(summary: pd.DataFrame) -> Grid:
    def cell(row: Row) -> str:
        return f"{numbers.percent(row['best_known_gap'])} ({row['hits']}/{row['best_known_runs']})"

    title = "Mean cost above the best known (%)"
    if "hits" not in summary:
        return Grid(title, [], [])
    known = summary[summary["best_known_runs"] > 0]
    grid = _by_size(title, known, cell, _lowest(known, "best_known_gap", numbers.percent))
    return replace(grid, note=f"In parentheses: the runs that reach it. {grid.note}".strip())


def _gap(summary: pd.DataFrame) -> Grid:
    bounded = summary if summary["gap"].notna().any() else summary.iloc[:0]
    title = "Cost above the best proved lower bound (%)"
    best = _lowest(bounded, "gap", numbers.percent)
    grid = _by_size(title, bounded, lambda row: numbers.percent(row["gap"]), best)
    sizes = bounded.groupby(["n", "m"], sort=False)[["proved", "instances"]].min()
    counts = [f"{proved}/{instances}" for proved, instances in sizes.to_numpy()]
    total = f"The optimum is proved for {sizes['proved'].sum()} of {sizes['instances'].sum()}"
    formula = "The gap is divided by the bound, where solve divides it by the cost."
    grid = replace(grid, note=f"{formula} {total} instances. {grid.note}".strip())
    if grid.header[0] == "Variant":
        return replace(grid, rows=[*grid.rows, ["Proved", *counts]])
    rows = [[*row, count] for row, count in zip(grid.rows, counts, strict=True)]
    return replace(grid, header=[*grid.header, "Proved"], rows=rows)


def _overall(overall: pd.DataFrame, reference: str) -> Grid:
    shown = overall[(overall["variant"] != reference) | (overall["no_plan"] > 0)]
    rows = [
        [
            row["variant"],
            numbers.MISSING if row["variant"] == reference else COST_VERDICTS[row["verdict"]],
            numbers.effect(row["effect"]),
            numbers.interval(row["effect_low"], row["effect_high"]),
            _record(row),
            numbers.p_value(row["p_holm"]),
            str(row["no_plan"]),
        ]
        for row in shown.to_dict("records")
    ]
    unit = "instances" if overall["instances"].max() > 1 else "repeats"
    note = (
        f"Effect: the geometric mean of the cost above that of {reference}. The verdict, interval "
        "and p are those of one test: Student's, on paired log ratios, with Holm's correction over "
        f"all pairs of variants. W/T/L: the {unit} won (at a lower cost), tied and lost."
    )
    if overall["no_plan"].any():
        note += " A run without a plan counts as at least twice the cost of its rival."
    return Grid(
        title=f"All instances, against {reference}",
        header=["Variant", "Verdict", "Effect (%)", "95% interval", "W/T/L", "p", "No plan"],
        rows=rows,
        note=note,
    )


def _ranks(stored: Stored) -> Grid:
    title = "Ranking by cost"
    if stored.ranks.empty or stored.pairs.empty:
        return Grid(title, [], [])
    ranked = stored.overall.merge(stored.ranks, on="variant").sort_values("place")
    level = level_with(stored.pairs)
    rows = [
        [
            row["variant"],
            "; ".join(level[row["variant"]]) or numbers.MISSING,
            numbers.effect(row["above_first"]),
            f"{row['mean_rank']:.2f}",
        ]
        for row in ranked.to_dict("records")
    ]
    return Grid(
        title=title,
        header=["Variant", "Not told apart from", "Above the first (%)", "Mean rank"],
        rows=rows,
        note="Each variant beats those below it, except the ones that it is not told apart from. "
        "The order is that of the geometric mean cost.",
        text_columns=2,
    )


def level_with(pairs: pd.DataFrame) -> dict[str, list[str]]:
    """For each variant, cheapest first, the others that the test does not set apart from it."""
    level: dict[str, list[str]] = {label: [] for label in [*pairs["variant"], *pairs["against"]]}
    for row in pairs[pairs["verdict"] != "lower"].to_dict("records"):
        level[row["variant"]].append(row["against"])
        level[row["against"]].append(row["variant"])
    return level
