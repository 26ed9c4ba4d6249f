"""Named loads, such as paging, and their limits. A limit is a column beside volume and capacity."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Floats

VOLUME = "volume"  # limited by capacity
CELLS = "cells"  # each cell counts 1


class Columns(NamedTuple):
    """Every load of an instance: volume, then the named loads, then `cells` if it is limited."""

    names: tuple[str, ...]
    use: Floats  # (n, d)
    limit: Floats  # (m, d), infinite where there is none


def columns(
    volume: Floats, capacity: Floats, loads: Mapping[str, Floats], limits: Mapping[str, Floats]
) -> Columns:
    """A load that no cell has is 0, and a limit that no switch has is infinite."""
    names = (VOLUME, *sorted({**loads, **limits}, key=lambda name: name == CELLS))
    use = np.zeros((volume.size, len(names)))
    limit = np.full((capacity.size, len(names)), np.inf)
    for column, name in enumerate(names):
        use[:, column] = 1.0 if name == CELLS else {**loads, VOLUME: volume}.get(name, 0.0)
        limit[:, column] = {**limits, VOLUME: capacity}.get(name, np.inf)
    use.flags.writeable = limit.flags.writeable = False
    return Columns(names, use, limit)


def check_names(loads: Mapping[str, Floats], limits: Mapping[str, Floats]) -> None:
    """Refuse names that are empty or that have a meaning of their own."""
    for name in (*loads, *limits):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a load needs a name, not {name!r}")
        if name == VOLUME:
            raise InputError(
                "'volume' cannot name a further load or limit: a cell's volume counts against its "
                "switch's capacity"
            )
    if CELLS in loads:
        raise InputError("'cells' cannot name a load: it is built in, and each cell counts 1")
