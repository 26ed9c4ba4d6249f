"""What a header says about its column, by the vocabulary."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from cellassign_cli.formats.tables.common.folding import folded, plain
from cellassign_cli.formats.tables.common.roles import ID_ROLES, SupportKind, is_amount
from cellassign_cli.formats.tables.common.vocabulary import fits, roles_with_header, without

LONGEST_HEADER = 120  # longer text is a title or a value, and would be slow to match

_UNIT = re.compile(r"\(.*\)|\[.*\]|, .*")
_QUALIFIER_KINDS: tuple[SupportKind, ...] = ("site", "area", "network")
_SIDE_MARKS = {"from": "<source mark>", "to": "<target mark>"}


class Qualifier(NamedTuple):
    """What a column such as 'Target LAC' tells of a cell: its 'site', 'area' or 'network'."""

    kind: SupportKind
    side: str  # 'from', 'to', or '' if the header does not say


@lru_cache(maxsize=4096)
def roles_of(header: str, weak: bool = False) -> frozenset[str]:
    """The roles that list a header as a sure one; with `weak`, also those that list it as weak."""
    if len(header) > LONGEST_HEADER:
        return frozenset()
    roles = set()
    for form in {plain(header), without_unit(header)}:
        roles |= roles_with_header(form, "sure")
        if weak:
            general = without(form, "<technology>")
            roles |= roles_with_header(form, "weak")
            roles |= roles_with_header(general, "sure") | roles_with_header(general, "weak")
    if roles and is_no_amount(header):
        return frozenset(role for role in roles if not is_amount(role))
    return frozenset(roles)


def without_unit(header: str) -> str:
    """The `plain` form of a header, less what stands in brackets or after a comma."""
    return plain(_UNIT.sub("", folded(header[:LONGEST_HEADER])))


def recognise(role: str, headers: Sequence[str], weak: bool = False) -> list[int]:
    """The columns whose headers fit a role."""
    return [index for index, header in enumerate(headers) if _fits_role(header, role, weak)]


def _fits_role(header: str, role: str, weak: bool) -> bool:
    roles = roles_of(header, weak)
    if role in roles:
        return True
    # A report on relations often calls the source just 'Cell'.
    return role == "from" and bool(roles & {"cell", "name"}) and "to" not in roles_of(header)


def is_no_amount(header: str) -> bool:
    """Whether a header is that of a rate, a type, a time or of failures."""
    return "%" in folded(header) or fits(header, "<no amount>")


def is_name(header: str) -> bool:
    """Whether a header is that of a name rather than an id."""
    return fits(header[:LONGEST_HEADER], "<name column>")


def names_a_cell(header: str) -> bool:
    """Whether a header is that of a cell's id or name, on either side of a handover or on none."""
    return bool(roles_of(header, weak=True) & {"cell", "name", "from", "to"})


def names_something_else(header: str) -> bool:
    """Whether a header rules out that its column holds cells, whatever the values are."""
    if len(header) > LONGEST_HEADER or fits(header, "<site or cell column>"):
        return False
    other_roles = roles_of(header) - {*ID_ROLES}
    return bool(other_roles) or bool(qualifier(header)) or is_setting(header)


def is_setting(header: str) -> bool:
    """Whether a header is that of a radio setting, such as a PCI, or of a running index."""
    return fits(header[:LONGEST_HEADER], "<setting column>")


@lru_cache(maxsize=4096)
def side_of(header: str) -> str:
    """The end of a handover that a header speaks of: 'from', 'to' or ''."""
    found = qualifier(header)
    if found:
        return found.side
    roles = roles_of(header) or roles_of(header, weak=True)
    return next((side for side in ("to", "from") if side in roles), "")


@lru_cache(maxsize=4096)
def qualifier(header: str) -> Qualifier | None:
    """What a header such as 'Target LAC' or 'eNodeB ID' tells of a cell, if anything."""
    if len(header) > LONGEST_HEADER:
        return None
    for form in dict.fromkeys([plain(header), without(header, "<technology>")]):
        for kind in _QUALIFIER_KINDS:
            side = _side_of_qualifier(form, f"<{kind} column>")
            if side is not None:
                return Qualifier(kind=kind, side=side)
    return None


def _side_of_qualifier(header: str, column: str) -> str | None:
    if not fits(header, f"... {column} ..."):  # most headers end here, which spares the rest
        return None
    if fits(header, f"(<cell>) {column}"):
        return ""
    for side, mark in _SIDE_MARKS.items():
        if fits(header, f"{mark} (<cell>) {column}") or fits(header, f"{column} {mark}"):
            return side
    return None
