"""Named loads, such as paging, with their upper limits and their floors (lower limits)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Floats

VOLUME = "volume"  # limited by capacity
CELLS = "cells"  # each cell counts 1
# Each group counts 1, as does a cell that is in none. A user's load of this name takes its place.
SITES = "sites"


@dataclass(frozen=True, eq=False, kw_only=True)
class Columns:
    """A column for each load: volume, the named loads, and `cells` if it has a limit or floor."""

    names: tuple[str, ...]
    use: Floats  # (n, d)
    limit: Floats  # (m, d), infinite where there is none
    floor: Floats  # (m, d), 0 where there is none

    def __iter__(self) -> Iterator[Any]:
        """Programs written before there were floors unpack `names, use, limit`."""
        return iter((self.names, self.use, self.limit))


def columns(
    *,
    volume: Floats,
    capacity: Floats,
    loads: Mapping[str, Floats],
    limits: Mapping[str, Floats],
    floors: Mapping[str, Floats],
) -> Columns:
    """A load that no cell has is 0, and a limit that no switch has is infinite."""
    mentioned = dict.fromkeys([VOLUME, *loads, *limits, *floors])
    names = tuple(sorted(mentioned, key=lambda name: name == CELLS))
    amounts = {**loads, VOLUME: volume, CELLS: np.ones(volume.size)}
    upper_limits = {**limits, VOLUME: capacity}
    use = np.empty((volume.size, len(names)))
    limit = np.empty((capacity.size, len(names)))
    floor = np.empty((capacity.size, len(names)))
    for column, name in enumerate(names):
        use[:, column] = amounts.get(name, 0.0)
        limit[:, column] = upper_limits.get(name, np.inf)
        floor[:, column] = floors.get(name, 0.0)
    for table in (use, limit, floor):
        table.flags.writeable = False
    return Columns(names=names, use=use, limit=limit, floor=floor)


def check_names(
    loads: Mapping[str, Floats], limits: Mapping[str, Floats], floors: Mapping[str, Floats]
) -> None:
    """Refuse names that are empty or that have a meaning of their own."""
    for name in (*loads, *limits, *floors):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a load needs a name, not {name!r}")
    if VOLUME in loads or VOLUME in limits:
        raise InputError(
            "'volume' cannot name a further load or limit: a cell's volume counts against its "
            "switch's capacity"
        )
    if CELLS in loads:
        raise InputError("'cells' cannot name a load: it is built in, and each cell counts 1")
