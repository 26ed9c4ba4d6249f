"""From a mapping to what is saved of it, and back."""

from collections.abc import Container, Iterator
from dataclasses import replace

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.tables.columns.flags import find_columns, saved_name
from cellassign_cli.formats.tables.columns.mapping import Draft, MappedTable, Support
from cellassign_cli.formats.tables.columns.references import whole_of, with_halves
from cellassign_cli.formats.tables.columns.resolver import list_headers
from cellassign_cli.formats.tables.columns.wanted import Wanted
from cellassign_cli.formats.tables.common.request import Headers, SavedTable
from cellassign_cli.formats.tables.common.roles import (
    ENDS,
    WHOLE_ROW,
    SupportKind,
    is_load,
    role_name,
)
from cellassign_cli.formats.tables.layout.table import Table


def saved_columns(mapped: MappedTable) -> SavedTable:
    """A table's mapping by its headers."""
    table = mapped.table
    names = {
        role: saved_name(mapped.column(role), table.headers)
        for role in mapped.wanted.roles
        if role in mapped
    }
    supporting: dict[str, tuple[dict[SupportKind, Headers], ...]] = {}
    for role, kind, column in mapped.mapping.supports:
        entry = {kind: saved_name(column, table.headers)}
        supporting[role] = (*supporting.get(role, ()), entry)
    saved = SavedTable(
        columns={role: name for role, name in names.items() if not is_load(role)},
        loads={role_name(role): name for role, name in names.items() if is_load(role)},
        supporting=supporting,
    )
    return saved if table.header_row else replace(saved, width=table.width)


def check_saved_headers(table: Table, wanted: Wanted) -> None:
    """Refuse a table that lacks a header of its saved mapping."""
    if wanted.saved is None:
        return
    if wanted.saved.width not in (None, table.width):
        raise InputError(
            f"{table.name} has {table.width} columns, but the mapping is for {wanted.saved.width} "
            "with no header row"
        )
    uses = [(repr(role_name(r)), name) for r, name in wanted.saved_headers(table.headers).items()]
    uses += [(_use_of(role, kind), name) for role, kind, name in _supports(table, wanted)]
    gone = {header: use for use, name in reversed(uses) for header in _missing(name, table)}
    if gone:
        known = [header for header in table.headers if header]
        problems = [
            f"the header {header!r}, which the mapping uses for {use}, has gone"
            f"{suggestion(header, known)}"
            for header, use in reversed(gone.items())
        ]
        raise InputError(
            f"{table.where}: {'; '.join(problems)}. Edit the mapping, or name another column with "
            f"--column. The headers are {list_headers(table) or 'missing'}"
        )


def is_replayed(draft: Draft, role: str) -> bool:
    """Whether a role and its supporting columns are those of a saved mapping."""
    return _is_replayed(draft.table, draft.wanted, role)


def saved_supports(draft: Draft, role: str) -> list[Support]:
    """The supporting columns that the saved mapping has for a role."""
    supports = []
    for own_role, kind, name in _supports(draft.table, draft.wanted):
        columns = find_columns(name, draft.table.headers)
        if own_role == role and columns:
            supports.append(Support(role, kind, columns[0]))
    return supports


def with_saved_halves(draft: Draft, known: Container[str]) -> Draft:
    """Split the column of pairs that a saved mapping names by its halves, if there is one."""
    table = draft.table
    saved = draft.wanted.saved_headers(table.headers)
    names = [saved.get(role, "") for role in ENDS]
    names += [name for _, _, name in _supports(table, draft.wanted)]
    for name in names:
        whole = whole_of(name) if isinstance(name, str) and name not in table.headers else None
        columns = find_columns(whole, table.headers) if whole else None
        if columns:
            return draft.with_table(with_halves(table, columns[0].first, known))
    return draft


def _use_of(role: str, kind: SupportKind) -> str:
    if role == WHOLE_ROW:
        return f"the {kind} of each row"
    return f"another id of {role!r}" if kind == "cell" else f"the {kind} of {role!r}"


def _is_replayed(table: Table, wanted: Wanted, role: str) -> bool:
    if role == WHOLE_ROW:
        return wanted.saved is not None
    return role in wanted.saved_headers(table.headers)


def _supports(table: Table, wanted: Wanted) -> Iterator[tuple[str, SupportKind, Headers]]:
    """The role, kind and header of each saved supporting column that still counts.

    One that also played a role may have gone, if a flag now gives that role another column.
    """
    if wanted.saved is None:
        return
    in_force = wanted.saved_headers(table.headers)
    replaced = [name for role, name in wanted.saved.columns.items() if role not in in_force]
    for role, entries in wanted.saved.supporting.items():
        for entry in entries if _is_replayed(table, wanted, role) else ():
            for kind, name in entry.items():
                if name not in replaced or not _missing(name, table):
                    yield role, kind, name


def _missing(name: Headers, table: Table) -> list[str]:
    """Those of the headers in a name that the table lacks."""
    if find_columns(name, table.headers) is not None:
        return []
    if not isinstance(name, str):
        parts = [part for part in name if len(find_columns(part, table.headers) or ()) != 1]
        return parts or list(name)
    whole = whole_of(name)
    return _missing(whole, table) if whole else [name]
