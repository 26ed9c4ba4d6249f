"""Finding the cell or switch that a field of a plan stands for."""

from collections.abc import Mapping
from typing import NamedTuple

from cellassign_cli.formats.spreadsheet_text import unescape_cell
from cellassign_cli.formats.tables.common.naming import UNKNOWN, Naming
from cellassign_cli.formats.tables.common.values import text
from cellassign_cli.problem.instance import Instance


class Reading(NamedTuple):
    """An assignment, and a note for each kind of thing that was repaired or skipped."""

    assignment: dict[str, str]
    notes: list[str]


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
        self._ids = list(called)
        self._naming = Naming(list(called.values()))
        self._escaped = escaped

    def exactly(self, field: str) -> str | None:
        """The id, if the field differs from it by no more than padding and an escape."""
        for form in (unescape_cell(field) if self._escaped else field, trimmed(field)):
            index = self._naming.by_label.get(form, UNKNOWN)
            if index >= 0:
                return self._ids[index]
        return None

    def find(self, field: str) -> str | None:
        """The id, also if it is spelt otherwise."""
        found = self.exactly(field)
        if found is not None or not field.strip():
            return found
        index = self._naming.find(text(trimmed(field)))
        return self._ids[index] if index >= 0 else None


class Known(NamedTuple):
    """What a table may call the cells (their ids, then their names if any), and the switches."""

    cells: list[Ids]
    switches: Ids

    @classmethod
    def of(cls, instance: Instance, escaped: bool) -> "Known":
        """Those of an instance; `escaped` is as in `Ids`."""
        cells = [Ids({cell: cell for cell in instance.cell_ids}, escaped)]
        names = cell_names(instance)
        if names:
            cells.append(Ids(names, escaped))
        return cls(cells, Ids({switch: switch for switch in instance.switch_ids}, escaped))


def non_ascii_words(instance: Instance) -> set[str]:
    """The ids and names that show the code page of a plan."""
    words = (*instance.cell_ids, *instance.switch_ids, *cell_names(instance).values())
    return {word for word in words if not word.isascii()}


def trimmed(field: str) -> str:
    """A field without padding or an escape."""
    return unescape_cell(field.strip())
