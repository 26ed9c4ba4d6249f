"""From a request to an instance."""

from collections.abc import Mapping

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.handoffs import read_handoffs
from cellassign_cli.formats.tables.lookup import Lookup
from cellassign_cli.formats.tables.opening import open_tables
from cellassign_cli.formats.tables.records import axes, read_ids, read_labels, read_points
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
from cellassign_cli.formats.tables.volumes import read_volumes
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance


def import_instance(request: Request) -> tuple[Instance, Report]:
    """Build the instance, with a report of all that was chosen, skipped or filled in."""
    report = Report()
    tables = open_tables(request, report)
    table = tables["cells"]
    if "cell" not in table:
        table.candidates = {"cell": table.candidates.pop("name"), **table.candidates}
    ids = read_ids(table, "cell", request)
    cells = Lookup(ids, read_labels(table, "name"))
    points = read_points(table, request)
    today = read_shared(table, "current")
    handoffs = read_handoffs(tables["handoffs"], cells, request)
    volume = read_volumes(tables, cells, handoffs, request)
    if "switches" in tables:
        switches = listed_switches(tables["switches"], today, request)
    else:
        switches = present_switches(table, today, volume, points, request)
    known = Lookup(switches.ids)
    current = read_current(table, today, known)
    constraints = read_constraints(table, known, current)
    try:
        constraints.validate(ids, switches.ids)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    instance = Instance(
        name=request.name,
        cell_ids=tuple(ids),
        switch_ids=tuple(switches.ids),
        volume=volume,
        capacity=switches.capacity,
        handoffs=handoffs,
        per_distance=request.per_distance,
        positions=_positions(tables, points, switches, request),
        constraints=constraints,
        current=current,
    )
    if (short := volume.sum() - switches.capacity.sum()) > 1e-9 * volume.sum():
        report.warnings.append(f"no plan can fit: the volumes exceed the capacity by {short:,.6g}")
    report.sources = [table.source() for table in tables.values()]
    return instance, report


def _positions(
    tables: Mapping[str, Table], points: Floats, switches: Switches, request: Request
) -> Positions | None:
    if (pair := axes(tables["cells"])) is None:
        return None
    if (listed := tables.get("switches")) and axes(listed) not in (None, pair):
        raise InputError(
            f"{listed.name}: the switches need the same kind of position as the cells, "
            f"{' and '.join(pair)}; name those columns with {listed.flag(pair[0], 'HEADER')}"
        )
    if listed and request.per_distance is None and not np.isnan(switches.points).all():
        listed.note("cabling costs nothing; --per-distance COST prices it")
    return Positions(points, switches.points, geographic="lat" in pair)
