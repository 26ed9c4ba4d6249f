"""A table whose roles are being settled one by one. Each step gives a new draft."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from cellassign_cli.formats.tables.columns.mapping import ColumnMapping, MappedTable, Support
from cellassign_cli.formats.tables.columns.wanted import Proposals, Wanted
from cellassign_cli.formats.tables.common.periods import holds_periods
from cellassign_cli.formats.tables.common.roles import ID_ROLES
from cellassign_cli.formats.tables.layout.table import Column, Table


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
