"""Finding the cell or switch that a field of a plan stands for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from cellassign_cli.formats.spreadsheet_text import unescape_cell
from cellassign_cli.problem.instance import Instance

_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?(e[+-]?\d{1,3})?")


def cell_names(instance: Instance) -> dict[str, str]:
    """The names that `import` found beside the cells' ids, by id."""
    names = instance.origin.get("cell_names")
    if not isinstance(names, Mapping):
        return {}
    return {cell: names[cell] for cell in instance.cell_ids if isinstance(names.get(cell), str)}


class Ids:
    """Ids by what they are called: `42` may be what a spreadsheet made of `0042`.

    `called` maps each id to itself, or to its name. What fits two ids stands for neither.
    `escaped` says that the fields come from CSV, where formulas have an apostrophe in front.
    """

    def __init__(self, called: Mapping[str, str], escaped: bool) -> None:
        self._called, self._escaped = called, escaped
        self._exact = self._index(str)

    @cached_property
    def _by_outline(self) -> dict[Any, str]:
        return self._index(_outline)

    def _index(self, key: Callable[[str], Any]) -> dict[Any, str]:
        keys = [key(name) for name in self._called.values()]
        count = Counter(keys)
        return {k: found for k, found in zip(keys, self._called, strict=True) if count[k] == 1}

    def exactly(self, field: str) -> str | None:
        """The id, if the field differs from it by no more than padding and an escape."""
        for form in (unescape_cell(field) if self._escaped else field, trimmed(field)):
            if form in self._exact:
                return self._exact[form]
        return None

    def find(self, field: str) -> str | None:
        """The id, also if a spreadsheet has altered it."""
        found = self.exactly(field)
        if found is None and (text := trimmed(field)):
            return self._by_outline.get(_outline(text))
        return found


def trimmed(field: str) -> str:
    """A field without padding or an escape."""
    return unescape_cell(field.strip())


def _outline(name: str) -> str | Decimal:
    """What is left of an id whatever a spreadsheet does to it."""
    folded = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return Decimal(folded.replace(",", ".")) if _NUMBER.fullmatch(folded) else folded
