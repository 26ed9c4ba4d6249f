"""The network to be planned (section 2.1 of the paper)."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.errors import InputError, counted, listing, shortened, suggestion
from cellassign_cli.limits import MAX_VALUE, check_size
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.checks import (
    Axis,
    aligned_costs,
    check_ids,
    check_points,
    first_bad,
    frozen,
    value_error,
)
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.display import amount, html_table, some_names
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.loads import CELLS, SITES, VOLUME, Columns, check_names, columns
from cellassign_cli.problem.switch_changes import retire, split

if TYPE_CHECKING:
    import pandas as pd

NEW = -1  # in `Instance.current_index`: the cell has no switch today
RETIRED = -2  # its switch of today is not among the instance's switches


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """A network of n cells and m switches, with its costs and rules.

    `load`, `generate` and `import_tables` make one, or it can be built from arrays. It is
    immutable, and valid once built: a wrong field raises `InputError`. Arrays follow the order of
    `cell_ids` and `switch_ids`.

    Attributes:
        name: What summaries and figures call it.
        cell_ids: The id of each cell.
        switch_ids: The id of each switch.
        volume: The traffic of each cell, of shape (n,).
        capacity: The most volume that each switch may carry, of shape (m,).
        handoffs: A sparse (n, n) matrix. Entry i, j is the directed cost h_ij, which is paid if
            cells i and j are on different switches.
        cabling: The cost of each cell on each switch, of shape (n, m). With neither this nor
            `per_distance`, cabling is free.
        per_distance: In place of `cabling`: its cost per unit of distance between `positions`.
        positions: Where the cells and switches stand.
        constraints: Pins, allowed lists and groups.
        current: The id of each cell's switch today, by the cell's index. A new cell has no entry.
        origin: A record of how the instance was made.
        loads: Further loads of the cells, such as paging, by name, each of shape (n,).
        limits: The most that each switch may carry of a load or of `cells`, the count of its
            cells, by name, each of shape (m,). An infinite limit is none.
        floors: The least that each switch must carry, of those or of `volume`.
        measured: For each cell, whether all its handoffs are known. None if that holds for all.
        zone: The name of a cell's zone, such as the polygon that it lies in, by the cell's index.
        kept: The ids of the switches that the rule `keep` has closed to all but their own cells.
        is_zoned: Whether the rule `within_zones` has been written into the allowed lists.
        retired: The switches that `with_retired` has removed, each with the cabling cost that the
            cells had on it, of shape (n,). Today's cost includes that.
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
    floors: Mapping[str, Floats] = field(default_factory=dict)
    measured: Bools | None = None
    zone: Mapping[int, str] = field(default_factory=dict)
    kept: frozenset[str] = frozenset()
    is_zoned: bool = False
    retired: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        named_loads = {*self.loads, *self.limits, *self.floors} - {CELLS, VOLUME}
        check_size(self.n, self.m, len(named_loads))
        check_ids(self._cells)
        check_ids(self._switches)
        check_names(self.loads, self.limits, self.floors)
        self._freeze_loads()
        self._freeze_limits(self.capacity, self.limits)
        self._freeze_floors(self.floors)
        self._freeze_measured()
        if self.cabling is not None:
            self._set(cabling=frozen("cabling", self.cabling, self._cells, self._switches))
        self._freeze_handoffs()
        self._check_positions()
        self.constraints.validate(self.cell_ids, self.switch_ids)
        for name, by_cell in (("current", self.current), ("zone", self.zone)):
            if by_cell and not 0 <= min(by_cell) <= max(by_cell) < self.n:
                raise InputError(f"{name} uses a cell index outside 0 to {self.n - 1}")

    def __repr__(self) -> str:
        return f"<Instance {shortened(self.name)!r}: {self._size_text()}>"

    def _repr_html_(self) -> str:
        """The totals, and which of the optional data there are."""
        pairs = counted(self.handoffs.nnz, "pair")
        facts = {
            "Size": self._size_text(),
            "Volume": f"{amount(self.volume.sum())} of a capacity of {amount(self.capacity.sum())}",
            "Handoffs": f"{amount(self.handoffs.sum())} over {pairs}",
            "Cabling": "from a table" if self.has_cabling else "free",
        }
        if self.per_distance:
            facts["Cabling"] = f"{amount(self.per_distance)} per unit of distance"
        loads = {"Further loads": self.loads, "Limits on": self.limits, "Floors on": self.floors}
        cells = {
            "With a position": int(self.located.sum()),
            "With a switch today": len(self.current),
            "Unmeasured": int(self.unmeasured.sum()),
            "Pinned": len(self.constraints.pin),
            "With an allowed list": len(self.constraints.allowed),
            "In a group": len(self.constraints.group),
            "In a zone": len(self.zone),
        }
        facts |= {label: some_names(named) for label, named in loads.items() if named}
        facts |= {label: counted(count, "cell") for label, count in cells.items() if count}
        return html_table(f"Instance {shortened(self.name)}", facts)

    def loads_with_sites(self) -> Mapping[str, Floats]:
        """`loads`, and the built-in `sites` if that has a limit or a floor."""
        if SITES in self.loads or SITES not in {*self.limits, *self.floors}:
            return self.loads
        _, first_cells = np.unique(self.constraints.units(self.n), return_index=True)
        return {**self.loads, SITES: np.bincount(first_cells, minlength=self.n).astype(np.float64)}

    def _size_text(self) -> str:
        return f"{counted(self.n, 'cell')}, {counted(self.m, 'switch')}"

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
        """Each cell's switch today as an index, or -1 (`NEW`), or -2 (`RETIRED`)."""
        index = {name: k for k, name in enumerate(self.switch_ids)}
        today = np.full(self.n, NEW, dtype=np.int32)
        today[list(self.current)] = [index.get(name, RETIRED) for name in self.current.values()]
        return _read_only(today)

    @cached_property
    def previous_ids(self) -> tuple[str, ...]:
        """`switch_ids`, and then the retired switches that cells are on today."""
        return tuple(dict.fromkeys([*self.switch_ids, *self.current.values()]))

    @cached_property
    def previous_index(self) -> Ints:
        """Each cell's switch today as an index into `previous_ids`, or -1 (`NEW`)."""
        index = {name: k for k, name in enumerate(self.previous_ids)}
        today = self.current_index.copy()
        on_retired = np.flatnonzero(today == RETIRED).tolist()
        today[on_retired] = [index[self.current[cell]] for cell in on_retired]
        return _read_only(today)

    def on_switches(self, switch_ids: Collection[str]) -> Bools:
        """Which cells are on one of these switches today."""
        indices = [k for k, name in enumerate(self.switch_ids) if name in switch_ids]
        return np.isin(self.current_index, indices)

    @cached_property
    def unmeasured(self) -> Bools:
        """Which cells have handoffs that are not all known.

        A group is measured if any of its cells is, since a site often has an idle sector.
        """
        if self.measured is None:
            return _read_only(np.zeros(self.n, dtype=bool))
        unit = self.constraints.units(self.n)
        return _read_only(~np.isin(unit, unit[self.measured]))

    @cached_property
    def has_cabling(self) -> bool:
        """Whether cabling has a cost."""
        return bool(self.per_distance or (self.cabling is not None and self.cabling.any()))

    @property
    def has_costs(self) -> bool:
        """False for a bare cell list, on which every plan costs nothing."""
        return self.handoffs.nnz > 0 or self.has_cabling

    @cached_property
    def located(self) -> Bools:
        """Which cells have a position."""
        if self.positions is None:
            return _read_only(np.zeros(self.n, dtype=bool))
        return _read_only(~np.isnan(self.positions.cells.sum(axis=1)))

    @cached_property
    def columns(self) -> Columns:
        """Every load with its limits and floors. Column 0 is volume against capacity."""
        return columns(
            volume=self.volume,
            capacity=self.capacity,
            loads=self.loads_with_sites(),
            limits=self.limits,
            floors=self.floors,
        )

    def with_limits(self, limits: Mapping[str, ArrayLike]) -> "Instance":
        """A copy with other upper limits.

        Args:
            limits: By the name of a load, one value for all switches or a value for each, such as
                `{"cells": 250}`. The limit on `volume` is the capacity.

        Raises:
            InputError: There is no such load, or a value is wrong.
        """
        given = self._for_each_switch(limits, "to limit")
        capacity = given.pop(VOLUME, self.capacity)
        changed = self._copy_without_columns()
        changed._freeze_limits(capacity, {**self.limits, **given})
        return changed

    def with_floors(self, floors: Mapping[str, ArrayLike]) -> "Instance":
        """A copy with these lower limits, given as for `with_limits`. A floor of 0 is none."""
        given = self._for_each_switch(floors, "to set a floor on")
        changed = self._copy_without_columns()
        changed._freeze_floors({**self.floors, **given})
        return changed

    def with_cabling(self, cabling: "pd.DataFrame") -> "Instance":
        """A copy with these cabling costs in place of its own.

        Args:
            cabling: A row for each cell and a column for each switch, labelled by their ids, in
                any order. `DataFrame.pivot` makes it from a row for each pair.

        Raises:
            InputError: An id is missing, unknown or repeated, or a cost is missing or negative.
        """
        costs = aligned_costs(cabling, self._cells, self._switches)
        return replace(self, cabling=costs, per_distance=None, retired={})

    def with_retired(self, switch_id: str) -> "Instance":
        """A copy without this switch, whose cells must then move."""
        return retire(self, switch_id)

    def with_split(self, switch_id: str, new_id: str | None = None) -> "Instance":
        """A copy with a further switch, which comes last and has the same limits.

        A feasible plan shares this switch's cells between the two, and gives each at least 40% of
        their volume. Without a `new_id` it is called `ID-2`, or has the next free number.
        """
        return split(self, switch_id, new_id)

    def cabling_between(self, cells: np.ndarray, switches: np.ndarray) -> Floats:
        """The cabling cost c_ik for broadcast arrays of cell and switch indices."""
        if self.cabling is not None:
            return self.cabling[cells, switches]
        positions = self.positions
        if self.per_distance and positions:
            distance = positions.distance(positions.cells[cells], positions.switches[switches])
            return self.per_distance * distance
        return np.zeros(np.broadcast_shapes(cells.shape, switches.shape))

    def cabling_matrix(self) -> Floats:
        """A new array of every c_ik, built a switch at a time to spare memory."""
        matrix = np.empty((self.n, self.m))
        cells = np.arange(self.n)
        for switch in range(self.m):
            matrix[:, switch] = self.cabling_between(cells, np.array([switch]))
        return matrix

    @property
    def _cells(self) -> Axis:
        return Axis(kind="cell", ids=self.cell_ids)

    @property
    def _switches(self) -> Axis:
        return Axis(kind="switch", ids=self.switch_ids)

    def _set(self, **fields: Any) -> None:
        """Assign to fields while the instance is built, although it is frozen."""
        vars(self).update(fields)

    def _for_each_switch(self, given: Mapping[str, ArrayLike], aim: str) -> dict[str, ArrayLike]:
        """Refuse an unknown load, and repeat a single value for all switches."""
        known = list(dict.fromkeys([*self.columns.names, CELLS, SITES]))
        values = {}
        for name, value in given.items():
            if name not in known:
                hint = suggestion(name, known) or f"; the loads are {listing(known)}"
                raise InputError(f"there is no load {name!r} {aim}{hint}")
            values[name] = value if np.ndim(value) else np.full(self.m, value)
        return values

    def _copy_without_columns(self) -> "Instance":
        """A copy that shares the arrays, and works out `columns` anew when asked for them."""
        changed = copy.copy(self)
        vars(changed).pop("columns", None)
        return changed

    def _freeze_loads(self) -> None:
        self._set(volume=frozen("volume", self.volume, self._cells))
        loads = {
            name: frozen(f"{name!r} load", given, self._cells) for name, given in self.loads.items()
        }
        self._set(loads=loads)

    def _freeze_limits(self, capacity: ArrayLike, limits: Mapping[str, ArrayLike]) -> None:
        checked = {
            name: frozen(f"{name!r} limit", given, self._switches, may_be_infinite=True)
            for name, given in limits.items()
        }
        self._set(capacity=frozen("capacity", capacity, self._switches))
        self._set(limits={name: most for name, most in checked.items() if np.isfinite(most).any()})

    def _freeze_floors(self, floors: Mapping[str, ArrayLike]) -> None:
        checked = {
            name: frozen(f"{name!r} floor", given, self._switches) for name, given in floors.items()
        }
        self._set(floors={name: least for name, least in checked.items() if least.any()})

    def _freeze_measured(self) -> None:
        if self.measured is None:
            return
        measured = np.array(self.measured, dtype=bool)
        if measured.shape != (self.n,):
            raise InputError(f"measured has shape {measured.shape}, expected {(self.n,)}")
        self._set(measured=None if measured.all() else _read_only(measured))

    def _freeze_handoffs(self) -> None:
        given = sparse.coo_array(self.handoffs, dtype=np.float64)
        if given.shape != (self.n, self.n):
            raise InputError(f"handoffs have shape {given.shape}, expected {(self.n, self.n)}")
        bad = first_bad(given.data)
        if bad is not None:
            source = self.cell_ids[given.row[bad]]
            target = self.cell_ids[given.col[bad]]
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
        geographic = self.positions.geographic
        needed = self.per_distance is not None
        check_points(self.positions.cells, self._cells, geographic, needed)
        check_points(self.positions.switches, self._switches, geographic, needed)


def _read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def handoff_matrix(n: int, source: ArrayLike, target: ArrayLike, cost: ArrayLike) -> sparse.sparray:
    """The `handoffs` of an instance from parallel lists; repeated pairs will add up."""
    pairs = (np.asarray(source, dtype=np.int32), np.asarray(target, dtype=np.int32))
    return sparse.coo_array((np.asarray(cost, dtype=np.float64), pairs), shape=(n, n))
