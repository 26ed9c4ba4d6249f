"""`--column [TABLE.]ROLE=HEADER`, and the ways in which a header names columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.tables.common.folding import folded, plain
from cellassign_cli.formats.tables.common.periods import ANY_PERIOD, undated
from cellassign_cli.formats.tables.common.request import Headers
from cellassign_cli.formats.tables.common.roles import (
    ROLES,
    is_amount,
    is_load,
    load_role,
    role_name,
)
from cellassign_cli.formats.tables.common.values import text
from cellassign_cli.formats.tables.layout.table import Column

_POSITION = re.compile(r"#(\d{1,6})")
_ONE_OF_SEVERAL = re.compile(r"(?P<header>.+) \((?P<place>\d{1,4}) of (?P<count>\d{1,4})\)")


@dataclass(frozen=True, kw_only=True)
class ColumnFlag:
    """One `--column` or `--load`. It holds in each table of these `kinds` that has the header."""

    option: str
    written: str
    kinds: tuple[str, ...]
    role: str
    header: str
    names_table: bool = False


def parse_column_flag(written: str, roles: Mapping[str, Sequence[str]]) -> ColumnFlag:
    """Read one `--column`, given the roles in use in each kind of table."""
    key, equals, header = written.partition("=")
    if not equals:
        raise InputError(f"--column takes ROLE=HEADER, not {written!r}")
    table, _, name = key.strip().lower().rpartition(".")
    if table and table not in ROLES:
        raise InputError(f"--column {written!r}: the tables are {', '.join(ROLES)}")
    kinds = [table] if table else list(ROLES)
    role_called = {role_name(role).lower(): role for role in roles.get(table, ()) if is_load(role)}
    role_called |= {role: role for kind in kinds for role in ROLES[kind]}
    if name not in role_called:
        raise InputError(
            f"--column {written!r}: there is no role {name!r}{suggestion(name, role_called)}; "
            f"the roles are {', '.join(role_called)}"
        )
    role = role_called[name]
    kinds = [kind for kind in kinds if role in roles.get(kind, ())]
    if not kinds:
        raise InputError(f"--column {written!r} has no use with the other options given")
    return ColumnFlag(
        option="--column",
        written=written,
        kinds=_narrowed(kinds, role, header),
        role=role,
        header=text(header),
        names_table=bool(table),
    )


def load_flag(name: str, header: str, kinds: Sequence[str]) -> ColumnFlag:
    """Read one `--load`."""
    role = load_role(name)
    return ColumnFlag(
        option="--load",
        written=f"{name}={header}",
        kinds=_narrowed(kinds, role, header),
        role=role,
        header=text(header),
    )


def _narrowed(kinds: Sequence[str], role: str, header: str) -> tuple[str, ...]:
    """A position holds in one table: the first, but for an amount the traffic table."""
    if not _POSITION.match(header.strip()):
        return tuple(kinds)
    return (kinds[-1],) if is_amount(role) else (kinds[0],)


def find_columns(name: Headers, headers: Sequence[str]) -> list[Column] | None:
    """The columns that a name could mean. None if it is not there; none if it means no column."""
    if isinstance(name, str):
        found = _called(name, headers)
        if found or means_no_column(name):
            return found
        name = tuple(name.split("+"))
    parts = [_called(part.strip(), headers) for part in name]
    if any(len(columns) != 1 for columns in parts):
        return None
    return [Column.joined([columns[0] for columns in parts])] if parts else []


def means_no_column(name: str) -> bool:
    """Whether a flag switches its role off."""
    return name.lower() in ("", "none")


def shows_the_header_row(name: str) -> bool:
    """Whether a row that holds this name must be the header. Any row has a third column."""
    return not name.startswith(("#", ANY_PERIOD))


def _called(name: str, headers: Sequence[str]) -> list[Column]:
    if not name:
        return []
    if name in headers:
        return [Column.of(index) for index, header in enumerate(headers) if header == name]
    if position := _POSITION.fullmatch(name):
        index = int(position[1]) - 1
        return [Column.of(index)] if 0 <= index < len(headers) else []
    if repeated := _ONE_OF_SEVERAL.fullmatch(name):
        alike = _called(repeated["header"], headers)
        place = int(repeated["place"])
        return alike[place - 1 : place] if len(alike) == int(repeated["count"]) else []
    if ANY_PERIOD in name:
        days = tuple(i for i, header in enumerate(headers) if undated(header) == folded(name))
        if days:
            return [Column(days, periods=len(days))]
    key = plain(name)
    return [Column.of(i) for i, header in enumerate(headers) if key and plain(header) == key]


def flag_name(column: Column, headers: Sequence[str]) -> str:
    """What to call a column in `--column`: its header, or its position if that is unclear."""
    if column.periods > 1:
        return "+".join(_undated_headers(column, headers))
    names = []
    for index in column.indices:
        header = headers[index]
        is_clear = header and headers.count(header) == 1 and (column.is_single or "+" not in header)
        names.append(header if is_clear else f"#{index + 1}")
    return "+".join(names)


def saved_name(column: Column, headers: Sequence[str]) -> Headers:
    """What to call a column so that it is found again after others have been added or moved."""
    if column.periods > 1:
        names = _undated_headers(column, headers)
    else:
        names = [_lasting_name(index, headers) for index in column.indices]
    return names[0] if len(names) == 1 else tuple(names)


def _undated_headers(column: Column, headers: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(undated(headers[index]) for index in column.indices))


def _lasting_name(index: int, headers: Sequence[str]) -> str:
    header = headers[index]
    if not header:
        return f"#{index + 1}"
    count = headers.count(header)
    place = headers[: index + 1].count(header)
    return header if count == 1 else f"{header} ({place} of {count})"
