"""`--column [TABLE.]ROLE=HEADER`, and the columns that each role is left to choose from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.tables.roles import ROLES, plain, recognise
from cellassign_cli.formats.tables.values import text

Column = tuple[int, ...]  # several indices make a compound id, joined by '-'
_POSITION = re.compile(r"#(\d{1,6})")


@dataclass(frozen=True)
class Choice:
    """One `--column`. It holds in each of `tables` that has the header."""

    flag: str
    tables: tuple[str, ...]
    role: str
    header: str

    def find(self, headers: list[str]) -> list[Column] | None:
        """The columns meant: none if the role is switched off, None if the header is not there."""
        if found := _named(self.header, headers):
            return [(i,) for i in found]
        if self.header.lower() in ("", "none"):
            return []
        parts = [_named(part.strip(), headers) for part in self.header.split("+")]
        return [tuple(part[0] for part in parts)] if all(len(p) == 1 for p in parts) else None


def parse_choice(flag: str, roles: Mapping[str, Sequence[str]]) -> Choice:
    """Read one `--column`, given the roles in use in each table."""
    key, equals, header = flag.partition("=")
    if not equals:
        raise InputError(f"--column takes ROLE=HEADER, not {flag!r}")
    table, _, role = key.strip().lower().rpartition(".")
    if table and table not in ROLES:
        raise InputError(f"--column {flag!r}: the tables are {', '.join(ROLES)}")
    known = dict.fromkeys(r for kind in ROLES if table in ("", kind) for r in ROLES[kind])
    if role not in known:
        raise InputError(
            f"--column {flag!r}: there is no role {role!r}{suggestion(role, known)}; "
            f"the roles are {', '.join(known)}"
        )
    tables = tuple(kind for kind in roles if table in ("", kind) and role in roles[kind])
    if not tables:
        raise InputError(f"--column {flag!r} has no use with the other options given")
    header = text(header)
    return Choice(flag, tables[:1] if _POSITION.match(header) else tables, role, header)


@dataclass(frozen=True)
class Wanted:
    """What is looked for in one table. Each entry of `needs` lists roles, one of which must be."""

    kind: str
    roles: Sequence[str]
    needs: Sequence[Sequence[str]]
    choices: Sequence[Choice]

    def asked(self, headers: list[str]) -> dict[str, list[Column]]:
        """The columns named by `--column`. A choice for just this table beats a general one."""
        ordered = sorted(self.choices, key=lambda choice: -len(choice.tables))
        found = [(choice.role, choice.find(headers)) for choice in ordered]
        return {role: columns for role, columns in found if columns is not None}

    def candidates(self, headers: list[str]) -> dict[str, list[Column]]:
        """The columns that could play each role; roles that have none are left out."""
        asked = self.asked(headers)
        taken = {column for columns in asked.values() for column in columns}
        found = {
            role: asked.get(role, [(i,) for i in recognise(role, headers) if (i,) not in taken])
            for role in self.roles
        }
        if found.get("lat") and found.get("lon"):  # one kind of coordinates is enough
            for role in ("lat", "lon") if asked.get("x") or asked.get("y") else ("x", "y"):
                del found[role]
        return {role: columns for role, columns in found.items() if columns}

    def lacking(self, headers: list[str]) -> list[str]:
        """The needed roles that have no column."""
        settled = {*self.candidates(headers), *({"count"} & self.asked(headers).keys())}
        return [roles[0] for roles in self.needs if settled.isdisjoint(roles)]


def _named(name: str, headers: list[str]) -> list[int]:
    if not name:
        return []
    if name in headers:
        return [i for i, header in enumerate(headers) if header == name]
    if position := _POSITION.fullmatch(name):
        return [int(position[1]) - 1] if 0 < int(position[1]) <= len(headers) else []
    wanted = plain(name)
    return [i for i, header in enumerate(headers) if wanted and plain(header) == wanted]
