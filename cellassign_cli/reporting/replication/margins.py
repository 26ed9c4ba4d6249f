"""Tables in the shape of the paper's Table 2, and how near two of them are.

Such a table has a row per size (n, m) and a column per baseline, and holds the mean percentage by
which the baseline's cost is above the colony's.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.analysis.published import published_values
from cellassign_cli.experiments.analysis.statistics import percent_above
from cellassign_cli.solvers.registry import ALGORITHMS

BASELINES = {name: ALGORITHMS[name].label for name in ("h", "h2", "h4", "sa", "ts", "ma")}
METAHEURISTICS = ["sa", "ts", "ma"]

# Every other size of the two studies. Whatever is fitted to the paper sees these alone.
FIT_SIZES = [(25, 3), (25, 15), (50, 7), (100, 2), (100, 10), (150, 5), (200, 7), (250, 3)]


class Match(NamedTuple):
    """How near a table is to another."""

    distance: float  # the mean absolute difference, in percentage points
    agreeing: int  # cells of the same sign; a tie has none
    cells: int


def paper(table: str = "table2") -> pd.DataFrame:
    """The published deviations."""
    values = pd.Series(published_values(table, "deviation")).astype(float)
    return values.rename_axis(["n", "m", None]).unstack()


def margins(runs: pd.DataFrame, colony: str, variants: Mapping[str, str]) -> pd.DataFrame:
    """Our table from the rows of a `runs.csv`; `variants` has the label of each column's runs."""
    cost = runs.pivot(index=["n", "m", "instance", "repeat"], columns="variant", values="cost")
    for label in (colony, *variants.values()):
        if label not in cost or cost[label].isna().any():
            raise InputError(f"the results lack plans of {label!r}; run its config unchanged")
    above = {
        name: percent_above(cost[label].to_numpy(), cost[colony].to_numpy())
        for name, label in variants.items()
    }
    return pd.DataFrame(above, cost.index).groupby(["n", "m"]).mean()


def match(ours: pd.DataFrame, theirs: pd.DataFrame) -> Match:
    """Compare the cells of `ours` with the same ones of `theirs`."""
    our_values = ours.to_numpy()
    their_values = theirs.loc[ours.index, ours.columns].to_numpy()
    return Match(
        distance=float(np.abs(our_values - their_values).mean()),
        agreeing=int(np.count_nonzero(our_values * their_values > 0)),
        cells=our_values.size,
    )


class Split(NamedTuple):
    """The rows of a table to fit on, and the others to test on."""

    fit: pd.DataFrame
    test: pd.DataFrame


def split(table: pd.DataFrame) -> Split:
    """Divide a table by `FIT_SIZES`."""
    is_fit = table.index.isin(FIT_SIZES)
    return Split(fit=table[is_fit], test=table[~is_fit])


def trend(table: pd.DataFrame, sizes: pd.Index) -> pd.DataFrame:
    """Each column's least-squares plane in log n and log m, at `sizes`."""

    def terms(index: pd.Index) -> np.ndarray:
        return np.column_stack([np.ones(len(index)), np.log(index.tolist())])

    slopes, *_ = np.linalg.lstsq(terms(table.index), table.to_numpy())
    return pd.DataFrame(terms(sizes) @ slopes, sizes, table.columns)
