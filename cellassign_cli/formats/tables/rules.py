"""The pin, allowed and group columns of the cell list."""

import re
from collections.abc import Mapping
from functools import cache

from cellassign_cli.errors import counted, listing, suggestion
from cellassign_cli.formats.tables.lookup import Lookup
from cellassign_cli.formats.tables.records import read_labels
from cellassign_cli.formats.tables.roles import recognise
from cellassign_cli.formats.tables.switches import read_shared
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, quoted
from cellassign_cli.problem.constraints import Constraints

_YES = ("yes", "y", "true", "x", "1", "是", "да")
_NO = ("no", "n", "false", "0", "否", "нет")


def read_constraints(cells: Table, switches: Lookup, current: Mapping[int, str]) -> Constraints:
    """Read the constraints, and say what they bind."""
    constraints = Constraints(
        pin=_pins(cells, switches, current),
        allowed=_allowed(cells, switches),
        group={row: name for row, name in enumerate(read_shared(cells, "group")) if name},
    )
    for role, bound in (("pin", constraints.pin), ("allowed", constraints.allowed)):
        if role in cells:
            cells.note(f"{role!r} restricts {counted(len(bound), 'cell')}")
    _describe_groups(cells, constraints.members(), current)
    return constraints


def _pins(cells: Table, switches: Lookup, current: Mapping[int, str]) -> dict[int, int]:
    """A pin names a switch; in a column of yes and no, yes means the present one."""
    labels = read_labels(cells, "pin")
    index = switches.match(labels).index
    marks = {folded(name) for name in labels if name}
    if marks <= {*_YES, *_NO} and any(
        name and k < 0 for name, k in zip(labels, index, strict=True)
    ):
        cells.note("'pin' holds yes and no: yes keeps a cell on its present switch")
        pinned = [row for row, name in enumerate(labels) if folded(name) in _YES]
        for row in (row for row in pinned if row not in current):
            raise cells.fault(row, "pin", "the cell has no present switch to be pinned to")
        labels = [""] * len(labels)
        for row in pinned:
            labels[row] = current[row]
    return {
        row: _switches(cells, row, "pin", [name], switches)[0]
        for row, name in enumerate(labels)
        if name
    }


def _allowed(cells: Table, switches: Lookup) -> dict[int, tuple[int, ...]]:
    @cache
    def split(written: str) -> list[str]:
        """Part a list at as few kinds of mark as make every part a switch."""
        for marks in ("$", "[;|；]", "[;|；,，、]", "[;|；,，、/ ]"):
            names = [name.strip() for name in re.split(marks, written) if name.strip()]
            if names and switches.match(names).found() == len(names):
                break
        return names or [written]

    return {
        row: _switches(cells, row, "allowed", split(written), switches)
        for row, written in enumerate(read_labels(cells, "allowed"))
        if written
    }


def _switches(
    cells: Table, row: int, role: str, names: list[str], switches: Lookup
) -> tuple[int, ...]:
    index = switches.match(names).index.tolist()
    for name in (name for name, k in zip(names, index, strict=True) if k < 0):
        raise cells.fault(
            row,
            role,
            f"{quoted(name)} is not a switch{suggestion(name, switches.ids)}; "
            f"{cells.flag(role, '')} leaves the column out",
        )
    return tuple(dict.fromkeys(index))


def _describe_groups(
    cells: Table, groups: Mapping[str, list[int]], current: Mapping[int, str]
) -> None:
    if "group" not in cells:
        if "group" not in cells.wanted.asked(cells.headers):
            for column in recognise("station", cells.headers)[:1]:
                flag = cells.flag("group", (column,))
                cells.note(f"a site's cells may be parted; {flag} keeps them together")
        return
    way_out = f"{cells.flag('group', '')} lifts this constraint"
    cells.note(f"the cells of a group must share a switch ({len(groups):,} in all); {way_out}")
    homes = {name: {current[i] for i in group if i in current} for name, group in groups.items()}
    if split := [name for name, used in homes.items() if len(used) > 1]:
        cells.warn(
            f"today's plan splits {counted(len(split), 'group')} ({listing(split, 3)}), which any "
            f"new plan must spend moves to join; {way_out}"
        )
