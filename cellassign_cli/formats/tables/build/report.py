"""What the user is told of an import, and the last guard: does the whole look like a network?"""

from dataclasses import dataclass

import numpy as np

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.tables.build.constraints import split_groups
from cellassign_cli.formats.tables.build.handovers import Handovers
from cellassign_cli.formats.tables.columns.areas import holds_classes, is_vague, possible_areas
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.columns.resolver import reopen
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.roles import role_name
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.partial_export import Unmeasured

_ENOUGH_PAIRS = 40  # with fewer, any share across borders may be chance
_NEARLY_RANDOM = 0.8  # of the handovers that random areas would cut
_USUAL_SHARE = 0.8  # of the handovers that are matched, and of the cells that have any
_ENOUGH_CELLS = 12  # with fewer, any number of switches is plausible
_FEWEST_CELLS_PER_SWITCH = 3
_LARGEST_SITE_KM = 20
_LARGEST_SITE_CELLS = 40
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Glance:
    """What a planner can check at a glance."""

    handovers: float  # between different cells
    linked_cells: int  # that have any
    crossing: float | None = None  # a border today; None if there are no areas or no handovers
    crossing_by_chance: float = 0.0  # with random areas of the same sizes


def glance(instance: Instance) -> Glance:
    """The handovers between cells, how many cells have any, and how many cross a border today."""
    matrix = instance.handoffs
    target_counts = np.diff(matrix.indptr)
    is_linked = target_counts > 0
    is_linked[matrix.indices] = True
    handovers = float(matrix.data.sum())
    linked_cells = int(is_linked.sum())
    if not (instance.current and handovers):
        return Glance(handovers=handovers, linked_cells=linked_cells)
    today = instance.current_index
    source = np.repeat(today, target_counts)
    target = today[matrix.indices]
    crosses = (np.minimum(source, target) >= 0) & (source != target)
    has_switch = today >= 0
    leaving = np.bincount(today[has_switch], matrix.sum(axis=1)[has_switch], instance.m)
    return Glance(
        handovers=handovers,
        linked_cells=linked_cells,
        crossing=float(matrix.data[crosses].sum()),
        crossing_by_chance=leaving.sum() - leaving @ leaving / (leaving.sum() or 1),
    )


def check_plausible(
    instance: Instance, seen: Glance, cells: MappedTable, handovers: Handovers, log: Log
) -> None:
    """Ask about a column that the whole belies, and warn of what is implausible."""
    _check_groups(instance, cells)
    _check_borders(instance, seen, cells, log)
    if handovers.matched < _USUAL_SHARE * handovers.total:
        log.warn(
            None,
            f"only {handovers.matched / handovers.total:.0%} of the handovers are between listed "
            "cells: check that the tables cover one region and name cells alike",
        )
    if instance.measured is not None:
        log.warn(
            None,
            "the handovers cover only part of the network, so "
            f"{counted(int(instance.unmeasured.sum()), 'cell')} of {instance.n:,} will stay where "
            "they are. If the export should be complete, check that its tables name cells alike",
        )
    elif seen.handovers and seen.linked_cells < _USUAL_SHARE * instance.n:
        log.warn(
            None,
            f"only {seen.linked_cells / instance.n:.0%} of the cells have any handovers. The "
            "others look free to move anywhere, so solve with --contiguous",
        )
    if instance.m == 1:
        log.warn(None, "there is only one switch, so there is nothing to plan")
    elif _ENOUGH_CELLS <= instance.n < _FEWEST_CELLS_PER_SWITCH * instance.m:
        switches = counted(instance.m, "switch")
        log.warn(None, f"{switches} are very many for {counted(instance.n, 'cell')}")
    _check_loads(instance, log)


def _check_borders(instance: Instance, seen: Glance, cells: MappedTable, log: Log) -> None:
    if seen.crossing is None or instance.m < 2:
        return
    if not seen.crossing:
        log.warn(
            None, "no handover crosses a border today: does the export leave out those that do?"
        )
        return
    is_random = (
        instance.handoffs.nnz >= _ENOUGH_PAIRS
        and seen.crossing > _NEARLY_RANDOM * seen.crossing_by_chance > 0
    )
    if not is_random and seen.crossing <= seen.handovers / 2:
        return
    share = f"{seen.crossing / seen.handovers:.0%} of the handovers cross a border today"
    column = cells.column("current")
    header = cells.table.headers[column.first]
    if is_vague(header) and "current" not in cells.mapping.given:
        others = possible_areas(cells.table, cells.unused_columns())
        if is_random or others:
            problem = f"by {quoted(header)}, {share}, as if the areas were random"
            raise reopen(cells, "current", problem, [*others, column])
    log.warn(None, f"{share}, far more than in a planned network: check 'current', 'from' and 'to'")


def _check_loads(instance: Instance, log: Log) -> None:
    names, use, limit = instance.columns
    for name, total, room in zip(names, use.sum(axis=0), limit.sum(axis=0), strict=True):
        if total - room > _ROUNDING * total:
            is_volume = name == "volume"
            what = "the volumes exceed the capacity" if is_volume else f"{name} exceeds its limits"
            log.warn(None, f"no plan can fit: {what} by {total - room:,.6g}")
        elif name in instance.loads and name not in instance.limits:
            ways = f"--limit {name}=VALUE, or a column of the switch table called {name!r}"
            log.warn(None, f"{name} has no limit: give {ways}")


def _check_groups(instance: Instance, cells: MappedTable) -> None:
    """A site's cells stand together, and mostly share a switch today."""
    groups = {name: own for name, own in instance.constraints.members().items() if len(own) > 1}
    if not groups or "group" in cells.mapping.given:
        return
    column = cells.column("group")
    split = split_groups(groups, instance.current)
    if holds_classes(cells.table, column):
        reason = f"holds {listing(list(groups), 3)}"
        offered = [column]
    elif 2 * len(split) > len(groups) and any(_is_no_site(instance, groups[g]) for g in split):
        reason = (
            f"joins cells that are no site, and today on several switches ({listing(split, 3)})"
        )
        offered = [Column.joined([cells.column("current"), column]), column]
    else:
        return
    problem = f"{quoted(cells.header(column))} {reason}, so it may not be 'group'"
    raise reopen(cells, "group", problem, offered)


def _is_no_site(instance: Instance, members: list[int]) -> bool:
    if len(members) > _LARGEST_SITE_CELLS:
        return True
    at = instance.positions
    if not at or not at.geographic:
        return False
    return bool((at.distance(at.cells[members], at.cells[members[0]]) > _LARGEST_SITE_KM).any())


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
