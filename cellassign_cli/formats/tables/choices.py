"""`--column [TABLE.]ROLE=HEADER`, and the columns that each role is left to choose from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.tables.periods import stem
from cellassign_cli.formats.tables.roles import LOAD, ROLES, plain, recognise
from cellassign_cli.formats.tables.values import folded, text

Column = tuple[int, ...]  # several indices: an id joined by '-', or an amount added up
_POSITION = re.compile(r"#(\d{1,6})")


class Periods(tuple[int, ...]):
    """A column for each period. With several `parts`, all the periods of one precede the next's."""

    parts = 1


def joined(parts: Sequence[Column]) -> Column:
    """The column that `A+B` stands for."""
    indices = tuple(chain.from_iterable(parts))
    if not all(isinstance(part, Periods) and len(part) == len(parts[0]) for part in parts):
        return indices
    column = Periods(indices)
    column.parts = len(parts)
    return column


def is_amount(role: str) -> bool:
    """Whether the values of a role are numbers that can add up."""
    return role in ("volume", "count", "capacity") or role.startswith(LOAD)


@dataclass(frozen=True)
class Choice:
    """One `--column` or `--load`. It holds in each of `tables` that has the header."""

    flag: str
    tables: tuple[str, ...]
    role: str
    header: str
    option: str = "--column"
    names_table: bool = False

    def find(self, headers: list[str]) -> list[Column] | None:
        """The columns meant: none if the role is switched off, None if the header is not there."""
        if found := _named(self.header, headers):
            return found
        if self.header.lower() in ("", "none"):
            return []
        parts = [_named(part.strip(), headers) for part in self.header.split("+")]
        return [joined([part[0] for part in parts])] if all(len(p) == 1 for p in parts) else None

    def is_by_name(self) -> bool:
        """Whether finding the column shows that a row is the header."""
        return not self.header.startswith(("#", "*"))


def parse_choice(flag: str, roles: Mapping[str, Sequence[str]]) -> Choice:
    """Read one `--column`, given the roles in use in each table."""
    key, equals, header = flag.partition("=")
    if not equals:
        raise InputError(f"--column takes ROLE=HEADER, not {flag!r}")
    table, _, role = key.strip().lower().rpartition(".")
    if table and table not in ROLES:
        raise InputError(f"--column {flag!r}: the tables are {', '.join(ROLES)}")
    known = {r: r for kind in ROLES if table in ("", kind) for r in ROLES[kind]}
    loads = [r for r in roles.get(table, ()) if r.startswith(LOAD)]
    known = {r.removeprefix(LOAD).lower(): r for r in loads} | known
    if role not in known:
        raise InputError(
            f"--column {flag!r}: there is no role {role!r}{suggestion(role, known)}; "
            f"the roles are {', '.join(known)}"
        )
    tables = tuple(kind for kind in roles if table in ("", kind) and known[role] in roles[kind])
    if not tables:
        raise InputError(f"--column {flag!r} has no use with the other options given")
    return Choice(
        flag, _narrowed(tables, role, header), known[role], text(header), names_table=bool(table)
    )


def load_choice(name: str, header: str, tables: tuple[str, ...]) -> Choice:
    """Read one `--load`."""
    role = LOAD + name
    return Choice(f"{name}={header}", _narrowed(tables, role, header), role, text(header), "--load")


def _narrowed(tables: tuple[str, ...], role: str, header: str) -> tuple[str, ...]:
    """A position holds in one table: the first, but for an amount the traffic table."""
    if not _POSITION.match(header.strip()):
        return tables
    return tables[-1:] if is_amount(role) else tables[:1]


@dataclass(frozen=True)
class Wanted:
    """What is looked for in one table. Each entry of `needs` lists roles, one of which must be."""

    kind: str
    roles: Sequence[str]
    needs: Sequence[Sequence[str]]
    choices: Sequence[Choice]

    def chosen(self, headers: list[str]) -> dict[str, list[tuple[Choice, list[Column]]]]:
        """Each role's choices that hold here. One for just this table beats a general one."""
        found: dict[str, list[tuple[Choice, list[Column]]]] = {}
        for choice in sorted(self.choices, key=lambda choice: not choice.names_table):
            if (columns := choice.find(headers)) is not None:
                held = found.setdefault(choice.role, [])
                if all(c.names_table == choice.names_table and own != columns for c, own in held):
                    held.append((choice, columns))
        return found

    def asked(self, headers: list[str]) -> dict[str, list[Column]]:
        """The columns named by `--column`. Those of an amount that is named twice add up."""
        found = {}
        for role, held in self.chosen(headers).items():
            clear = [columns[0] for _, columns in held if len(columns) == 1]
            if len(held) == 1 or not clear:
                found[role] = held[0][1]
            else:
                found[role] = [joined(clear) if is_amount(role) and clear[1:] else clear[-1]]
        return found

    def candidates(self, headers: list[str]) -> dict[str, list[Column]]:
        """The columns that could play each role; roles that have none are left out."""
        asked = self.asked(headers)
        taken = self.taken(headers)

        def fitting(role: str, further: bool) -> list[Column]:
            return [(i,) for i in recognise(role, headers, further) if i not in taken]

        found = {role: asked.get(role, fitting(role, False)) for role in self.roles}
        for roles in (*self.needs, ["lat"], ["lon"]):
            if not any(found.get(role) or role in asked for role in roles):
                found |= {role: fitting(role, True) for role in roles if role in found}
        if found.get("lat") and found.get("lon"):  # one kind of coordinates is enough
            for role in ("lat", "lon") if asked.get("x") or asked.get("y") else ("x", "y"):
                del found[role]
        return {role: columns for role, columns in found.items() if columns}

    def taken(self, headers: list[str]) -> set[int]:
        """The columns that `--column` has given away. A part of an id may have a role besides."""
        return {
            i
            for role, columns in self.asked(headers).items()
            for column in columns
            if len(column) == 1 or is_amount(role)
            for i in column
        }

    def lacking(self, headers: list[str]) -> list[str]:
        """The needed roles that no header fits."""
        settled = {*self.candidates(headers), *({"count"} & self.asked(headers).keys())}
        if [stem(header) for header in headers].count("*") > 1:
            settled |= {"count", "volume"}
        return [roles[0] for roles in self.needs if settled.isdisjoint(roles)]


def _named(name: str, headers: list[str]) -> list[Column]:
    if not name:
        return []
    if name in headers:
        return [(i,) for i, header in enumerate(headers) if header == name]
    if position := _POSITION.fullmatch(name):
        return [(int(position[1]) - 1,)] if 0 < int(position[1]) <= len(headers) else []
    if "*" in name and (days := [i for i, h in enumerate(headers) if stem(h) == folded(name)]):
        return [Periods(days)]
    wanted = plain(name)
    return [(i,) for i, header in enumerate(headers) if wanted and plain(header) == wanted]
