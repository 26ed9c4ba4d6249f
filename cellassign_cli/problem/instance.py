"""The network to be planned (section 2.1 of the paper)."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.limits import MAX_VALUE, check_size
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.checks import check_ids, check_points, first_bad, frozen, value_error
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.loads import CELLS, VOLUME, Columns, check_names, columns

NEW = -1  # in `Instance.current_index`: the cell has no switch today
RETIRED = -2  # its switch of today is not among the instance's switches


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Cells, switches and costs. Immutable, and valid once built.

    `handoffs[i, j]` is the directed cost h_ij. Cabling comes from `cabling` (cells × switches),
    or from `per_distance` and `positions`, or is zero. `current` maps a cell's index to the id
    of its switch today. `origin` records how the instance was made. `loads` holds further named
    loads of the cells, and `limits` what each switch may carry of them or of `cells`, the count of
    its cells; an infinite limit is none.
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
    loads: Mapping[str, Floats] = field(default_factory=dict)
    limits: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cells, switches = ("cell", self.cell_ids), ("switch", self.switch_ids)
        check_size(self.n, self.m, len({*self.loads, *self.limits} - {CELLS}))
        check_ids(*cells)
        check_ids(*switches)
        check_names(self.loads, self.limits)
        self._set(volume=frozen("volume", self.volume, cells))
        self._set(loads={key: frozen(f"{key!r} load", v, cells) for key, v in self.loads.items()})
        self._freeze_limits(self.capacity, self.limits)
        if self.cabling is not None:
            self._set(cabling=frozen("cabling", self.cabling, cells, switches))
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

    @cached_property
    def columns(self) -> Columns:
        """Every load with its limits. Column 0 is volume against capacity."""
        return columns(self.volume, self.capacity, self.loads, self.limits)

    def with_limits(self, limits: Mapping[str, ArrayLike]) -> "Instance":
        """A copy in which each named limit is one value for all switches, or a value for each.

        The limit on `volume` is the capacity.
        """
        known = [*dict.fromkeys([*self.columns.names, CELLS])]
        for name in (name for name in limits if name not in known):
            hint = suggestion(name, known) or f"; the loads are {listing(known)}"
            raise InputError(f"there is no load {name!r} to limit{hint}")
        given = {name: v if np.ndim(v) else np.full(self.m, v) for name, v in limits.items()}
        changed = copy.copy(self)
        del vars(changed)["columns"]
        capacity = given.pop(VOLUME, self.capacity)
        changed._freeze_limits(capacity, {**self.limits, **given})
        return changed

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

    def _set(self, **fields: Any) -> None:
        vars(self).update(fields)

    def _freeze_limits(self, capacity: ArrayLike, limits: Mapping[str, ArrayLike]) -> None:
        switches = "switch", self.switch_ids
        kept = {
            key: frozen(f"{key!r} limit", v, switches, endless=True) for key, v in limits.items()
        }
        self._set(capacity=frozen("capacity", capacity, switches))
        self._set(limits={name: most for name, most in kept.items() if np.isfinite(most).any()})

    def _freeze_handoffs(self) -> None:
        given = sparse.coo_array(self.handoffs, dtype=np.float64)
        if given.shape != (self.n, self.n):
            raise InputError(f"handoffs have shape {given.shape}, expected {(self.n, self.n)}")
        if (bad := first_bad(given.data)) is not None:
            source, target = self.cell_ids[given.row[bad]], self.cell_ids[given.col[bad]]
            raise value_error(f"the handoff from {source!r} to {target!r}", given.data[bad])
        keep = (given.row != given.col) & (given.data > 0)
        kept = handoff_matrix(self.n, given.row[keep], given.col[keep], given.data[keep]).tocsr()
        kept.data.flags.writeable = False
        self._set(handoffs=kept)

    def _check_positions(self) -> None:
        if self.per_distance is not None:
            if self.cabling is not None:
                raise InputError("cabling has both a matrix and per_distance; give one")
            if not 0 <= self.per_distance <= MAX_VALUE:
                raise value_error("per_distance", self.per_distance)
        if self.positions is None:
            if self.per_distance is not None:
                raise InputError(
                    "per_distance cabling needs x, y or lat, lon on cells and switches"
                )
            return
        at, needed = self.positions, self.per_distance is not None
        check_points(at.cells, ("cell", self.cell_ids), at.geographic, needed)
        check_points(at.switches, ("switch", self.switch_ids), at.geographic, needed)


def handoff_matrix(n: int, source: ArrayLike, target: ArrayLike, cost: ArrayLike) -> sparse.sparray:
    """The `handoffs` of an instance from parallel lists; repeated pairs will add up."""
    pairs = (np.asarray(source, dtype=np.int32), np.asarray(target, dtype=np.int32))
    return sparse.coo_array((np.asarray(cost, dtype=np.float64), pairs), shape=(n, n))
