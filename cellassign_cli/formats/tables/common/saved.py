"""A saved mapping: every choice of one import, by headers and not by places, to be used again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from cellassign_cli.formats.tables.common.options import DecimalMark, Options

# A header as `--column` takes it, or the headers of several columns that act as one.
Headers = str | tuple[str, ...]

# What a column tells that plays no role itself. The first five help to identify a row's cell:
# another id or name of it, a name that the cell list lacks, and where the cell is. The last two say
# when a row was measured, and which part of a cell's traffic it holds.
SupportKind = Literal["cell", "unlisted name", "site", "area", "network", "period", "part"]
WHOLE_ROW = "row"  # in place of a role, for the supporting columns of the last two kinds


@dataclass(frozen=True, kw_only=True)
class SavedTable:
    """How one table was read.

    `sheets` is empty if its file held nothing else. `decimal` is the mark to use where the table
    shows none. `width` is set if it has no header row, so that columns go by their positions.
    """

    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: DecimalMark | None = None
    width: int | None = None
    columns: Mapping[str, Headers] = field(default_factory=dict)
    loads: Mapping[str, Headers] = field(default_factory=dict)
    supporting: Mapping[str, tuple[Mapping[SupportKind, Headers], ...]] = field(
        default_factory=dict
    )


@dataclass(frozen=True, kw_only=True)
class SavedMapping:
    """The options, the names of the further loads, and the tables of each kind."""

    options: Options = field(default_factory=Options)
    loads: tuple[str, ...] = ()
    cells: tuple[SavedTable, ...] = ()
    handoffs: tuple[SavedTable, ...] = ()
    volumes: tuple[SavedTable, ...] = ()
    switches: tuple[SavedTable, ...] = ()

    def tables(self, kind: str) -> tuple[SavedTable, ...]:
        """The tables of one kind, such as 'handoffs'."""
        return getattr(self, kind)
