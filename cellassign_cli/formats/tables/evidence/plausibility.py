"""Whether the whole of what was read looks like a network: the last guard against a misreading."""

from dataclasses import dataclass

import numpy as np

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.tables.evidence.areas import holds_classes, is_vague, other_areas
from cellassign_cli.formats.tables.questions import Question
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.problem.instance import Instance

_ENOUGH_PAIRS = 40  # with fewer, any share across borders may be chance
_ONE_SITE_KM, _ONE_SITE_CELLS = 20, 40


@dataclass(frozen=True)
class Glance:
    """What a planner can check at a glance. `by_chance` is `crossing` with random areas."""

    between: float
    linked: int
    crossing: float | None
    by_chance: float


def glance(instance: Instance) -> Glance:
    """The handovers between cells, how many cells have any, and how many cross a border today."""
    matrix = instance.handoffs
    rows = np.diff(matrix.indptr)
    has_any = rows > 0
    has_any[matrix.indices] = True
    between, linked = float(matrix.data.sum()), int(has_any.sum())
    if not (instance.current and between):
        return Glance(between, linked, None, 0.0)
    today = instance.current_index
    source, target = np.repeat(today, rows), today[matrix.indices]
    homed = np.minimum(source, target) >= 0
    crossing = float(matrix.data[homed & (source != target)].sum())
    out = np.bincount(today[today >= 0], matrix.sum(axis=1)[today >= 0], instance.m)
    return Glance(between, linked, crossing, out.sum() - out @ out / (out.sum() or 1))


def check_plausible(instance: Instance, cells: Table, report: Report) -> None:
    """Ask about a column that the whole belies, and warn of what is implausible."""
    seen, warn = glance(instance), report.warnings.append
    _check_groups(instance, cells)
    if seen.crossing is not None and instance.m > 1:
        share = f"{seen.crossing / seen.between:.0%} of the handovers cross a border today"
        random = instance.handoffs.nnz >= _ENOUGH_PAIRS and seen.crossing > 0.8 * seen.by_chance > 0
        high = random or seen.crossing > seen.between / 2
        if high and is_vague(cells) and (random or other_areas(cells)):
            column = cells.column("current")
            reason = f"by {quoted(cells.headers[column[0]])}, {share}, as if the areas were random"
            raise Question(cells, "current", [*other_areas(cells), column], reason).error()
        if high:
            warn(f"{share}, far more than in a planned network: check 'current', 'from' and 'to'")
        elif not seen.crossing:
            warn("no handover crosses a border today: does the export leave out those that do?")
    if report.matched < 0.8 * report.handovers:
        warn(
            f"only {report.matched / report.handovers:.0%} of the handovers are between listed "
            "cells: check that the tables cover one region and name cells alike"
        )
    if seen.between and seen.linked < 0.8 * instance.n:
        warn(
            f"only {seen.linked / instance.n:.0%} of the cells have any handovers. The others look "
            "free to move anywhere, so solve with --contiguous"
        )
    if instance.m == 1:
        warn("there is only one switch, so there is nothing to plan")
    elif instance.n >= 12 and 3 * instance.m > instance.n:
        warn(f"{counted(instance.m, 'switch')} are very many for {counted(instance.n, 'cell')}")
    _check_loads(instance, report)


def _check_loads(instance: Instance, report: Report) -> None:
    names, use, limit = instance.columns
    for name, total, room in zip(names, use.sum(axis=0), limit.sum(axis=0), strict=True):
        if total - room > 1e-9 * total:
            what = (
                "the volumes exceed the capacity"
                if name == "volume"
                else f"{name} exceeds its limits"
            )
            report.warnings.append(f"no plan can fit: {what} by {total - room:,.6g}")
        elif name in instance.loads and name not in instance.limits:
            report.warnings.append(
                f"{name} has no limit: give --limit {name}=VALUE, or a column of the switch table "
                f"called {name!r}"
            )


def _check_groups(instance: Instance, cells: Table) -> None:
    """A site's cells stand together, and mostly share a switch today."""
    groups = {name: own for name, own in instance.constraints.members().items() if len(own) > 1}
    if not groups or "group" in cells.asked:
        return
    column, current = cells.column("group"), instance.current
    split = [g for g, own in groups.items() if len({current[i] for i in own if i in current}) > 1]
    if holds_classes(cells, column):
        problem = f"holds {listing(list(groups), 3)}"
    elif 2 * len(split) > len(groups) and any(_is_no_site(instance, groups[g]) for g in split):
        problem = (
            f"joins cells that are no site, and today on several switches ({listing(split, 3)})"
        )
    else:
        return
    within = (
        [(*cells.column("current"), *column)] if split and not holds_classes(cells, column) else []
    )
    reason = f"{quoted(cells.headers[column[0]])} {problem}, so it is hardly 'group'"
    raise Question(cells, "group", [*within, column], reason).error()


def _is_no_site(instance: Instance, members: list[int]) -> bool:
    if len(members) > _ONE_SITE_CELLS:
        return True
    if not (at := instance.positions) or not at.geographic:
        return False
    return bool((at.distance(at.cells[members], at.cells[members[0]]) > _ONE_SITE_KM).any())
