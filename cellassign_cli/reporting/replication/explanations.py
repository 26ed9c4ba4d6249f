"""Two explanations of the paper's Table 2, heavier handoffs and weaker baselines, as tables."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from cellassign_cli.experiments.analysis.statistics import estimate
from cellassign_cli.reporting.replication.margins import (
    BASELINES,
    METAHEURISTICS,
    by_size,
    distance,
    margins,
    paper,
    same_signs,
)
from cellassign_cli.reporting.study.grid import Grid

# The labels of the runs, for the colonies and for the weakened baselines of table2_fitted.
COLONIES = {"default": "ACO", "tuned": "Tuned"}
WEAKENED = BASELINES | {
    "h": "H textbook (fitted)",
    "sa": "SA single short (fitted)",
    "ts": "TS single short (fitted)",
    "ma": "MA single short (fitted)",
}
# The sizes on which the weakened baselines were chosen to match the paper.
FIT_SIZES = [(25, 3), (25, 15), (50, 7), (100, 2), (100, 10), (150, 5), (200, 7), (250, 3)]
CELL_RANGES = {"25, 50": (25, 50), "100, 150": (100, 150), "200 to 500": (200, 500)}


class Studies(NamedTuple):
    """The rows of `runs.csv` of table2, table2_heavy and table2_fitted."""

    standard: pd.DataFrame
    heavy: pd.DataFrame
    fitted: pd.DataFrame


def crossing(studies: Studies) -> dict[str, pd.DataFrame]:
    """The margins of the unweakened baselines, for each kind of instance and each colony."""
    kinds = {"Standard": studies.standard, "Heavy": studies.heavy}
    return {
        f"{kind}, {colony} colony": margins(runs, label)
        for kind, runs in kinds.items()
        for colony, label in COLONIES.items()
    }


def crossing_grid(crossed: Mapping[str, pd.DataFrame]) -> Grid:
    """Each baseline's mean margin, with its interval."""
    theirs = paper()
    rows = [["The paper", *_means(theirs), ""]]
    for name, table in crossed.items():
        intervals = [_with_interval(table[baseline]) for baseline in BASELINES]
        rows.append([name, *intervals, f"{distance(by_size(table), theirs):.1f}"])
    return Grid(
        title=f"Mean margins (%) of the unweakened baselines, on all {len(theirs)} sizes",
        header=["", *BASELINES.values(), "Distance"],
        rows=rows,
    )


def size_grid(crossed: Mapping[str, pd.DataFrame]) -> Grid:
    """How the margin of the three metaheuristics changes with the number of cells."""
    rows = []
    for name, table in {"The paper": paper(), **crossed}.items():
        margin = table[METAHEURISTICS].mean(axis="columns")
        means = [margin.loc[least:most].mean() for least, most in CELL_RANGES.values()]
        rows.append([name, *(f"{mean:z.1f}" for mean in (*means, margin.mean()))])
    return Grid(
        title="Mean margin (%) of SA, TS and MA, by the number of cells",
        header=["", *CELL_RANGES, "All"],
        rows=rows,
    )


def fit_grid(studies: Studies) -> Grid:
    """Both explanations beside guesses that need no run, on the sizes of table2_fitted."""
    theirs = paper()
    weakened = by_size(margins(studies.fitted, COLONIES["tuned"], WEAKENED))
    sizes = weakened.index
    tables = {
        "Weakened baselines, tuned colony": weakened,
        "Heavy, tuned colony": by_size(margins(studies.heavy, COLONIES["tuned"])).loc[sizes],
        "Guess: the paper's column means": _at_every_size(theirs.mean(), sizes),
        "Guess: its means on the fit's sizes": _at_every_size(theirs.loc[FIT_SIZES].mean(), sizes),
    }
    rows = [["The paper", *_means(theirs.loc[sizes]), "", ""]]
    for name, table in tables.items():
        rows.append([name, *_means(table), f"{distance(table, theirs):.1f}", _signs(table, theirs)])
    positive = _at_every_size(pd.Series(1.0, theirs.columns), sizes)
    rows.append(["Guess: always positive", *[""] * len(BASELINES), "", _signs(positive, theirs)])
    return Grid(
        title=f"Mean margins (%) on the {len(sizes)} sizes that neither explanation was chosen on",
        header=["", *BASELINES.values(), "Distance", "Signs"],
        rows=rows,
    )


def _at_every_size(row: pd.Series, sizes: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(row.to_dict(), index=sizes)


def _means(table: pd.DataFrame) -> list[str]:
    return [f"{table[baseline].mean():z.1f}" for baseline in BASELINES]


def _with_interval(values: pd.Series) -> str:
    found = estimate(values.to_numpy())
    return f"{found.mean:z.1f} ± {found.high - found.mean:.1f}"


def _signs(table: pd.DataFrame, theirs: pd.DataFrame) -> str:
    return f"{same_signs(table, theirs)}/{table.size}"
