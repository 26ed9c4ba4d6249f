"""From the text of an instance file to an `Instance`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.instance_handoffs import HandoffRows
from cellassign_cli.formats.json_text import parse_document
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
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import CELLS, VOLUME

NEWEST_VERSION = 3

_KEYS = ("name", "origin", "cells", "switches", "cabling", "handoffs", "format", "version")
_POSITION_KEYS = ("x", "y", "lat", "lon")
_CELL_KEYS = (*_POSITION_KEYS, "current", "pin", "allowed", "group", "loads", "measured")
_SWITCH_KEYS = (*_POSITION_KEYS, "limits", "floors")


class _Sites(Entries):
    """The cells or the switches, with the index of each id."""

    def __init__(
        self, kind: str, name: str, entries: Any, amount: str, more: Sequence[str]
    ) -> None:
        super().__init__(name, entries, ("id", amount), more)
        self.kind, self.id = kind, tuple(self.ids("id"))
        self.index = dict(zip(self.id, range(len(self)), strict=True))
        if len(self.index) < len(self):
            i, name = next((i, name) for i, name in enumerate(self.id) if self.index[name] != i)
            places = f"entries {i + 1} and {self.index[name] + 1} of the list"
            raise InputError(f"the {kind} id {name!r} is repeated ({places})")

    def find(self, name: str, place: str) -> int:
        if name not in self.index:
            raise self.unknown(name, place)
        return self.index[name]

    def unknown(self, name: str, place: str) -> InputError:
        hint = suggestion(name, self.id[:20_000])
        return InputError(f"{place} names the unknown {self.kind} {name!r}{hint}")


def parse_instance(text: str, default_name: str) -> Instance:
    """Build the instance that a JSON text describes."""
    document = parse_document(text, "instance", NEWEST_VERSION, {"handoffs": HandoffRows})
    check_keys(document, _KEYS, "the instance")
    for key in (key for key in ("cells", "switches") if key not in document):
        raise InputError(f"the instance has no {key!r}")
    cells = _Sites("cell", "cells", document["cells"], "volume", _CELL_KEYS)
    switches = _Sites("switch", "switches", document["switches"], "capacity", _SWITCH_KEYS)
    loads = cells.names("loads")
    limits = switches.names("limits")
    floors = switches.names("floors")
    check_size(len(cells), len(switches), len({*loads, *limits, *floors} - {CELLS, VOLUME}))
    if not isinstance(rows := document.get("handoffs"), HandoffRows):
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
        origin=checked(document.get("origin"), dict, "origin") or {},
    )


def _cabling(given: dict[str, Any], cells: _Sites, switches: _Sites) -> dict[str, Any]:
    check_keys(given, ("matrix", "per_distance"), "cabling")
    fields: dict[str, Any] = {}
    if (rows := checked(given.get("matrix"), list, "cabling.matrix")) is not None:
        fields["cabling"] = _matrix(rows, cells, len(switches))
    if (price := given.get("per_distance")) is not None:
        fields["per_distance"] = numbers([price], lambda _: "cabling.per_distance").item()
    return fields


def _matrix(rows: list[Any], cells: _Sites, m: int) -> Floats:
    def read(i: int) -> Floats:
        if len(rows[i]) != m:
            raise InputError(
                f"cabling.matrix[{i}] (cell {cells.id[i]!r}) has {len(rows[i])} values; "
                f"it needs {m}, one for each switch"
            )
        return numbers(rows[i], lambda k: f"cabling.matrix[{i}][{k}]")

    check_types(rows, list, lambda i: f"cabling.matrix[{i}]")
    if len(rows) != (n := len(cells)):
        raise InputError(f"cabling.matrix has {len(rows)} rows; it needs {n}, one for each cell")
    return np.array([*map(read, range(n))])


def _positions(cells: _Sites, switches: _Sites) -> Positions | None:
    n = len(cells)

    def name(i: int) -> str:
        return f"cell {cells.id[i]!r}" if i < n else f"switch {switches.id[i - n]!r}"

    found = []
    for keys in (("x", "y"), ("lon", "lat")):
        points = np.column_stack([np.r_[cells.numbers(key), switches.numbers(key)] for key in keys])
        known = ~np.isnan(points)
        for i, axis in np.argwhere(known & ~known[:, ::-1])[:1]:
            raise InputError(f"{name(i)} has {keys[axis]} but no {keys[1 - axis]}")
        if known.any():
            found.append((name(int(known[:, 0].argmax())), points, keys[0] == "lon"))
    if len(found) == 2:
        raise InputError(
            f"{found[0][0]} has x, y and {found[1][0]} has lat, lon; use one kind of position"
        )
    return next((Positions(at[:n], at[n:], geographic) for _, at, geographic in found), None)


def _constraints(cells: _Sites, switches: _Sites) -> Constraints:
    pin, allowed = {}, {}
    for i, name in cells.given_ids("pin").items():
        pin[i] = switches.find(name, f"the pin of cell {cells.id[i]!r}")
    for i, names in cells.id_lists("allowed").items():
        place = f"the allowed list of cell {cells.id[i]!r}"
        allowed[i] = tuple(switches.find(name, place) for name in dict.fromkeys(names))
    return Constraints(pin, allowed, cells.given_ids("group"))
