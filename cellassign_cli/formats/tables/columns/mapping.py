"""The result of this stage: which column plays which role. It is a value, and never changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import NamedTuple

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.columns.flags import flag_name
from cellassign_cli.formats.tables.columns.wanted import Wanted
from cellassign_cli.formats.tables.common.log import Log
from cellassign_cli.formats.tables.common.questions import Answer
from cellassign_cli.formats.tables.common.roles import POSITION, is_load, role_name
from cellassign_cli.formats.tables.common.saved import WHOLE_ROW, SupportKind
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Bools


class Support(NamedTuple):
    """A column that plays no role, but tells more about the cell of a `role`, or about its row."""

    role: str
    kind: SupportKind
    column: Column


@dataclass(frozen=True)
class ColumnMapping:
    """The column of each role. `given` are the roles that a flag or a saved mapping settled."""

    roles: Mapping[str, Column] = field(default_factory=dict)
    supports: tuple[Support, ...] = ()
    given: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        object.__setattr__(self, "roles", MappingProxyType(dict(self.roles)))

    def with_role(self, role: str, column: Column) -> "ColumnMapping":
        """The mapping with one more role."""
        return replace(self, roles={**self.roles, role: column})

    def with_supports(self, supports: Iterable[Support]) -> "ColumnMapping":
        """The mapping with further supporting columns."""
        return replace(self, supports=(*self.supports, *supports))

    def supporting(self, role: str, kind: SupportKind) -> list[Column]:
        """The supporting columns of one role and kind."""
        return [s.column for s in self.supports if s.role == role and s.kind == kind]


@dataclass(frozen=True, eq=False)
class MappedTable:
    """A table with its mapping, read by role."""

    table: Table
    wanted: Wanted
    mapping: ColumnMapping

    def __contains__(self, role: str) -> bool:
        return role in self.mapping.roles

    @property
    def name(self) -> str:
        """The file or sheet, for messages."""
        return self.table.name

    @property
    def kind(self) -> str:
        """'cells', 'handoffs', 'volumes' or 'switches'."""
        return self.wanted.kind

    def column(self, role: str) -> Column:
        """The column that plays a role."""
        return self.mapping.roles[role]

    def labels(self, role: str) -> Coded[str]:
        """The ids or names of a role."""
        return self.table.labels(self.column(role))

    def header(self, column: Column) -> str:
        """What `--column` calls a column."""
        return flag_name(column, self.table.headers)

    def row_columns(self, kind: SupportKind) -> list[int]:
        """The columns that give the 'period' of each row, or its 'part'."""
        return [column.first for column in self.mapping.supporting(WHOLE_ROW, kind)]

    def unused_columns(self) -> list[int]:
        """The columns that neither play a role nor name a cell."""
        used = list(self.mapping.roles.values())
        used += [support.column for support in self.mapping.supports if support.kind == "cell"]
        indices = {index for column in used for index in column.indices}
        return [index for index in range(len(self.table.headers)) if index not in indices]

    def skipping(self, unwanted: Bools, what: str, log: Log) -> "MappedTable":
        """The same without some rows; see `Table.skipping`."""
        return replace(self, table=self.table.skipping(unwanted, what, log))

    def fault(self, row: int, role: str, problem: str) -> InputError:
        """An error about the field of a role in the data row with this index."""
        return self.table.fault(row, self.column(role), problem)

    def answer(self, role: str, column: Column | str, meaning: str = "") -> Answer:
        """The `--column` that gives a role to a column, or to any text."""
        header = column if isinstance(column, str) else self.header(column)
        is_shared = is_load(role) or role in POSITION
        is_shared |= role in ("cell", "name") and self.kind != "cells"
        # A flag that names its table also beats a flag that was given before.
        table = f"{self.kind}." if is_shared or role in self.mapping.given else ""
        return Answer("--column", f"{table}{role_name(role)}={header}", meaning)

    def flag(self, role: str, column: Column | str) -> str:
        """The same, ready to paste."""
        return self.answer(role, column).flag()
