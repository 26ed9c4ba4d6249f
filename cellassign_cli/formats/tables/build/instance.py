"""Putting the instance together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.json_text import located
from cellassign_cli.formats.tables.build.area_loads import share_area_loads
from cellassign_cli.formats.tables.build.constraints import advise_on_sites, read_constraints
from cellassign_cli.formats.tables.build.handovers import read_handovers
from cellassign_cli.formats.tables.build.loads import read_loads
from cellassign_cli.formats.tables.build.positions import (
    GEOGRAPHIC,
    axes_of,
    checked_switch_points,
    read_points,
)
from cellassign_cli.formats.tables.build.report import Report, TableReport, check_plausible, glance
from cellassign_cli.formats.tables.build.shared_labels import read_shared
from cellassign_cli.formats.tables.build.switches import (
    Switches,
    earlier_switches,
    joined_switches,
    listed_switches,
    off_the_switches,
    present_switches,
    read_current,
)
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.naming import Naming
from cellassign_cli.formats.tables.common.request import Options, Request
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.lookup import Lookup
from cellassign_cli.formats.tables.match.rows import MatchedTable
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.formats.zone_layers import read_zones
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.partial_export import find_unmeasured


@dataclass(frozen=True, kw_only=True, eq=False)
class MatchedTables:
    """All the tables of one import, ready to be built from."""

    cells: CellList
    handoffs: Sequence[MatchedTable]
    volumes: Sequence[MatchedTable]
    switches: MappedTable | None


def build_instance(tables: MatchedTables, request: Request, log: Log) -> tuple[Instance, Report]:
    """The instance, and the report of all that was chosen, skipped or filled in."""
    options = request.options
    cells = tables.cells
    cell_table = cells.mapped
    points = read_points(cell_table, options, log)
    switches = None
    if tables.switches:
        switches = listed_switches(tables.switches, cell_table, options, log)
    elif request.earlier:
        switches = earlier_switches(request.earlier, request.load_names, cell_table, options, log)
    today = read_shared(cell_table, "current", log, listed=set(switches.ids) if switches else ())
    areas = Coded.of(today)
    handovers = read_handovers(tables.handoffs, cells.ids, areas.codes, options, log)
    cell_values = read_loads(tables.volumes, cells, areas, handovers.matrix, options, log)
    loads = share_area_loads(cell_values, today, options, log)
    if switches is None:
        switches = present_switches(cell_table, today, loads, points, options, log)
    elif options.headroom is not None and any(new_areas := off_the_switches(today, switches)):
        log.note(None, f"--headroom is only for {listing(sorted(set(new_areas) - {''}), 5)}")
        new = present_switches(cell_table, new_areas, loads, points, options, log)
        switches = joined_switches(switches, new)
    switch_lookup = Lookup(Naming(switches.ids))
    current = read_current(cell_table, today, switch_lookup, bool(request.earlier), log)
    constraints = read_constraints(cell_table, switch_lookup, current, points, log)
    with located(cell_table.name):
        constraints.validate(cells.ids, switches.ids)
    instance = Instance(
        name=request.name,
        cell_ids=tuple(cells.ids),
        switch_ids=tuple(switches.ids),
        volume=loads["volume"],
        capacity=switches.capacity,
        loads={load: values for load, values in loads.items() if load != "volume"},
        limits=switches.limits,
        floors=switches.floors,
        handoffs=handovers.matrix,
        per_distance=options.per_distance,
        positions=_positions(cell_table, points, switches, options, log),
        constraints=constraints,
        current=current,
        zone={row: name for row, name in enumerate(read_shared(cell_table, "zone", log)) if name},
        origin=_origin(cells) | _headroom_record(switches, options),
    ).with_limits(options.limits)
    if request.zones:
        if instance.zone:
            raise InputError("give either --zones or --column zone=HEADER, not both")
        zones = read_zones(request.zones, instance, partial(log.warn, None))
        instance = replace(instance, zone=zones)
    unmeasured = find_unmeasured(instance, handovers.rows)
    if unmeasured.cells.any():
        instance = replace(instance, measured=~unmeasured.cells)

    seen = glance(instance)
    check_plausible(instance, seen, cell_table, handovers, log)
    advise_on_sites(instance, cell_table, log)
    others = [matched.mapped for matched in (*tables.handoffs, *tables.volumes)]
    report = Report(
        tables=tuple(TableReport.of(t) for t in (cell_table, *others, switches.table) if t),
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        handovers=handovers.total,
        matched=handovers.matched,
        glance=seen,
        unmeasured=unmeasured,
    )
    return instance, report


def _origin(cells: CellList) -> dict[str, dict[str, str]]:
    """Plans and pages may call a cell by its name."""
    pairs = zip(cells.ids, cells.names, strict=True)
    names = {cell: name for cell, name in pairs if name and name != cell}
    return {"cell_names": names} if names else {}


def _headroom_record(switches: Switches, options: Options) -> dict[str, float]:
    """An audit can see that limits follow today's loads, but must be told if those are equal."""
    limits = [switches.capacity, *switches.limits.values()]
    if options.headroom is None or not any(np.allclose(each, each[0]) for each in limits):
        return {}
    return {"headroom": options.headroom}


def _positions(
    cells: MappedTable, points: Floats, switches: Switches, options: Options, log: Log
) -> Positions | None:
    axes = axes_of(cells)
    if axes is None:
        return None
    positions = Positions(points, switches.points, geographic=axes == GEOGRAPHIC)
    table = switches.table
    if table is None:
        return positions
    if axes_of(table) not in (None, axes):
        raise InputError(
            f"{table.name}: the switches need the same kind of position as the cells, "
            f"{' and '.join(axes)}; name those columns with {table.flag(axes.east, 'HEADER')}"
        )
    switch_points = checked_switch_points(table, switches.ids, positions, options, log)
    if options.per_distance is None and not np.isnan(switch_points).all():
        log.note(table.name, "cabling costs nothing; --per-distance COST prices it")
    return Positions(points, switch_points, geographic=positions.geographic)
