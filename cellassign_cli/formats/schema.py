"""The types of the values in an instance file, and the wording of what is wrong with one.

Values are checked a column at a time: an object for each would take seconds and gigabytes on a
national network. A `Place` words where a column's value stands, and is called only for a fault.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from types import NoneType
from typing import Any, NoReturn

import numpy as np

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.json_text import json_excerpt
from cellassign_cli.problem.arrays import Bools, Floats

Place = Callable[[int], str]

_CALLED = {
    dict: "an object {...}",
    list: "a list [...]",
    float: "a number",
    str: "text",
    bool: "true or false",
}


def id_text(value: Any) -> Any:
    """An id that is written as a whole number means the same as its digits."""
    return str(value) if type(value) is int else value


def check_types(
    values: Sequence[Any], kind: type, place: Place, optional: bool = False
) -> set[type]:
    """Refuse a value of another kind, and return the types found. Ids and numbers may be `int`."""
    right = {kind}
    if kind in (float, str):
        right.add(int)
    if optional:
        right.add(NoneType)
    found = set(map(type, values))
    if not found <= right:
        _refuse(values, lambda value: type(value) not in right, place, _CALLED[kind])
    return found


def checked(value: Any, kind: type, place: str, optional: bool = True) -> Any:
    """One value, if it is of this kind."""
    check_types([value], kind, lambda _: place, optional)
    return value


def ids(values: Sequence[Any], place: Place, optional: bool = False) -> Sequence[Any]:
    """The values as text."""
    if int in check_types(values, str, place, optional):
        values = [*map(id_text, values)]
    if "" in values:
        _refuse(values, lambda value: value == "", place, "some text")
    if not _is_unicode("".join(filter(None, values))):
        _refuse(values, lambda value: not _is_unicode(value or ""), place, "valid Unicode text")
    return values


def numbers(values: Sequence[Any], place: Place, optional: bool = False) -> Floats:
    """The values as an array, with NaN for null."""
    types = check_types(values, float, place, optional)
    nulls = values.count(None) if NoneType in types else 0
    try:
        array = np.array(values, dtype=np.float64)
    except OverflowError:
        array = np.empty(0)
    if np.isfinite(array).sum() + nulls != len(values):
        _refuse(values, _is_not_finite, place, "a finite number")
    return array


def check_keys(keys: Iterable[str], known: Collection[str], place: str) -> None:
    """Refuse the first key that is not `known`."""
    for key in keys:
        if key not in known:
            hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"{place} has the unknown key {key!r}{hint}")


class Entries:
    """The list `cells` or `switches`, read by key."""

    def __init__(
        self, name: str, entries: Any, needed: Sequence[str], optional: Sequence[str]
    ) -> None:
        self._name = name
        self._needed = needed
        self._entries = checked(entries, list, name, optional=False)
        check_types(entries, dict, self._place)
        self._keys = set[str]().union(*entries)
        known = (*needed, *optional)
        if self._keys.difference(known):  # a misspelt key is also a missing one, and is the cause
            for i, entry in enumerate(entries):
                check_keys(entry, known, self._place(i))
        for key in needed:
            for i, entry in enumerate(entries):
                if key not in entry:
                    raise InputError(f"{self._place(i)} has no {key!r}")

    def __len__(self) -> int:
        return len(self._entries)

    def ids(self, key: str) -> Sequence[Any]:
        """Each entry's id under `key`, or None."""
        return ids(self._column(key), lambda i: self._place(i, key), key not in self._needed)

    def given_ids(self, key: str) -> dict[int, str]:
        """The same by index, for the entries that have one."""
        if key not in self._keys:
            return {}
        return {i: name for i, name in enumerate(self.ids(key)) if name}

    def numbers(self, key: str) -> Floats:
        """Each entry's number under `key`, or NaN."""
        if key not in self._keys:
            return np.full(len(self), np.nan)
        return numbers(self._column(key), lambda i: self._place(i, key), key not in self._needed)

    def flags(self, key: str, default: bool) -> Bools:
        """Each entry's truth value under `key`."""
        if key not in self._keys:
            return np.full(len(self), default)
        values = self._checked_column(key, bool)
        return np.array([default if value is None else value for value in values], dtype=bool)

    def id_lists(self, key: str) -> dict[int, Sequence[str]]:
        """By index, the list of ids of each entry that has one."""

        def read(i: int, names: list[Any]) -> Sequence[str]:
            return ids(names, lambda j: self._place(i, f"{key}[{j}]"))

        lists = enumerate(self._checked_column(key, list))
        return {i: read(i, names) for i, names in lists if names is not None}

    def names(self, key: str) -> list[str]:
        """The keys found in the entries' objects under `key`, in order."""
        objects = filter(None, self._checked_column(key, dict))
        return [*dict.fromkeys(name for named in objects for name in named)]

    def named_numbers(self, key: str, name: str, default: float) -> Floats:
        """Each entry's number `name` in its object under `key`."""
        values = [named.get(name) if named else None for named in self._column(key)]
        found = numbers(values, lambda i: self._place(i, f"{key}[{name!r}]"), optional=True)
        return np.where(np.isnan(found), default, found)

    def _column(self, key: str) -> list[Any]:
        return [entry.get(key) for entry in self._entries]

    def _checked_column(self, key: str, kind: type) -> list[Any]:
        values = self._column(key) if key in self._keys else []
        check_types(values, kind, lambda i: self._place(i, key), optional=True)
        return values

    def _place(self, i: int, key: str = "") -> str:
        """Such as `cells[2].volume (id 'C')`."""
        entry = self._entries[i]
        name = id_text(entry.get("id")) if isinstance(entry, dict) else None
        named = f" (id {name!r})" if name and isinstance(name, str) else ""
        member = f".{key}" if key else ""
        return f"{self._name}[{i}]{member}{named}"


def _refuse(
    values: Sequence[Any], bad: Callable[[Any], bool], place: Place, right: str
) -> NoReturn:
    i = next(i for i, value in enumerate(values) if bad(value))
    raise InputError(f"{place(i)} must be {right}, not {json_excerpt(values[i])}")


def _is_not_finite(value: float | None) -> bool:
    """`math.isfinite` would raise for a whole number that no float can hold."""
    return value is not None and not abs(value) <= sys.float_info.max


def _is_unicode(text: str) -> bool:
    """JSON can spell half of a surrogate pair, which no file can hold."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True
