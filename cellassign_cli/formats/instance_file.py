"""Loading an instance in any format that we read, and saving it as JSON."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.instance_reader import parse_instance
from cellassign_cli.formats.json_text import compact, header, located, looks_like_json
from cellassign_cli.formats.public import load_public
from cellassign_cli.formats.text import read_text
from cellassign_cli.problem.instance import Instance


def load(path: str | Path) -> Instance:
    """Read an instance file, a handover file or a `.don` and `.cap` pair."""
    path = Path(path)
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if not looks_like_json(text) and path.suffix.lower() != ".json":
        return load_public(path, text)
    with located(path):
        return parse_instance(text, path.stem)


def save(instance: Instance, path: str | Path) -> None:
    """Write an instance file, with a line for each cell, switch and handoff."""
    document = {**header("instance"), "name": instance.name}
    if instance.origin:
        document["origin"] = dict(instance.origin)
    document |= {"cells": _cells(instance), "switches": _switches(instance)}
    if instance.cabling is not None:
        document["cabling"] = {"matrix": (row.tolist() for row in instance.cabling)}
    elif instance.per_distance is not None:
        document["cabling"] = {"per_distance": instance.per_distance}
    ids, pairs = instance.cell_ids, instance.handoffs.tocoo()
    rows = zip(pairs.row.tolist(), pairs.col.tolist(), pairs.data.tolist(), strict=True)
    document["handoffs"] = ([ids[i], ids[j], cost] for i, j, cost in rows)
    write_text(path, compact(document))


def _cells(instance: Instance) -> Iterator[dict[str, Any]]:
    rules, switches = instance.constraints, instance.switch_ids
    for i, (name, volume) in enumerate(zip(instance.cell_ids, instance.volume, strict=True)):
        cell = {"id": name, "volume": volume, **_position(instance, "cells", i)}
        if i in instance.current:
            cell["current"] = instance.current[i]
        if i in rules.pin:
            cell["pin"] = switches[rules.pin[i]]
        if i in rules.allowed:
            cell["allowed"] = [switches[k] for k in rules.allowed[i]]
        if i in rules.group:
            cell["group"] = rules.group[i]
        yield cell


def _switches(instance: Instance) -> Iterator[dict[str, Any]]:
    for k, name in enumerate(instance.switch_ids):
        yield {"id": name, "capacity": instance.capacity[k], **_position(instance, "switches", k)}


def _position(instance: Instance, kind: str, index: int) -> dict[str, float]:
    if instance.positions is None:
        return {}
    x, y = getattr(instance.positions, kind)[index].tolist()
    if math.isnan(x) or math.isnan(y):
        return {}
    return {"lat": y, "lon": x} if instance.positions.geographic else {"x": x, "y": y}
