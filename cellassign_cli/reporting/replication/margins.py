"""Tables in the shape of the paper's Table 2, and how near two of them are.

A margin is the percentage by which a baseline's cost is above the colony's. Such a table has a row
per size (n, m) and a column per baseline, and holds the mean margins.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.analysis.published import published_values
from cellassign_cli.experiments.analysis.statistics import percent_above
from cellassign_cli.solvers.registry import ALGORITHMS

BASELINES = {name: ALGORITHMS[name].label for name in ("h", "h2", "h4", "sa", "ts", "ma")}
METAHEURISTICS = ["sa", "ts", "ma"]


def paper() -> pd.DataFrame:
    """The published Table 2."""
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


def by_size(instance_margins: pd.DataFrame) -> pd.DataFrame:
    """The table of the mean margins at each size."""
    return instance_margins.groupby(["n", "m"]).mean()


def distance(ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """The mean absolute difference from the same entries of `theirs`, in percentage points."""
    differences = ours - theirs.loc[ours.index, ours.columns]
    return float(differences.abs().to_numpy().mean())


def same_signs(ours: pd.DataFrame, theirs: pd.DataFrame) -> int:
    """How many entries have the sign of the same entry of `theirs`. Zero has no sign."""
    products = ours * theirs.loc[ours.index, ours.columns]
    return int(np.count_nonzero(products > 0))
