"""Finding which of some known things a label means, letter for letter or by its id key."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cellassign_cli.formats.tables.common.ids import (
    are_hexadecimal,
    id_key,
    is_hexadecimal,
    loose_key,
)

# What stands in place of an index where a label has none.
UNKNOWN = -1
BLANK = -2
UNCLEAR = -3  # several fit
FOREIGN = -4  # the id of a listed cell, in a row that shows that another cell is meant


@dataclass(frozen=True, eq=False)
class Naming:
    """One way to name the known things, such as by id or by name: a label for each, or "".

    `header` is that of the column which the labels come from. With `are_identities`, a label may
    be an ECI or NCI, or the site and local id that make one.
    """

    labels: Sequence[str]
    header: str = ""
    are_identities: bool = False

    @cached_property
    def by_label(self) -> dict[str, int]:
        """The index of each label, or `UNCLEAR` if several have it."""
        return _indexed(self.labels)

    @cached_property
    def _keys(self) -> list[str]:
        return [id_key(label) if label else "" for label in self.labels]

    @cached_property
    def _by_key(self) -> dict[str, int]:
        return _indexed(self._keys)

    @cached_property
    def _by_loose_key(self) -> dict[str, int]:
        return _indexed(list(map(loose_key, self._keys)))

    @cached_property
    def _are_codes(self) -> bool:
        return are_hexadecimal(self.by_label)

    def find(self, written: str, key: str | None = None) -> int:
        """The index for a label, however it is spelt. `key` spares working out its id key."""
        if written in self.by_label:
            return self.by_label[written]
        key = key or id_key(written)
        if key in self._by_key or key.isdecimal():  # a whole number has no looser form
            return self._by_key.get(key, UNKNOWN)
        index = self._by_loose_key.get(loose_key(key), UNKNOWN)
        if index == UNKNOWN or not is_hexadecimal(written):
            return index
        is_another_code = index >= 0 and are_hexadecimal([written, self.labels[index]])
        return UNKNOWN if is_another_code or self._are_codes else index


def _indexed(labels: Sequence[str]) -> dict[str, int]:
    index = dict(zip(labels, range(len(labels)), strict=True))
    if len(index) < len(labels):
        index |= {label: UNCLEAR for label, count in Counter(labels).items() if count > 1}
    index.pop("", None)
    return index
