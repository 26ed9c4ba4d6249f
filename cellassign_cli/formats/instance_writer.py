"""From an `Instance` to the bytes of an instance file, built a column at a time for speed."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from cellassign_cli.formats.json_text import encode, header
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import Instance

BATCH = 65_536  # rows

_FIRST_ROW = "\n    "
_NEXT_ROW = "," + _FIRST_ROW


def instance_bytes(instance: Instance) -> bytes:
    """JSON with a line for each cell, switch and handoff, in the oldest version that holds it."""
    out = io.BytesIO()
    out.writelines(part.encode("utf-8", "backslashreplace") for part in _parts(instance))
    return out.getvalue()


def _oldest_version(instance: Instance) -> int:
    if instance.zone:
        return 4
    if instance.floors or instance.measured is not None:
        return 3
    if instance.loads or instance.limits:
        return 2
    return 1


def _parts(instance: Instance) -> Iterator[str]:
    opening = header("instance", _oldest_version(instance))
    opening["name"] = instance.name
    if instance.origin:
        opening["origin"] = dict(instance.origin)
    ids = [encode(name) for name in instance.cell_ids]
    yield "{" + "".join(f'\n  "{key}": {encode(value)},' for key, value in opening.items())
    yield from _list('\n  "cells": ', _cells(instance, ids))
    yield from _list(',\n  "switches": ', _switches(instance))
    if instance.cabling is not None:
        rows = (encode(row.tolist()) for row in instance.cabling)
        yield from _list(',\n  "cabling": {"matrix": ', rows)
        yield "}"
    elif instance.per_distance is not None:
        yield f',\n  "cabling": {encode({"per_distance": instance.per_distance})}'
    yield from _list(',\n  "handoffs": ', _handoffs(instance, np.array(ids, dtype=object)))
    yield "\n}\n"


def _list(key: str, rows: Iterable[str]) -> Iterator[str]:
    """A JSON list with a line for each row. A row may be several, joined by `_NEXT_ROW`."""
    yield f"{key}["
    empty = True
    for row in rows:
        yield (_FIRST_ROW if empty else _NEXT_ROW) + row
        empty = False
    yield "]" if empty else "\n  ]"


def _cells(instance: Instance, ids: Sequence[str]) -> Iterator[str]:
    constraints = instance.constraints
    switch_ids = instance.switch_ids
    optional: dict[str, Mapping[int, object]] = {
        "current": instance.current,
        "pin": {cell: switch_ids[switch] for cell, switch in constraints.pin.items()},
        "allowed": {
            cell: [switch_ids[switch] for switch in switches]
            for cell, switches in constraints.allowed.items()
        },
        "group": constraints.group,
        "zone": instance.zone,
    }
    if instance.measured is not None:
        optional["measured"] = dict.fromkeys(np.flatnonzero(~instance.measured).tolist(), False)
    columns: list[Iterator[str]] = [
        (f', "volume": {volume!r}' for volume in instance.volume.tolist())
    ]
    if instance.loads:
        columns.append(_named("loads", instance.loads))
    if instance.positions:
        columns.append(_positions(instance.positions.cells, instance.positions.geographic))
    for key, values in optional.items():
        if values:
            columns.append(_optional(key, values, instance.n))
    return _objects(ids, columns)


def _switches(instance: Instance) -> Iterator[str]:
    columns: list[Iterator[str]] = [
        (f', "capacity": {capacity!r}' for capacity in instance.capacity.tolist())
    ]
    if instance.limits:
        columns.append(_named("limits", instance.limits))
    if instance.floors:
        columns.append(_named("floors", instance.floors, omitted=0.0))
    if instance.positions:
        columns.append(_positions(instance.positions.switches, instance.positions.geographic))
    return _objects(map(encode, instance.switch_ids), columns)


def _objects(ids: Iterable[str], columns: Sequence[Iterator[str]]) -> Iterator[str]:
    """A column holds for each object a member with its leading comma, or nothing."""
    for members in zip(ids, *columns, strict=True):
        yield '{"id": ' + "".join(members) + "}"


def _optional(key: str, values: Mapping[int, object], n: int) -> Iterator[str]:
    for cell in range(n):
        yield f', "{key}": {encode(values[cell])}' if cell in values else ""


def _named(key: str, amounts: Mapping[str, Floats], omitted: float = math.inf) -> Iterator[str]:
    """The column of the loads, limits or floors. The value `omitted` stands for none."""
    names = [encode(name) for name in amounts]
    for row in zip(*(values.tolist() for values in amounts.values()), strict=True):
        pairs = zip(names, row, strict=True)
        members = ", ".join(f"{name}: {value!r}" for name, value in pairs if value != omitted)
        yield f', "{key}": {{{members}}}' if members else ""


def _positions(points: Floats, geographic: bool) -> Iterator[str]:
    for x, y in zip(*points.T.tolist(), strict=True):
        if math.isnan(x) or math.isnan(y):
            yield ""
        elif geographic:
            yield f', "lat": {y!r}, "lon": {x!r}'
        else:
            yield f', "x": {x!r}, "y": {y!r}'


def _handoffs(instance: Instance, ids: np.ndarray) -> Iterator[str]:
    """Batches of rows. A row is put together from three texts that are each made only once."""
    pairs = instance.handoffs.tocoo()
    openings = f"{_NEXT_ROW}[" + ids + ", "
    for start in range(0, pairs.nnz, BATCH):
        batch = slice(start, start + BATCH)
        costs, cost_of_row = np.unique(pairs.data[batch], return_inverse=True)
        endings = np.array([f", {cost!r}]" for cost in costs.tolist()], dtype=object)
        parts = [openings[pairs.row[batch]], ids[pairs.col[batch]], endings[cost_of_row]]
        yield "".join(np.column_stack(parts).ravel().tolist()).removeprefix(_NEXT_ROW)
