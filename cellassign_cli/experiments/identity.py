"""Digests that say when two instances, runs or versions of the code are the same."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cellassign_cli.problem.instance import Instance

_PACKAGE = Path(__file__).parent.parent
_DECIDES_RESULTS = ("problem/**/*.py", "solvers/**/*.py", "settings.py", "experiments/runs.py")


def digest(*parts: Any) -> str:
    """A short hash of values that JSON can hold, the same on every machine."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


def derive_seed(*parts: Any) -> int:
    """A seed that depends on `parts` alone."""
    return int(digest(*parts), 16) % 2**31


def content_digest(instance: Instance) -> str:
    """A hash of all that solvers see, so that neither names nor the file's layout count."""
    handoffs, rules = instance.handoffs.sorted_indices(), instance.constraints
    numbers = hashlib.sha256()
    arrays = [instance.volume, instance.capacity, handoffs.indptr, handoffs.indices, handoffs.data]
    if instance.cabling is not None:
        arrays.append(instance.cabling)
    elif instance.per_distance and instance.positions:
        arrays += [instance.positions.cells, instance.positions.switches]
    for array in (*arrays, instance.current_index):
        numbers.update(np.ascontiguousarray(array, dtype="<f8").tobytes())
    return digest(
        [instance.n, instance.m, numbers.hexdigest(), float(instance.per_distance or 0)],
        bool(instance.per_distance and instance.positions and instance.positions.geographic),
        sorted((int(cell), sorted(map(int, on))) for cell, on in rules.restrictions().items()),
        sorted([int(cell) for cell in cells] for cells in rules.members().values()),
    )


@cache
def code_version() -> str:
    """A hash of the source that can change a run's result."""
    paths = (path for pattern in _DECIDES_RESULTS for path in _PACKAGE.glob(pattern))
    return digest(*sorted(path.read_text(encoding="utf-8") for path in paths))[:12]
