"""What is looked for in each kind of table, and which columns the user has named."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cellassign_cli.formats.tables.columns.flags import (
    ColumnFlag,
    find_columns,
    load_flag,
    parse_column_flag,
    shows_the_header_row,
)
from cellassign_cli.formats.tables.common.headers import recognise
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.request import Headers, Request, SavedTable
from cellassign_cli.formats.tables.common.roles import ROLES, is_amount, load_role
from cellassign_cli.formats.tables.layout.header import looks_like_data
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.problem.loads import CELLS

Proposals = dict[str, list[Column]]  # the columns that could play each role

_ALSO_BY_WEAK_HEADERS = (("lat",), ("lon",), ("current",))  # besides the roles that are needed


class FoundFlag(NamedTuple):
    """A flag, and the columns that it could mean in one table."""

    flag: ColumnFlag
    columns: list[Column]


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What is looked for in one table. Each entry of `needs` lists roles, one of which must be.

    With a `saved` table nothing is recognised: only it and the flags give columns their roles.
    This is also the `Expected` by which the layout stage finds the header.
    """

    kind: str
    roles: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...]
    flags: tuple[ColumnFlag, ...] = ()
    saved: SavedTable | None = None

    def is_needed(self, role: str) -> bool:
        """Whether the import cannot do without this role."""
        return any(role == roles[0] for roles in self.needs)

    def found_flags(self, headers: Sequence[str]) -> dict[str, list[FoundFlag]]:
        """Each role's flags that hold here. One for just this table beats a general one."""
        found: dict[str, list[FoundFlag]] = {}
        for flag in sorted(self.flags, key=lambda flag: not flag.names_table):
            columns = find_columns(flag.header, headers)
            if columns is None:
                continue
            earlier = found.setdefault(flag.role, [])
            is_beaten = any(other.flag.names_table != flag.names_table for other in earlier)
            if not is_beaten and all(other.columns != columns for other in earlier):
                earlier.append(FoundFlag(flag, columns))
        return found

    def saved_headers(self, headers: Sequence[str]) -> dict[str, Headers]:
        """What the saved table says of each role that no flag overrides; "" for no column."""
        if self.saved is None:
            return {}
        overridden = {*self.found_flags(headers)}
        overridden |= {flag.role for flag in self.flags if flag.option == "--load"}
        if self.kind == "volumes" and "name" in overridden:  # ids and names do one job there
            overridden.add("cell")
        names = dict(self.saved.columns)
        names |= {load_role(name): header for name, header in self.saved.loads.items()}
        return {role: names.get(role, "") for role in self.roles if role not in overridden}

    def given(self, headers: Sequence[str]) -> Proposals:
        """The columns that flags or the saved table name. A role that is switched off has none."""
        given = {
            role: find_columns(name, headers) or []
            for role, name in self.saved_headers(headers).items()
        }
        for role, found in self.found_flags(headers).items():
            clear = [columns[0] for _, columns in found if len(columns) == 1]
            if len(found) == 1 or not clear:
                given[role] = found[0].columns
            elif is_amount(role):  # the columns of an amount that is named twice add up
                given[role] = [Column.joined(clear)]
            else:
                given[role] = clear[-1:]
        return given

    def proposed(self, headers: Sequence[str]) -> Proposals:
        """The columns that are given, or else whose headers fit. Roles with none are left out."""
        given = self.given(headers)
        taken = taken_columns(given)

        def fitting(role: str, weak: bool) -> list[Column]:
            if role in given:
                return given[role]
            return [Column.of(i) for i in recognise(role, headers, weak) if i not in taken]

        found = {role: fitting(role, weak=False) for role in self.roles}
        for roles in (*self.needs, *_ALSO_BY_WEAK_HEADERS):
            is_switched_off = any(role in given for role in roles)
            if not is_switched_off and not any(found.get(role) for role in roles):
                found |= {role: fitting(role, weak=True) for role in roles if role in found}
        if found.get("lat") and found.get("lon"):  # one kind of coordinates is enough
            flagged = self.found_flags(headers).keys() & {"x", "y"}
            prefers_plane = any(given[role] for role in flagged)
            for role in ("lat", "lon") if prefers_plane else ("x", "y"):
                del found[role]
        return {role: columns for role, columns in found.items() if columns}

    @property
    def may_be_one_column(self) -> bool:
        """Only a cell list can be of use with one column."""
        return self.kind == "cells"

    def count_named(self, fields: Sequence[str]) -> int:
        """How many of the headers that flags or the saved table name are among these fields."""
        names = [flag.header for flag in self.flags]
        for name in self.saved_headers(fields).values():
            names += [name] if isinstance(name, str) else name
        return sum(1 for name in names if shows_the_header_row(name) and find_columns(name, fields))

    def count_recognised(self, fields: Sequence[str]) -> int:
        """How many roles these headers would fill."""
        return len(self.proposed(fields))

    def is_data(self, fields: Sequence[str]) -> bool | None:
        """A row with a number where an amount was given by its position is likely to be data."""
        if self.saved and self.saved.width:
            return True
        for role, columns in self.given(fields).items():
            if is_amount(role) and columns and looks_numeric(fields[columns[0].first]):
                return looks_like_data(fields)
        return None


def taken_columns(given: Proposals) -> set[int]:
    """The columns that have been given away. A part of an id may have a role besides."""
    return {
        index
        for role, columns in given.items()
        for column in columns
        if column.is_single or is_amount(role)
        for index in column.indices
    }


def wanted_tables(request: Request) -> dict[str, Wanted]:
    """What is looked for in each kind of table that the request has."""
    roles = {kind: _roles(kind, request) for kind in ROLES if request.tables(kind)}
    flags = [parse_column_flag(written, roles) for written in request.columns]
    with_loads = [kind for kind in ("cells", "volumes") if kind in roles]
    flags += [load_flag(name, header, with_loads) for name, header in request.loads.items()]
    return {
        kind: Wanted(
            kind=kind,
            roles=roles[kind],
            needs=_needs(kind, roles[kind], request),
            flags=tuple(flag for flag in flags if kind in flag.kinds),
        )
        for kind in roles
    }


def _roles(kind: str, request: Request) -> tuple[str, ...]:
    roles = list(ROLES[kind])
    # With further loads, a traffic table may hold only those, and leave the volume to the list.
    is_elsewhere = kind == "cells" and request.volumes and not request.load_names
    if "volume" in roles and (request.options.volume_from or is_elsewhere):
        roles.remove("volume")
    if kind != "handoffs":
        roles += map(load_role, request.load_names)
    if kind == "switches":
        roles.append(load_role(CELLS))
    return tuple(roles)


def _needs(kind: str, roles: Sequence[str], request: Request) -> tuple[tuple[str, ...], ...]:
    if kind == "handoffs":
        return (("from",), ("to",), ("count",))
    if kind == "switches":
        return (("switch",), ("capacity",))
    needs: list[tuple[str, ...]] = [("cell", "name")]
    # A cell list alone can be audited, and its areas limited by their numbers of cells.
    is_alone = not (request.handoffs or request.volumes or request.switches)
    if "volume" in roles and not is_alone:
        needs.append(("volume",))
    if (
        kind == "cells"
        and not request.switches
        and (not request.earlier or request.earlier.current)
    ):
        needs.append(("current",))
    return tuple(needs)
