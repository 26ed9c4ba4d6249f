"""The page that sets our Table 2, on standard and on heavy instances, beside the paper's.

A margin is the percentage by which a baseline's cost is above the colony's.
"""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.analysis.published import CITATION, published_values
from cellassign_cli.experiments.analysis.statistics import estimate, percent_above
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.study.grid import Grid, markdown
from cellassign_cli.solvers.registry import ALGORITHMS

BASELINES = {name: ALGORITHMS[name].label for name in ("h", "h2", "h4", "sa", "ts", "ma")}
# For each row of the table, the folder of its runs and the label of its colony there.
ROWS = {
    "Standard, default reading": ("table2", "ACO"),
    "Standard, closest reading": ("readings/closest/table2", "ACO"),
    "Standard, tuned colony": ("table2", "Tuned"),
    "Heavy, default reading": ("table2_heavy", "ACO"),
    "Heavy, tuned colony": ("table2_heavy", "Tuned"),
}

INTRODUCTION = f"""\
# Explanations of Table 2

This page is generated from the runs on standard instances under the [default](table2/tables.md)
and the [closest](readings/closest/table2/tables.md) reading, and on
[heavy](table2_heavy/tables.md) ones. The paper is {CITATION}.

A margin is the percentage by which a baseline's cost is above the colony's, and ± gives the 95%
interval of its mean over the instances. The distance is the mean absolute difference from the
paper's margins, size by size, in points.
"""


def page(root: Path) -> str:
    """The page, in Markdown."""
    theirs = paper()
    rows = [["The paper", *(f"{theirs[name].mean():z.1f}" for name in BASELINES), ""]]
    for title, (folder, colony) in ROWS.items():
        ours = margins(read_results(root / folder).runs, colony)
        intervals = [_with_interval(ours[name]) for name in BASELINES]
        rows.append([title, *intervals, f"{distance(ours, theirs):.1f}"])
    grid = Grid(
        title=f"Mean margins (%) on all {len(theirs)} sizes",
        header=["", *BASELINES.values(), "Distance"],
        rows=rows,
    )
    return f"{INTRODUCTION}\n{markdown(grid)}"


def paper() -> pd.DataFrame:
    """The published Table 2: a row per size (n, m), and a column per baseline."""
    values = pd.Series(published_values("table2", "deviation")).astype(float)
    return values.rename_axis(["n", "m", None]).unstack()


def margins(runs: pd.DataFrame, colony: str, labels: Mapping[str, str] = BASELINES) -> pd.DataFrame:
    """The margins on each instance of a `runs.csv`. `labels` names each baseline's runs."""
    cost = runs.pivot(index=["n", "m", "instance", "repeat"], columns="variant", values="cost")
    for label in (colony, *labels.values()):
        if label not in cost or cost[label].isna().any():
            raise InputError(f"the results lack plans of {label!r}; run its config unchanged")
    above = {
        name: percent_above(cost[label].to_numpy(), cost[colony].to_numpy())
        for name, label in labels.items()
    }
    return pd.DataFrame(above, cost.index)


def distance(instance_margins: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """The mean absolute difference of each size's mean margins from `theirs`, in points."""
    ours = instance_margins.groupby(["n", "m"]).mean()
    differences = ours - theirs.loc[ours.index, ours.columns]
    return float(differences.abs().to_numpy().mean())


def _with_interval(values: pd.Series) -> str:
    found = estimate(values.to_numpy())
    return f"{found.mean:z.1f} ± {found.high - found.mean:.1f}"
