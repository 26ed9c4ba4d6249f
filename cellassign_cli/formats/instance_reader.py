"""From the text of an instance file to an `Instance`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count
from typing import Any

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.json_text import json_excerpt, parse_document
from cellassign_cli.formats.schema import (
    Entries,
    check_keys,
    check_types,
    checked,
    id_text,
    numbers,
)
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance, handoff_matrix
from cellassign_cli.problem.loads import CELLS, VOLUME

_ROW_LENGTH = 3  # from, to, cost
_COSTS = slice(2, None, _ROW_LENGTH)  # in the rows laid end to end

NEWEST_VERSION = 4

_KEYS = ("name", "origin", "cells", "switches", "cabling", "handoffs", "format", "version")
_POSITION_KEYS = ("x", "y", "lat", "lon")
_CELL_KEYS = (*_POSITION_KEYS, "current", "pin", "allowed", "group", "loads", "measured", "zone")
_SWITCH_KEYS = (*_POSITION_KEYS, "limits", "floors")

MOST_SUGGESTED_IDS = 20_000  # looking for a similar id among more would take seconds


class _Listed(Entries):
    """The cells or the switches, with the index of each id."""

    def __init__(
        self, kind: str, name: str, entries: Any, amount: str, optional: Sequence[str]
    ) -> None:
        super().__init__(name, entries, ("id", amount), optional)
        self.kind = kind
        self.id = tuple(self.ids("id"))
        self.index = dict(zip(self.id, range(len(self)), strict=True))
        if len(self.index) < len(self):
            self._refuse_repeated_id()

    def find(self, name: str, place: str) -> int:
        if name not in self.index:
            raise self.unknown(name, place)
        return self.index[name]

    def unknown(self, name: str, place: str) -> InputError:
        hint = suggestion(name, self.id[:MOST_SUGGESTED_IDS])
        return InputError(f"{place} names the unknown {self.kind} {name!r}{hint}")

    def _refuse_repeated_id(self) -> None:
        for first, name in enumerate(self.id):
            last = self.index[name]
            if last != first:
                places = f"entries {first + 1} and {last + 1} of the list"
                raise InputError(f"the {self.kind} id {name!r} is repeated ({places})")


def parse_instance(text: str, default_name: str) -> Instance:
    """Build the instance that a JSON text describes."""
    document = parse_document(text, "instance", NEWEST_VERSION, {"handoffs": HandoffRows})
    check_keys(document, _KEYS, "the instance")
    for key in ("cells", "switches"):
        if key not in document:
            raise InputError(f"the instance has no {key!r}")
    cells = _Listed("cell", "cells", document["cells"], "volume", _CELL_KEYS)
    switches = _Listed("switch", "switches", document["switches"], "capacity", _SWITCH_KEYS)
    loads = cells.names("loads")
    limits = switches.names("limits")
    floors = switches.names("floors")
    check_size(len(cells), len(switches), len({*loads, *limits, *floors} - {CELLS, VOLUME}))
    rows = document.get("handoffs")
    if not isinstance(rows, HandoffRows):
        rows = HandoffRows([checked(rows, list, "handoffs") or []])
    return Instance(
        name=checked(id_text(document.get("name")), str, "name") or default_name,
        cell_ids=cells.id,
        switch_ids=switches.id,
        volume=cells.numbers("volume"),
        capacity=switches.numbers("capacity"),
        loads={name: cells.named_numbers("loads", name, 0) for name in loads},
        limits={name: switches.named_numbers("limits", name, np.inf) for name in limits},
        floors={name: switches.named_numbers("floors", name, 0) for name in floors},
        measured=cells.flags("measured", default=True),
        handoffs=rows.matrix(cells.index, cells.unknown),
        **_cabling(checked(document.get("cabling"), dict, "cabling") or {}, cells, switches),
        positions=_positions(cells, switches),
        constraints=_constraints(cells, switches),
        current=cells.given_ids("current"),
        zone=cells.given_ids("zone"),
        origin=checked(document.get("origin"), dict, "origin") or {},
    )


def _cabling(given: dict[str, Any], cells: _Listed, switches: _Listed) -> dict[str, Any]:
    check_keys(given, ("matrix", "per_distance"), "cabling")
    fields: dict[str, Any] = {}
    rows = checked(given.get("matrix"), list, "cabling.matrix")
    if rows is not None:
        fields["cabling"] = _matrix(rows, cells, len(switches))
    price = given.get("per_distance")
    if price is not None:
        fields["per_distance"] = numbers([price], lambda _: "cabling.per_distance").item()
    return fields


def _matrix(rows: list[Any], cells: _Listed, m: int) -> Floats:
    def read(i: int) -> Floats:
        if len(rows[i]) != m:
            raise InputError(
                f"cabling.matrix[{i}] (cell {cells.id[i]!r}) has {len(rows[i])} values; "
                f"it needs {m}, one for each switch"
            )
        return numbers(rows[i], lambda k: f"cabling.matrix[{i}][{k}]")

    check_types(rows, list, lambda i: f"cabling.matrix[{i}]")
    n = len(cells)
    if len(rows) != n:
        raise InputError(f"cabling.matrix has {len(rows)} rows; it needs {n}, one for each cell")
    return np.array([read(i) for i in range(n)])


def _positions(cells: _Listed, switches: _Listed) -> Positions | None:
    def describe(row: int) -> str:
        if row < len(cells):
            return f"cell {cells.id[row]!r}"
        return f"switch {switches.id[row - len(cells)]!r}"

    def read_points(*keys: str) -> Floats:
        """A row for each cell, and then for each switch."""
        columns = [np.concatenate([cells.numbers(key), switches.numbers(key)]) for key in keys]
        points = np.column_stack(columns)
        known = ~np.isnan(points)
        halves = np.argwhere(known & ~known.all(axis=1, keepdims=True))
        if halves.size:
            row, given = halves[0]
            raise InputError(f"{describe(row)} has {keys[given]} but no {keys[1 - given]}")
        return points

    planar = read_points("x", "y")
    degrees = read_points("lon", "lat")
    with_planar = np.flatnonzero(~np.isnan(planar).any(axis=1))
    with_degrees = np.flatnonzero(~np.isnan(degrees).any(axis=1))
    if with_planar.size and with_degrees.size:
        raise InputError(
            f"{describe(with_planar[0])} has x, y and {describe(with_degrees[0])} has lat, lon; "
            "use one kind of position"
        )
    if not with_planar.size and not with_degrees.size:
        return None
    geographic = with_degrees.size > 0
    points = degrees if geographic else planar
    return Positions(
        cells=points[: len(cells)], switches=points[len(cells) :], geographic=geographic
    )


def _constraints(cells: _Listed, switches: _Listed) -> Constraints:
    pin = {}
    allowed = {}
    for i, name in cells.given_ids("pin").items():
        pin[i] = switches.find(name, f"the pin of cell {cells.id[i]!r}")
    for i, names in cells.id_lists("allowed").items():
        place = f"the allowed list of cell {cells.id[i]!r}"
        allowed[i] = tuple(switches.find(name, place) for name in dict.fromkeys(names))
    return Constraints(pin=pin, allowed=allowed, group=cells.given_ids("group"))


class HandoffRows:
    """The rows may come before the cells, so ids are numbered as met and looked up at the end.

    A fault waits until then too: the file may turn out to be of a newer version.
    """

    def __init__(self, batches: Iterable[list[Any]]) -> None:
        self._number: dict[str | int, int] = defaultdict(count().__next__)
        self._ends = [np.empty(0, dtype=np.int32)]  # the numbers of source and target, in turn
        self._costs = [np.empty(0)]
        self._fault: InputError | None = None
        first_row = 0
        for rows in batches:
            try:
                if not self._fault:
                    self._add(rows, first_row)
            except InputError as fault:
                self._fault = fault
            first_row += len(rows)

    def matrix(
        self, index: dict[str, int], unknown: Callable[[str, str], Exception]
    ) -> sparse.sparray:
        """The handoffs between the cells of `index`. `unknown(id, place)` is raised for others."""
        if self._fault:
            raise self._fault
        names = [id_text(name) for name in self._number]
        ends = np.concatenate(self._ends).reshape(-1, 2)
        cell_of_number = np.array([index.get(name, -1) for name in names], dtype=np.int32)
        missing = np.flatnonzero(cell_of_number < 0)
        if missing.size:
            row = (ends == missing[0]).any(axis=1).argmax()
            raise unknown(names[missing[0]], f"handoffs[{row}]")
        source, target = cell_of_number[ends].T
        return handoff_matrix(len(index), source, target, np.concatenate(self._costs))

    def _add(self, rows: list[Any], first_row: int) -> None:
        _check_shape(rows, first_row)
        # Slicing one flat list is much faster than taking each row apart.
        ends = list(chain.from_iterable(rows))
        costs = ends[_COSTS]
        del ends[_COSTS]
        check_types(ends, str, lambda i: f"handoffs[{first_row + i // 2}][{i % 2}]")
        self._costs.append(numbers(costs, lambda i: f"handoffs[{first_row + i}][2]"))
        self._ends.append(np.fromiter(map(self._number.__getitem__, ends), np.int32, len(ends)))


def _check_shape(rows: list[Any], first_row: int) -> None:
    if set(map(type, rows)) <= {list} and set(map(len, rows)) <= {_ROW_LENGTH}:
        return
    for number, row in enumerate(rows, first_row):
        if type(row) is not list or len(row) != _ROW_LENGTH:
            raise InputError(
                f"handoffs[{number}] must be [from, to, cost], not {json_excerpt(row)}"
            )
