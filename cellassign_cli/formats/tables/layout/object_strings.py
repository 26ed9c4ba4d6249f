"""Object strings: fields that hold several values, such as 'Local cell name=A, Cell ID=2'."""

import re
from collections import Counter
from dataclasses import replace

from cellassign_cli.formats.tables.common.headers import side_of
from cellassign_cli.formats.tables.common.values import Value, mostly, spread, text
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.read.grid import Coded

_KEY = re.compile(r"(?:^|[,;:/|，；])\s*([^\W\d][^=,;:/|，；]{0,60})=")
_STEP = re.compile(r"(?:^|/)([A-Z]{3,12})-")  # a distinguished name: PLMN-PLMN/MRBTS-5/LNCEL-1
_FEWEST_KEYS = {_KEY: 1, _STEP: 3}
_MOST_KEYS = 40
_VALUES_TRIED = 50
_SIDE_WORDS = {"from": "Source ", "to": "Target ", "": ""}

_Key = tuple[str, int]  # its name, and which of that name it is: one may come for each of two cells


def with_object_keys(table: Table) -> Table:
    """The table with a further column for each key of its object strings."""
    patterns = {index: _key_pattern(table.values(index)) for index in range(table.width)}
    found = {index: pattern for index, pattern in patterns.items() if pattern}
    added = []
    for index, pattern in found.items():
        # With an object for each end of a handover, the keys need the side of their column.
        side_word = _SIDE_WORDS[side_of(table.headers[index])] if len(found) > 1 else ""
        column = table.values(index)
        for (name, _), fields in _split(column.values, pattern).items():
            header = name if side_of(name) else side_word + name
            added.append((header, column.renamed(fields)))
    return replace(table.with_columns(added), object_strings=frozenset(found))


def _key_pattern(column: Coded[Value]) -> re.Pattern[str] | None:
    """The pattern of the keys, if most values of the column are object strings."""
    sample = list(filter(None, map(text, spread(column.values, _VALUES_TRIED))))
    for pattern, fewest in _FEWEST_KEYS.items():
        if mostly([len(pattern.findall(value)) >= fewest for value in sample]):
            return pattern
    return None


def _split(values: list[Value], pattern: re.Pattern[str]) -> dict[_Key, list[Value]]:
    """For each key, what it is in each of the values."""
    fields_of: dict[_Key, list[Value]] = {}
    columns_for: dict[tuple[str, ...], list[list[Value]]] = {}  # most values have the same keys
    for place, value in enumerate(values):
        _, *pieces = pattern.split(str(value))
        names = tuple(pieces[::2])
        if names not in columns_for:
            keys = _numbered(names)
            for key in keys:
                if key not in fields_of and len(fields_of) < _MOST_KEYS:
                    fields_of[key] = [""] * len(values)
            columns_for[names] = [fields_of.get(key, []) for key in keys]
        for column, field in zip(columns_for[names], pieces[1::2], strict=True):
            if column:
                column[place] = field.strip()
    return fields_of


def _numbered(names: tuple[str, ...]) -> list[_Key]:
    seen: Counter[str] = Counter()
    keys = []
    for name in map(text, names):
        seen[name] += 1
        keys.append((name, seen[name]))
    return keys
