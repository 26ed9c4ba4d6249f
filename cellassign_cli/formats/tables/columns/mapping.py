"""Which column plays which role: a `Draft` while that is settled, and then a `MappedTable`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import NamedTuple

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.columns.flags import flag_name
from cellassign_cli.formats.tables.columns.wanted import Proposals, Wanted
from cellassign_cli.formats.tables.common.messages import Answer, Log
from cellassign_cli.formats.tables.common.periods import holds_periods
from cellassign_cli.formats.tables.common.roles import (
    ID_ROLES,
    POSITION,
    WHOLE_ROW,
    SupportKind,
    is_load,
    role_name,
)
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

    def period_headers(self, role: str) -> list[str]:
        """The header of each period, if an amount has a column for each; else one blank."""
        column = self.column(role)
        first_part = column.indices[: column.periods]
        return [self.table.headers[index] for index in first_part] if first_part[1:] else [""]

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


@dataclass(frozen=True)
class OpenRole:
    """A role that the user must settle. With no `problem`, the headers of all `columns` fit."""

    role: str
    columns: tuple[Column, ...]
    problem: str = ""
    has_header: bool = True  # whether any header fits the role, if only a doubted one


@dataclass(frozen=True, eq=False)
class Draft:
    """`mapped` has the roles that are settled, and `open_roles` those to ask about.

    `proposed` has the columns that a flag or a header puts forward, for the roles still to come.
    """

    mapped: MappedTable
    given: Proposals
    proposed: Proposals
    open_roles: tuple[OpenRole, ...] = ()

    @staticmethod
    def start(table: Table, wanted: Wanted) -> "Draft":
        """The draft with nothing settled.

        The keys of object strings may name cells. For any other role they count only if it is
        needed and no header of the file fits it.
        """
        given = wanted.given(table.headers)
        without_keys = wanted.proposed(table.headers[: table.width])
        with_keys = wanted.proposed(table.headers)
        lacking = [role for roles in wanted.needs for role in roles if role not in without_keys]
        may_be_keys = {*ID_ROLES, *lacking, *given}
        proposed = {role: own for role, own in without_keys.items() if role not in may_be_keys}
        proposed |= {role: own for role, own in with_keys.items() if role in may_be_keys}
        mapping = ColumnMapping(given=frozenset(given))
        return Draft(MappedTable(table, wanted, mapping), given=given, proposed=proposed)

    @property
    def table(self) -> Table:
        """The table."""
        return self.mapped.table

    @property
    def wanted(self) -> Wanted:
        """What is looked for in it."""
        return self.mapped.wanted

    def columns_of(self, role: str) -> list[Column]:
        """The column of a role if it is settled, and else those that are proposed."""
        return [self.mapped.column(role)] if role in self.mapped else self.proposed.get(role, [])

    def spare_columns(self, ignoring: str = "") -> list[int]:
        """The columns that no role has or could have, `ignoring` the claims of one role."""
        claims = [columns for role, columns in self.proposed.items() if role != ignoring]
        claimed = {index for columns in claims for column in columns for index in column.indices}
        return [index for index in self.mapped.unused_columns() if index not in claimed]

    def holds_periods(self, index: int) -> bool:
        """Whether a column says when its row was measured."""
        return holds_periods(self.table.headers[index], self.table.sample(index))

    def with_role(self, role: str, column: Column | None) -> "Draft":
        """The draft with a role settled, if only as having no column."""
        mapping = self.mapped.mapping
        if column is not None:
            mapping = mapping.with_role(role, column)
        proposed = {other: columns for other, columns in self.proposed.items() if other != role}
        return replace(self, mapped=replace(self.mapped, mapping=mapping), proposed=proposed)

    def with_open_role(self, open_role: OpenRole) -> "Draft":
        """The draft with one more role to ask about."""
        return replace(self, open_roles=(*self.open_roles, open_role))

    def with_supports(self, supports: Iterable[Support]) -> "Draft":
        """The draft with further supporting columns."""
        mapping = self.mapped.mapping.with_supports(supports)
        return replace(self, mapped=replace(self.mapped, mapping=mapping))

    def with_table(self, table: Table) -> "Draft":
        """The draft of a table that has gained columns, which may be among those given."""
        mapped = replace(self.mapped, table=table)
        return replace(self, mapped=mapped, given=self.wanted.given(table.headers))
