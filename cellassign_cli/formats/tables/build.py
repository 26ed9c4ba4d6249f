"""From a request to an instance."""

from collections.abc import Callable

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.evidence.list_totals import skip_list_totals
from cellassign_cli.formats.tables.evidence.places import check_switch_places
from cellassign_cli.formats.tables.evidence.plausibility import check_plausible
from cellassign_cli.formats.tables.handoffs import read_handoffs
from cellassign_cli.formats.tables.naming.cell_list import Cells, read_cells
from cellassign_cli.formats.tables.opening import open_tables
from cellassign_cli.formats.tables.records import axes, read_points
from cellassign_cli.formats.tables.request import Report, Request
from cellassign_cli.formats.tables.rules import read_constraints
from cellassign_cli.formats.tables.switches import (
    Switches,
    listed_switches,
    present_switches,
    read_current,
    read_shared,
)
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.volumes import read_loads
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance


def import_instance(
    request: Request, progress: Callable[[str, float], None] | None = None
) -> tuple[Instance, Report]:
    """Build the instance, with a report of all that was chosen, skipped or filled in.

    `progress` is called with what is being done, and the share of it that is done.
    """
    report = Report(progress=progress) if progress else Report()
    tables = open_tables(request, report)
    table, listed = tables["cells"][0], next(iter(tables["switches"]), None)
    report.progress("matching cells", 0)
    skip_list_totals(table, "cell", "volume")
    cells = read_cells(table, request)
    points = read_points(table, request)
    report.progress("matching cells", 0.2)
    handoffs = read_handoffs(tables["handoffs"], cells, request)
    report.progress("matching cells", 0.7)
    volume, loads = read_loads(tables["volumes"], cells, handoffs, request)
    if listed:
        switches = listed_switches(listed, table, request)
        today = read_shared(table, "current", set(switches.ids))
    else:
        today = read_shared(table, "current")
        switches = present_switches(table, today, {"volume": volume, **loads}, points, request)
    known = switches.lookup()
    current = read_current(table, today, known)
    constraints = read_constraints(table, known, current)
    try:
        constraints.validate(cells.ids, switches.ids)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    instance = Instance(
        name=request.name,
        cell_ids=tuple(cells.ids),
        switch_ids=tuple(switches.ids),
        volume=volume,
        capacity=switches.capacity,
        loads=loads,
        limits=switches.limits,
        handoffs=handoffs,
        per_distance=request.per_distance,
        positions=_positions(table, listed, points, switches, request),
        constraints=constraints,
        current=current,
        origin=_origin(cells),
    ).with_limits(request.limits)
    check_plausible(instance, table, report)
    report.sources = [table.source() for own in tables.values() for table in own]
    return instance, report


def _origin(cells: Cells) -> dict[str, dict[str, str]]:
    """Plans and pages may call a cell by its name."""
    names = {
        own: name for own, name in zip(cells.ids, cells.names, strict=True) if name and name != own
    }
    return {"cell_names": names} if names else {}


def _positions(
    cells: Table, listed: Table | None, points: Floats, switches: Switches, request: Request
) -> Positions | None:
    if (pair := axes(cells)) is None:
        return None
    positions = Positions(points, switches.points, geographic="lat" in pair)
    if listed is None:
        return positions
    if axes(listed) not in (None, pair):
        raise InputError(
            f"{listed.name}: the switches need the same kind of position as the cells, "
            f"{' and '.join(pair)}; name those columns with {listed.flag(pair[0], 'HEADER')}"
        )
    check_switch_places(listed, positions, switches.ids, request)
    if request.per_distance is None and not np.isnan(switches.points).all():
        listed.note("cabling costs nothing; --per-distance COST prices it")
    return positions
