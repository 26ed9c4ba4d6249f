"""What the user is told of an import."""

from dataclasses import dataclass

from cellassign_cli.formats.tables.build.plausibility import Glance
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.roles import role_name
from cellassign_cli.problem.partial_export import Unmeasured


@dataclass(frozen=True, kw_only=True)
class TableReport:
    """Where one table came from, and the description of each role's column."""

    kind: str
    name: str
    header_row: int
    rows: int
    columns: dict[str, str]

    @staticmethod
    def of(mapped: MappedTable) -> "TableReport":
        """The report on a table as it was finally read."""
        table = mapped.table
        roles = [role for role in mapped.wanted.roles if role in mapped]
        return TableReport(
            kind=mapped.kind,
            name=table.name,
            header_row=table.header_row,
            rows=table.size,
            columns={role_name(role): table.describe(mapped.column(role)) for role in roles},
        )


@dataclass(frozen=True, kw_only=True)
class Report:
    """`notes` say how the tables were read; `warnings` say what was left out or filled in.

    `handovers` are all those of the tables, and `matched` those between listed cells.
    """

    tables: tuple[TableReport, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    handovers: float
    matched: float
    glance: Glance
    unmeasured: Unmeasured
