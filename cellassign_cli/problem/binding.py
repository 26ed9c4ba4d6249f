"""Which limits shape a plan."""

from collections.abc import Mapping

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.scoring import is_over


def binding(instance: Instance, load: Floats, loads: Mapping[str, Floats]) -> dict[str, list[int]]:
    """For each load, the switches that have no room for one more average cell or group.

    `load` and `loads` are those of a `Plan` or `Score`. Cells that lack a load are not averaged.
    """
    columns = instance.columns
    unit = instance.constraints.units(instance.n)
    carried = {VOLUME: load, **loads}
    full = {}
    for name, amounts, limit in zip(columns.names, columns.use.T, columns.limit.T, strict=True):
        loaded_units = np.count_nonzero(np.bincount(unit, amounts))
        average = amounts.sum() / max(loaded_units, 1)
        with_one_more = carried.get(name, 0.0) + average
        full[name] = np.flatnonzero(is_over(with_one_more, limit)).tolist()
    return full
