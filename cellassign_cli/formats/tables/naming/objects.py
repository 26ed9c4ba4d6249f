"""Fields that hold several values, such as 'Local cell name=A, Target Cell Name=B'."""

import re
from collections import Counter
from collections.abc import Container

from cellassign_cli.formats.tables.grid import Coded
from cellassign_cli.formats.tables.values import Value, text

_KEY = re.compile(r"(?:^|[,;:/|，；])\s*([^\W\d][^=,;:/|，；]{0,60})=")
_STEP = re.compile(r"(?:^|/)([A-Z]{3,12})-")  # a distinguished name: PLMN-PLMN/MRBTS-5/LNCEL-1
_JOINT = re.compile(r" ?(?:-+>|=>|→|\bto\b|[-_>|/:;,]+) ?| ")
_MOST_KEYS = 40


def unfold(column: Coded[Value]) -> list[tuple[str, Coded[Value]]]:
    """The header and the values of each key; nothing unless most values are object strings."""
    sample = list(filter(None, map(text, column.values[:: len(column.values) // 50 + 1])))
    for key, least in ((_KEY, 1), (_STEP, 3)):
        if 2 * sum(len(key.findall(value)) >= least for value in sample) > len(sample):
            break
    else:
        return []
    found: dict[tuple[str, int], list[Value]] = {}
    places: dict[tuple[str, ...], list[list[Value]]] = {}
    for i, value in enumerate(column.values):
        parts = key.split(str(value))
        if (keys := tuple(parts[1::2])) not in places:
            places[keys] = _places(keys, found, len(column.values))
        for place, field in zip(places[keys], parts[2::2], strict=False):
            place[i] = field.strip()
    return [(name, column.renamed(fields)) for (name, _), fields in found.items()]


def _places(
    keys: tuple[str, ...], found: dict[tuple[str, int], list[Value]], size: int
) -> list[list[Value]]:
    """Where the values of these keys go. A key may come twice, once for each cell."""
    seen: Counter[str] = Counter()
    places = []
    for name in map(text, keys):
        seen[name] += 1
        if (name, seen[name]) not in found:
            if len(found) == _MOST_KEYS:
                break
            found[name, seen[name]] = [""] * size
        places.append(found[name, seen[name]])
    return places


def unpair(labels: Coded[str], known: Container[str]) -> list[Coded[Value]]:
    """The two cells of labels such as 'AA1-BB2' or 'AA1->BB2', if most start with a known one."""

    def halves(written: str) -> tuple[str, str]:
        splits = [
            (written[: m.start()], written[m.end() :]) for m in _JOINT.finditer(written[:200])
        ]
        fitting = [split for split in splits if split[0] in known]
        return max(
            fitting, key=lambda split: (split[1] in known, len(split[0])), default=(written, "")
        )

    sample = labels.values[:: len(labels.values) // 50 + 1]
    if 2 * sum(halves(written)[1] in known for written in sample) <= len(sample):
        return []
    return [labels.renamed(list(half)) for half in zip(*map(halves, labels.values), strict=True)]
