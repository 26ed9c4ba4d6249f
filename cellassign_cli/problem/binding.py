"""Which limits shape a plan."""

from collections.abc import Mapping

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE


def binding(instance: Instance, load: Floats, loads: Mapping[str, Floats]) -> dict[str, list[int]]:
    """For each load, the switches that have no room for one more average cell or group.

    `load` and `loads` are those of a `Plan` or `Score`. Cells that lack a load are not averaged.
    """
    names, use, limit = instance.columns
    cells, groups = instance.constraints.grouped
    unit = np.arange(instance.n)
    unit[cells] = instance.n + groups
    carried, found = {VOLUME: load, **loads}, {}
    for name, amounts, most in zip(names, use.T, limit.T, strict=True):
        average = amounts.sum() / max(np.count_nonzero(np.bincount(unit, amounts)), 1)
        wanted = carried.get(name, 0.0) + average
        found[name] = np.flatnonzero(wanted > most * (1 + CAPACITY_TOLERANCE)).tolist()
    return found
