"""The public benchmark formats: lists of numbers, told apart by name or by length.

- A handover file holds n, m, the capacity, n volumes and an n×n handoff matrix.
- `NAME.don` holds n, m, an n×m cabling matrix and the handoff matrix, and `NAME.cap` holds
  n volumes and m capacities.
- One of Elloumi's task-assignment files, `NAME.dat`, holds n, m, an m×n cabling matrix, the cost
  of parting each pair (the upper triangle, row by row), n volumes and m capacities.
"""

import re
from pathlib import Path

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError
from cellassign_cli.formats.json_text import located
from cellassign_cli.formats.text import read_text
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import Instance

_PARTNER = {".don": ".cap", ".cap": ".don"}
_WORD = re.compile(r"\S+")


def partner(path: Path) -> Path | None:
    """The other file of a `.don` and `.cap` pair."""
    suffix = _PARTNER.get(path.suffix.lower())
    if suffix is None:
        return None
    usual = path.with_suffix(suffix)
    capitals = path.with_suffix(suffix.upper())
    return capitals if capitals.exists() and not usual.exists() else usual


def numbered_ids(letter: str, count: int) -> tuple[str, ...]:
    """The ids for a format that has none, such as c1, c2, ..."""
    return tuple(f"{letter}{number}" for number in range(1, count + 1))


def load_public(path: Path, text: str) -> Instance:
    """Read a single file, or either file of a pair. `text` is the content of `path`."""
    other = partner(path)
    if other is None:
        with located(path):
            return _single_file(path, _numbers(text))
    if not other.exists():
        raise InputError(f"{path}: the other half of this instance, {other}, is missing")
    texts = {path: text, other: read_text(other)}
    don, cap = (path, other) if path.suffix.lower() == ".don" else (other, path)
    with located(don):
        costs = _numbers(texts[don])
        n, m = _size(costs)
        _, cabling, handoffs = _split(costs, {"sizes": 2, "cabling": n * m, "handoffs": n * n})
    with located(cap):
        volume, capacity = _split(_numbers(texts[cap]), {"volumes": n, "capacities": m})
    with located(f"{don} and {cap.name}"):
        return _instance(path.stem, volume, capacity, handoffs, cabling.reshape(n, m))


def _single_file(path: Path, numbers: Floats) -> Instance:
    """The count of numbers tells the format. Where that fits none or two, the name decides."""
    n, m = _size(numbers)
    handover = {"sizes": 2, "capacity": 1, "volumes": n, "handoffs": n * n}
    tasks = {"sizes": 2, "cabling": m * n, "pairs": n * (n - 1) // 2, "volumes": n, "capacities": m}
    if numbers.size != sum(handover.values()):
        is_dat = path.suffix.lower() == ".dat"
        if numbers.size == 2 + n * m + n * n and not is_dat:
            raise InputError(
                "this looks like a .don file; name it NAME.don, with NAME.cap beside it"
            )
        if numbers.size == sum(tasks.values()) or is_dat:
            return _task_assignment(path.stem if is_dat else path.name, numbers, tasks)
    _, capacity, volume, handoffs = _split(numbers, handover, "; a METIS graph needs --switches K")
    return _instance(path.name, volume, capacity.repeat(m), handoffs, cabling=None)


def _task_assignment(name: str, numbers: Floats, parts: dict[str, int]) -> Instance:
    """Tasks are cells, and processors are switches. A parted pair is paid for once."""
    _, cabling, pairs, volume, capacity = _split(numbers, parts, ", as in a task-assignment file")
    n = volume.size
    handoffs = np.zeros((n, n))
    handoffs[np.triu_indices(n, k=1)] = pairs
    return _instance(name, volume, capacity, handoffs, cabling.reshape(capacity.size, n).T)


def _instance(
    name: str, volume: Floats, capacity: Floats, handoffs: Floats, cabling: Floats | None
) -> Instance:
    return Instance(
        name=name,
        cell_ids=numbered_ids("c", volume.size),
        switch_ids=numbered_ids("s", capacity.size),
        volume=volume,
        capacity=capacity,
        handoffs=sparse.csr_array(handoffs.reshape(volume.size, volume.size)),
        cabling=cabling,
    )


def _numbers(text: str) -> Floats:
    return np.fromiter(map(_number, _WORD.finditer(text)), dtype=np.float64)


def _number(word: re.Match[str]) -> float:
    try:
        return float(word[0])
    except ValueError:
        before = word.string[: word.start()]
        line = before.count("\n") + 1
        column = len(before) - before.rfind("\n")
        hint = ""
        if not before.strip():
            hint = (
                "; an instance is a JSON file, a handover, .don or .dat file, or a METIS graph "
                "(`cellassign import` makes one from tables)"
            )
        elif re.fullmatch(r"\d+,\d+", word[0]):
            hint = "; use a decimal point, and spaces between numbers"
        raise InputError(
            f"line {line}, column {column}: {word[0][:40]!r} is not a number{hint}"
        ) from None


def _size(numbers: Floats) -> tuple[int, int]:
    if numbers.size < 2 or not all(count >= 1 and count.is_integer() for count in numbers[:2]):
        raise InputError("the first two numbers must be the counts of cells and of switches")
    n, m = map(int, numbers[:2])
    check_size(n, m)
    return n, m


def _split(numbers: Floats, parts: dict[str, int], hint: str = "") -> list[Floats]:
    if numbers.size != sum(parts.values()):
        layout = ", ".join(f"{count:,} for the {name}" for name, count in parts.items())
        raise InputError(
            f"found {numbers.size:,} numbers but expected {sum(parts.values()):,}: {layout}{hint}"
        )
    return np.split(numbers, np.cumsum(list(parts.values()))[:-1])
