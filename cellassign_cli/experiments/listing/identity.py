"""Digests that say when two instances, or two versions of our code, are the same."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import cellassign_cli
from cellassign_cli.experiments.listing.imports import (
    ANY,
    Reading,
    module_file,
    read_source,
    with_parents,
)
from cellassign_cli.problem.instance import Instance
from cellassign_cli.solvers.registry import ALGORITHMS, module_of

PACKAGE = cellassign_cli.__name__

_BASE = Path(cellassign_cli.__file__).parent.parent
_SOLVE = f"{PACKAGE}.solvers.run"
_GENERATE = f"{PACKAGE}.problem.generators"
_EXPORTS = {
    f"{PACKAGE}.{name}": f"{PACKAGE}.{home}" for name, home in cellassign_cli._HOMES.items()
}
_NAMES_AND_MESSAGES = {
    PACKAGE,
    *(f"{PACKAGE}.{name}" for name in ("errors", "version", "solvers.registry")),
}


def digest(*parts: Any) -> str:
    """A short hash of values that JSON can hold, the same on every machine."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


def derive_seed(*parts: Any) -> int:
    """A seed that depends on `parts` alone."""
    return int(digest(*parts), 16) % 2**31


def content_digest(instance: Instance) -> str:
    """A hash of all that solvers see, so that neither names nor the file's layout count."""
    handoffs = instance.handoffs.sorted_indices()
    constraints = instance.constraints
    numbers = hashlib.sha256()
    arrays = [instance.volume, instance.capacity, handoffs.indptr, handoffs.indices, handoffs.data]
    if instance.cabling is not None:
        arrays.append(instance.cabling)
    elif instance.per_distance and instance.positions:
        arrays += [instance.positions.cells, instance.positions.switches]
    loads = instance.columns
    for column in range(1, len(loads.names)):
        if np.isfinite(loads.limit[:, column]).any():  # a load without a limit changes nothing
            arrays += [loads.use[:, column], loads.limit[:, column]]
    for array in (*arrays, instance.current_index):
        numbers.update(np.ascontiguousarray(array, dtype="<f8").tobytes())
    restrictions = constraints.restrictions()
    return digest(
        [instance.n, instance.m, numbers.hexdigest(), float(instance.per_distance or 0)],
        bool(instance.per_distance and instance.positions and instance.positions.geographic),
        sorted((int(cell), sorted(map(int, on))) for cell, on in restrictions.items()),
        sorted([int(cell) for cell in cells] for cells in constraints.members().values()),
        *_newer_parts(instance),
    )


def _newer_parts(instance: Instance) -> list[Any]:
    """Nothing for an instance without them, so that its runs keep their seeds."""
    loads = instance.columns
    parts: list[Any] = [
        {"use": use.tolist(), "floor": floor.tolist()}
        for use, floor in zip(loads.use.T, loads.floor.T, strict=True)
        if floor.any()
    ]
    if instance.unmeasured.any():
        parts.append({"unmeasured": np.flatnonzero(instance.unmeasured).tolist()})
    if instance.zone:
        parts.append({"zone": sorted(instance.zone.items())})
    return parts


def modules_of(algorithms: Iterable[str]) -> set[str]:
    """The modules of those among `algorithms` that are ours."""
    names = {name.casefold() for name in algorithms}
    return {
        module_of(key)
        for key, entry in ALGORITHMS.items()
        if names & {ANY, key, entry.label.casefold()}
    }


@cache
def solver_version(modules: frozenset[str], bound: bool) -> str:
    """A hash of `solve` and of an algorithm's `modules`, with all of ours that they import.

    `solve` reaches into an algorithm's folder only for a `bound`.
    """
    families = {".".join(module_of(key).split(".")[:3]) for key in ALGORITHMS}
    shared = _reached([_SOLVE], set() if bound else families)
    return digest(shared | _reached(modules, {_SOLVE}))[:12]


@cache
def generator_version() -> str:
    """A hash of the source that makes generated instances."""
    return digest(_reached([_GENERATE], set()))[:12]


def code_version() -> str:
    """A hash of all our source that can change a run's result."""
    return digest(solver_version(frozenset(modules_of([ANY])), True), generator_version())[:12]


def _reached(modules: Iterable[str], barred: set[str]) -> dict[str, str]:
    """The hash of each module of ours that these import, directly or not.

    Imports are not followed into the `barred` modules and packages.
    """
    found: dict[str, str] = {}
    waiting = [parent for module in modules for parent in with_parents(module)]
    while waiting:
        module = waiting.pop()
        module = _EXPORTS.get(module, module)
        if module in found or module in _NAMES_AND_MESSAGES or barred & {*with_parents(module)}:
            continue
        if reading := _reading(module):
            found[module] = reading.digest
            waiting += reading.modules
            if module != _SOLVE:  # which looks up the very algorithm that is being hashed
                waiting += modules_of(reading.algorithms)
    return found


@cache
def _reading(module: str) -> Reading | None:
    path = module_file(_BASE, module) if module.startswith(f"{PACKAGE}.") else None
    if path is None:
        return None
    return read_source(path.read_bytes(), ".".join(path.parent.relative_to(_BASE).parts))
