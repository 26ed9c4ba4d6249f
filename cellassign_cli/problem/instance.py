"""The network to be planned (section 2.1 of the paper)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE, check_size
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions

NEW = -1  # in `Instance.current_index`: the cell has no switch today
RETIRED = -2  # its switch of today is not among the instance's switches


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Cells, switches and costs. Immutable, and valid once built.

    `handoffs[i, j]` is the directed cost h_ij. Cabling comes from `cabling` (cells × switches),
    or from `per_distance` and `positions`, or is zero. `current` maps a cell's index to the id
    of its switch today. `origin` records how the instance was made.
    """

    name: str
    cell_ids: tuple[str, ...]
    switch_ids: tuple[str, ...]
    volume: Floats
    capacity: Floats
    handoffs: sparse.csr_array
    cabling: Floats | None = None
    per_distance: float | None = None
    positions: Positions | None = None
    constraints: Constraints = field(default_factory=Constraints)
    current: Mapping[int, str] = field(default_factory=dict)
    origin: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_size(self.n, self.m)
        _check_ids(self.cell_ids, "cell")
        _check_ids(self.switch_ids, "switch")
        self._freeze("volume", ("cell", self.cell_ids))
        self._freeze("capacity", ("switch", self.switch_ids))
        if self.cabling is not None:
            self._freeze("cabling", ("cell", self.cell_ids), ("switch", self.switch_ids))
        self._freeze_handoffs()
        self._check_positions()
        self.constraints.validate(self.cell_ids, self.switch_ids)
        if any(not 0 <= cell < self.n for cell in self.current):
            raise InputError(f"current uses a cell index outside 0 to {self.n - 1}")

    @property
    def n(self) -> int:
        """The number of cells."""
        return len(self.cell_ids)

    @property
    def m(self) -> int:
        """The number of switches."""
        return len(self.switch_ids)

    @cached_property
    def current_index(self) -> Ints:
        """Each cell's switch today as an index, or `NEW`, or `RETIRED`."""
        index = {name: k for k, name in enumerate(self.switch_ids)}
        today = np.full(self.n, NEW, dtype=np.int32)
        today[list(self.current)] = [index.get(name, RETIRED) for name in self.current.values()]
        today.flags.writeable = False
        return today

    def cabling_between(self, cells: np.ndarray, switches: np.ndarray) -> Floats:
        """The cabling cost c_ik for broadcast arrays of cell and switch indices."""
        if self.cabling is not None:
            return self.cabling[cells, switches]
        if self.per_distance and (at := self.positions):
            return self.per_distance * at.distance(at.cells[cells], at.switches[switches])
        return np.zeros(np.broadcast_shapes(cells.shape, switches.shape))

    def cabling_matrix(self) -> Floats:
        """A new array of every c_ik, built a switch at a time to spare memory."""
        matrix, cells = np.empty((self.n, self.m)), np.arange(self.n)
        for switch in range(self.m):
            matrix[:, switch] = self.cabling_between(cells, np.array([switch]))
        return matrix

    def _freeze(self, name: str, *axes: tuple[str, Sequence[str]]) -> None:
        values = np.array(getattr(self, name), dtype=np.float64, order="C")
        shape = tuple(len(ids) for _, ids in axes)
        if values.shape != shape:
            raise InputError(f"{name} has shape {values.shape}, expected {shape}")
        if (bad := _first_bad(values)) is not None:
            at = zip(axes, np.unravel_index(bad, shape), strict=True)
            place = " to ".join(f"{kind} {ids[int(i)]!r}" for (kind, ids), i in at)
            raise _value_error(f"the {name} of {place}", values.flat[bad])
        values.flags.writeable = False
        object.__setattr__(self, name, values)

    def _freeze_handoffs(self) -> None:
        given = sparse.coo_array(self.handoffs, dtype=np.float64)
        if given.shape != (self.n, self.n):
            raise InputError(f"handoffs have shape {given.shape}, expected {(self.n, self.n)}")
        if (bad := _first_bad(given.data)) is not None:
            source, target = self.cell_ids[given.row[bad]], self.cell_ids[given.col[bad]]
            raise _value_error(f"the handoff from {source!r} to {target!r}", given.data[bad])
        keep = (given.row != given.col) & (given.data > 0)
        kept = handoff_matrix(self.n, given.row[keep], given.col[keep], given.data[keep]).tocsr()
        kept.data.flags.writeable = False
        object.__setattr__(self, "handoffs", kept)

    def _check_positions(self) -> None:
        if self.per_distance is not None:
            if self.cabling is not None:
                raise InputError("cabling has both a matrix and per_distance; give one")
            if not 0 <= self.per_distance <= MAX_VALUE:
                raise _value_error("per_distance", self.per_distance)
        if self.positions is None:
            if self.per_distance is not None:
                raise InputError(
                    "per_distance cabling needs x, y or lat, lon on cells and switches"
                )
            return
        reach = (360, 90) if self.positions.geographic else (MAX_VALUE, MAX_VALUE)
        names = ("lon", "lat") if self.positions.geographic else ("x", "y")
        for kind, ids, points in (
            ("cell", self.cell_ids, self.positions.cells),
            ("switch", self.switch_ids, self.positions.switches),
        ):
            if points.shape != (len(ids), 2):
                raise InputError(f"{kind} positions have shape {points.shape}, not {(len(ids), 2)}")
            for i, axis in np.argwhere(np.abs(points) > reach)[:1]:
                raise InputError(
                    f"the {names[axis]} of {kind} {ids[i]!r} is {points[i, axis]:g}, "
                    f"outside ±{reach[axis]:g}"
                )
            if self.per_distance is not None:
                for i, _ in np.argwhere(np.isnan(points))[:1]:
                    raise InputError(f"per_distance cabling needs a position for {kind} {ids[i]!r}")


def handoff_matrix(n: int, source: ArrayLike, target: ArrayLike, cost: ArrayLike) -> sparse.sparray:
    """The `handoffs` of an instance from parallel lists; repeated pairs will add up."""
    pairs = (np.asarray(source, dtype=np.int32), np.asarray(target, dtype=np.int32))
    return sparse.coo_array((np.asarray(cost, dtype=np.float64), pairs), shape=(n, n))


def _check_ids(ids: Sequence[str], kind: str) -> None:
    if not ids:
        raise InputError(f"an instance needs at least one {kind}")
    if len(set(ids)) < len(ids):
        name, count = Counter(ids).most_common(1)[0]
        raise InputError(f"the {kind} id {name!r} is repeated ({count} times)")


def _first_bad(values: Floats) -> int | None:
    bad = np.flatnonzero(~((values >= 0) & (values <= MAX_VALUE)))
    return int(bad[0]) if bad.size else None


def _value_error(what: str, value: float) -> InputError:
    return InputError(f"{what} is {value:g}; it must be a number from 0 to {MAX_VALUE:g}")
