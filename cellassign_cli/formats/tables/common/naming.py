"""Finding which of some known things a label means, letter for letter or by its id key."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cellassign_cli.formats.tables.common.ids import id_key

# What stands in place of an index where a label has none.
UNKNOWN = -1
BLANK = -2
UNCLEAR = -3  # several fit
FOREIGN = -4  # the id of a listed cell, in a row that shows that another cell is meant


@dataclass(frozen=True, eq=False)
class Naming:
    """One way to name the known things, such as by id or by name: a label for each, or "".

    `header` is that of the column which the labels come from.
    """

    labels: Sequence[str]
    header: str = ""

    @cached_property
    def by_label(self) -> dict[str, int]:
        """The index of each label, or `UNCLEAR` if several have it."""
        return _indexed(self.labels)

    @cached_property
    def _by_key(self) -> dict[str, int]:
        return _indexed([id_key(label) if label else "" for label in self.labels])

    def find(self, written: str, key: str | None = None) -> int:
        """The index for a label, however it is spelt. `key` spares working out its id key."""
        if written in self.by_label:
            return self.by_label[written]
        return self._by_key.get(key or id_key(written), UNKNOWN)


def _indexed(labels: Sequence[str]) -> dict[str, int]:
    index = dict(zip(labels, range(len(labels)), strict=True))
    if len(index) < len(labels):
        index |= {label: UNCLEAR for label, count in Counter(labels).items() if count > 1}
    index.pop("", None)
    return index
