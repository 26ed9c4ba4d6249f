"""The rows of `runs.csv` laid side by side, so that variants are compared on equal terms."""

import numpy as np
import pandas as pd

from cellassign_cli.problem.arrays import Floats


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
