"""From an `Instance` to the bytes of an instance file, built a column at a time for speed."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from cellassign_cli.formats.json_text import encode, header
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import Instance

BATCH = 65_536  # rows

_NEXT_ROW = ",\n    "


def instance_bytes(instance: Instance) -> bytes:
    """JSON with a line for each cell, switch and handoff, in the oldest version that holds it."""
    out = io.BytesIO()
    out.writelines(part.encode("utf-8", "backslashreplace") for part in _parts(instance))
    return out.getvalue()


def _oldest_version(instance: Instance) -> int:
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
    ids = [*map(encode, instance.cell_ids)]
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
    """A row may be several, joined by `_NEXT_ROW`."""
    yield f"{key}["
    lead, end = _NEXT_ROW.removeprefix(","), "]"
    for row in rows:
        yield lead + row
        lead, end = _NEXT_ROW, "\n  ]"
    yield end


def _cells(instance: Instance, ids: Sequence[str]) -> Iterator[str]:
    rules, switches = instance.constraints, instance.switch_ids
    optional: dict[str, Mapping[int, object]] = {
        "current": instance.current,
        "pin": {i: switches[k] for i, k in rules.pin.items()},
        "allowed": {i: [switches[k] for k in options] for i, options in rules.allowed.items()},
        "group": rules.group,
    }
    if instance.measured is not None:
        optional["measured"] = dict.fromkeys(np.flatnonzero(~instance.measured).tolist(), False)
    return _objects(
        ids,
        (f', "volume": {volume!r}' for volume in instance.volume.tolist()),
        *_named("loads", instance.loads),
        *_positions(instance, "cells"),
        *(_optional(key, values, instance.n) for key, values in optional.items() if values),
    )


def _switches(instance: Instance) -> Iterator[str]:
    return _objects(
        map(encode, instance.switch_ids),
        (f', "capacity": {capacity!r}' for capacity in instance.capacity.tolist()),
        *_named("limits", instance.limits),
        *_named("floors", instance.floors, omitted=0.0),
        *_positions(instance, "switches"),
    )


def _objects(ids: Iterable[str], *columns: Iterable[str]) -> Iterator[str]:
    """A column holds for each object a member with its leading comma, or nothing."""
    return (f'{{"id": {"".join(members)}}}' for members in zip(ids, *columns, strict=True))


def _optional(key: str, values: Mapping[int, object], n: int) -> Iterator[str]:
    return (f', "{key}": {encode(values[i])}' if i in values else "" for i in range(n))


def _named(
    key: str, amounts: Mapping[str, Floats], omitted: float = math.inf
) -> Iterator[Iterable[str]]:
    """The column of the loads, limits or floors, if there are any. `omitted` stands for none."""
    if amounts:
        names = [*map(encode, amounts)]
        rows = zip(*(values.tolist() for values in amounts.values()), strict=True)
        texts = (
            ", ".join(f"{name}: {v!r}" for name, v in zip(names, row, strict=True) if v != omitted)
            for row in rows
        )
        yield (text and f', "{key}": {{{text}}}' for text in texts)


def _positions(instance: Instance, kind: str) -> Iterator[Iterable[str]]:
    """The column of the positions, if there are any."""
    if at := instance.positions:
        form = ', "lat": {1!r}, "lon": {0!r}' if at.geographic else ', "x": {0!r}, "y": {1!r}'
        points = zip(*getattr(at, kind).T.tolist(), strict=True)
        yield ("" if math.isnan(x + y) else form.format(x, y) for x, y in points)


def _handoffs(instance: Instance, ids: np.ndarray) -> Iterator[str]:
    pairs, heads = instance.handoffs.tocoo(), f"{_NEXT_ROW}[" + ids + ", "
    for start in range(0, pairs.nnz, BATCH):
        batch = slice(start, start + BATCH)
        costs, which = np.unique(pairs.data[batch], return_inverse=True)  # counts often repeat
        tails = np.array([f", {cost!r}]" for cost in costs.tolist()], dtype=object)
        rows = np.column_stack([heads[pairs.row[batch]], ids[pairs.col[batch]], tails[which]])
        yield "".join(rows.ravel().tolist()).removeprefix(_NEXT_ROW)
