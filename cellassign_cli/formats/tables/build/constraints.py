"""The pin, allowed and group columns of the cell list."""

import re
from collections.abc import Mapping

import numpy as np

from cellassign_cli.errors import counted, listing, suggestion
from cellassign_cli.formats.tables.build.shared_labels import read_shared
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.headers import recognise
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.common.vocabulary import listed
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.lookup import Lookup
from cellassign_cli.formats.tables.match.records import read_labels
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.audit import far_members
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.instance import Instance

# What may part a list of switches, from the surest marks to those that a name may hold too.
_LIST_MARKS = ("[;|；]", "[;|；,，、]", "[;|；,，、/ ]")


def read_constraints(
    cells: MappedTable, switches: Lookup, current: Mapping[int, str], points: Floats, log: Log
) -> Constraints:
    """Read the constraints, and say what they bind."""
    pins = _pinned_names(cells, switches, current, log)
    allowed = dict(enumerate(read_labels(cells, "allowed")))
    lists = {written: _split(written, switches) for written in set(allowed.values()) if written}
    constraints = Constraints(
        pin={row: _indices(cells, row, "pin", [name], switches)[0] for row, name in pins.items()},
        allowed={
            row: _indices(cells, row, "allowed", lists[written], switches)
            for row, written in allowed.items()
            if written
        },
        group=_groups(cells, points, log),
    )
    for role, bound in (("pin", constraints.pin), ("allowed", constraints.allowed)):
        if role in cells:
            log.note(cells.name, f"{role!r} restricts {counted(len(bound), 'cell')}")
    if "group" in cells:
        _describe_groups(cells, constraints.members(), current, log)
    return constraints


def advise_on_sites(instance: Instance, cells: MappedTable, log: Log) -> None:
    """A group moves as one, so its cells should lie together. One unit may feed far masts."""
    position = _position_column(cells)
    by_position = f"{cells.flag('group', position)} groups by position" if position else ""
    if "group" in cells:
        far = far_members(instance, instance.constraints)
        if far:
            farthest = max(far, key=lambda group: group.distance)
            unit = " km" if instance.positions and instance.positions.geographic else ""
            log.warn(
                cells.name,
                f"{counted(len(far), 'group')} must each move as one, but have cells far apart, as "
                f"{quoted(farthest.name)} has by {farthest.distance:.3g}{unit}; {by_position}",
            )
        return
    if "group" in cells.mapping.given:
        return
    for index in recognise("station", cells.table.headers)[:1]:
        labels = cells.table.labels(Column.of(index)).tolist()
        sites = Constraints(group={row: name for row, name in enumerate(labels) if name})
        if not far_members(instance, sites):
            flag = cells.flag("group", Column.of(index))
            log.note(cells.name, f"a site's cells may be parted; {flag} keeps them together")
            return
    if position and instance.positions:
        points = instance.positions.cells[instance.located]
        if np.unique(points[:, 0] + 1j * points[:, 1]).size < len(points):
            log.note(cells.name, f"the cells of a mast may be parted; {by_position}")


def _position_column(cells: MappedTable) -> Column | None:
    """The two columns of the position, as one."""
    for north, east in (("lat", "lon"), ("x", "y")):
        if north in cells and east in cells and cells.column(north) != cells.column(east):
            return Column.joined([cells.column(north), cells.column(east)])
    return None


def _groups(cells: MappedTable, points: Floats, log: Log) -> dict[int, str]:
    """Positions are compared as numbers, so that 8.10 is 8.1, and -0.1 is not 0.1."""
    position = _position_column(cells)
    if "group" in cells and position and {*cells.column("group").indices} == {*position.indices}:
        pairs = points[:, ::-1] if "lat" in cells else points
        located = np.flatnonzero(~np.isnan(points).any(axis=1)).tolist()
        return {row: "{:.10g}, {:.10g}".format(*pairs[row].tolist()) for row in located}
    return {row: name for row, name in enumerate(read_shared(cells, "group", log)) if name}


def split_groups(groups: Mapping[str, list[int]], current: Mapping[int, str]) -> list[str]:
    """The groups whose cells are on several switches today."""
    return [
        name
        for name, members in groups.items()
        if len({current[cell] for cell in members if cell in current}) > 1
    ]


def _pinned_names(
    cells: MappedTable, switches: Lookup, current: Mapping[int, str], log: Log
) -> dict[int, str]:
    """A pin names a switch; in a column of yes and no, yes means the present one."""
    pins = {row: name for row, name in enumerate(read_labels(cells, "pin")) if name}
    are_answers = set(map(folded, pins.values())) <= listed("yes") | listed("no")
    if not are_answers or _are_switches(list(pins.values()), switches):
        return pins
    log.note(cells.name, "'pin' holds yes and no: yes keeps a cell on its present switch")
    pinned = [row for row, answer in pins.items() if folded(answer) in listed("yes")]
    for row in pinned:
        if row not in current:
            raise cells.fault(row, "pin", "the cell has no present switch to be pinned to")
    return {row: current[row] for row in pinned}


def _split(written: str, switches: Lookup) -> list[str]:
    """Part a list at as few kinds of mark as make every part a switch."""
    names = [written]
    for marks in _LIST_MARKS:
        if _are_switches(names, switches):
            break
        names = [name.strip() for name in re.split(marks, written) if name.strip()] or [written]
    return names


def _are_switches(names: list[str], switches: Lookup) -> bool:
    return bool((switches.match(names).index >= 0).all())


def _indices(
    cells: MappedTable, row: int, role: str, names: list[str], switches: Lookup
) -> tuple[int, ...]:
    indices = switches.match(names).index.tolist()
    for name, index in zip(names, indices, strict=True):
        if index < 0:
            problem = f"{quoted(name)} is not a switch{suggestion(name, switches.ids)}"
            raise cells.fault(row, role, f"{problem}; {cells.flag(role, '')} leaves the column out")
    return tuple(dict.fromkeys(indices))


def _describe_groups(
    cells: MappedTable, groups: Mapping[str, list[int]], current: Mapping[int, str], log: Log
) -> None:
    way_out = f"{cells.flag('group', '')} lifts this constraint"
    rule = f"the cells of a group must share a switch ({len(groups):,} in all)"
    log.note(cells.name, f"{rule}; {way_out}")
    split = split_groups(groups, current)
    if split:
        log.warn(
            cells.name,
            f"today's plan splits {counted(len(split), 'group')} ({listing(split, 3)}), which any "
            f"new plan must spend moves to join; {way_out}",
        )
