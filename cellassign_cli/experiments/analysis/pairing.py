"""The rows of `runs.csv` laid side by side, so that variants are compared on equal terms."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from cellassign_cli.experiments.analysis.statistics import TIE
from cellassign_cli.problem.arrays import Bools, Floats


def by_variant(runs: pd.DataFrame, column: str) -> dict[str, Floats]:
    """A column's values as an (instances, repeats) array per variant; NaN without a plan."""
    labels = list(runs["variant"].unique())
    wide = runs.pivot(index=["instance", "repeat"], columns="variant", values=column)
    values = wide[labels].to_numpy(dtype=float, na_value=np.nan).T
    shaped = values.reshape(len(labels), runs["instance"].nunique(), -1)
    return dict(zip(labels, shaped, strict=True))


def observations(values: Floats) -> Floats:
    """Independent values from an (instances, repeats) array, leaving out NaN.

    The repeats on an instance make one observation, their mean, unless there is only one instance.
    """
    present = ~np.isnan(values)
    if len(values) == 1:
        return values[present]
    counts = present.sum(axis=1)
    return np.nansum(values, axis=1)[counts > 0] / counts[counts > 0]


class Standing(NamedTuple):
    """How a variant did in each observation: its runs without a plan, and its mean cost."""

    no_plan: np.ndarray
    cost: Floats

    def ties(self, other: "Standing") -> Bools:
        """Where the two are level."""
        same_cost = np.isclose(self.cost, other.cost, rtol=TIE, atol=0)
        return (self.no_plan == other.no_plan) & same_cost

    def beats(self, other: "Standing") -> Bools:
        """Where it has more plans, or else the lower mean cost."""
        cheaper = (self.no_plan == other.no_plan) & (self.cost < other.cost)
        return ((self.no_plan < other.no_plan) | cheaper) & ~self.ties(other)


def standing(costs: Floats) -> Standing:
    """From an (instances, repeats) array. The observations are those of `observations`."""
    if len(costs) == 1:
        costs = costs.T
    missing = np.isnan(costs)
    plans = np.count_nonzero(~missing, axis=1)
    mean = np.nansum(costs, axis=1) / np.maximum(plans, 1)
    return Standing(no_plan=np.count_nonzero(missing, axis=1), cost=mean)
