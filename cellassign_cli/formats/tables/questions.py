"""Asking which column plays a role, with flags that work when they are pasted."""

from collections.abc import Sequence
from dataclasses import dataclass

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.roles import LOAD
from cellassign_cli.formats.tables.table import Table

_MOST_OFFERED = 12
_OTHER_WAYS = {
    "volume": "give --volumes TABLE or --volume-from one|handoffs",
    "current": "give --switches TABLE in place of --headroom",
}


@dataclass
class Question:
    """`columns` are those to choose from, () for none. With no `reason`, their headers all fit."""

    table: Table
    role: str
    columns: Sequence[Column]
    reason: str = ""

    def __str__(self) -> str:
        table, role, name = self.table, self.role, self.role.removeprefix(LOAD)
        count = len({i for column in self.columns for i in column})
        opening = f"{table.where}: {self.reason or f'{count} headers could be {name!r}'}"
        other_way = _OTHER_WAYS.get(role) if self.reason and self._is_needed() else None
        offered = [*self.columns[:_MOST_OFFERED]]
        offered += [()] * (not self._is_needed() and not role.startswith(LOAD))
        flags = [(table.flag(role, column), self._about(column)) for column in offered]
        headers = listing([header[:60] for header in table.headers if header], 40)
        if not flags:
            return (
                f"{opening}; name it with {table.flag(role, 'HEADER')}"
                f"{f', or {other_way}' if other_way else ''}. "
                f"{f'The headers are {headers}' if headers else '#2 stands for the second column'}"
            )
        lines = [f"{flag:<36} ({about})" for flag, about in flags]
        if len(self.columns) > _MOST_OFFERED:
            lines.append(f"or another header: they are {headers}")
        lines += [f"or {other_way}"] * bool(other_way)
        return "\n    ".join([f"{opening}; add one of:", *lines])

    def error(self) -> InputError:
        """The question, to be raised."""
        return InputError(str(self))

    def _is_needed(self) -> bool:
        return any(self.role in roles for roles in self.table.wanted.needs)

    def _about(self, column: Column) -> str:
        if not column:
            return "no column: each row is one handover" if self.role == "count" else "no column"
        if len(column) > 1:
            return self.table.describe(column)
        examples = ", ".join(value[:24] for value in self.table.sample(column[0])[:3])
        return f"{self.table.describe(column)}: {examples or 'blank'}"


def unrecognised(table: Table, role: str, columns: Sequence[Column]) -> Question:
    """Ask for a needed role that no header fits. `columns` are those whose values would do."""
    cause = "no header is recognised as" if table.header_row else "there is no header row to show"
    return Question(table, role, columns, f"{cause} {role!r}")


def ask(questions: Sequence[Question]) -> None:
    """Raise all the questions as one. A column is offered only for the role with the fewest."""
    offered: set[tuple[int, int]] = set()
    for question in sorted(
        questions, key=lambda question: (bool(question.reason), len(question.columns))
    ):
        table = id(question.table)
        question.columns = [
            column for column in question.columns if offered.isdisjoint((table, i) for i in column)
        ]
        offered |= {(table, i) for column in question.columns for i in column}
    if questions:
        raise InputError("\n".join(dict.fromkeys(map(str, questions))))
