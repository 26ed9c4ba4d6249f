"""The switches and their limits: from their table, an earlier instance or today's loads."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.build.amounts import read_amounts
from cellassign_cli.formats.tables.build.positions import GEOGRAPHIC, axes_of, read_points
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.ids import has_thousands_marks, id_key
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.naming import UNCLEAR, UNKNOWN, Naming
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.common.roles import is_load, role_name
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.match.lookup import Lookup
from cellassign_cli.formats.tables.match.records import (
    one_row_for_each_id,
    read_labels,
    without_totals,
)
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import CELLS, SITES, VOLUME


@dataclass(frozen=True, kw_only=True, eq=False)
class Switches:
    """The switches of an instance. `points` may hold NaN; `table` has a row for each, if any."""

    ids: list[str]
    capacity: Floats
    limits: dict[str, Floats]
    points: Floats
    floors: dict[str, Floats] = field(default_factory=dict)
    table: MappedTable | None = None


def listed_switches(table: MappedTable, cells: MappedTable, options: Options, log: Log) -> Switches:
    """Read the switch table."""
    in_use = set(read_labels(cells, "current")) - {""}
    spellings = Counter(map(id_key, in_use))

    def same(name: str) -> str:
        """'01' and '1' are one switch, unless cells are on each."""
        is_apart = name in in_use and spellings[id_key(name)] > 1
        return repr(name) if is_apart else id_key(name)

    table = without_totals(table, "switch", "capacity", log)
    table = one_row_for_each_id(table, "switch", options, log, same=same)
    ids = _without_thousands_marks(read_labels(table, "switch"), in_use)
    capacity = read_amounts(table, "capacity", options, log)
    if np.isnan(capacity).any():
        row = int(np.isnan(capacity).argmax())
        raise table.fault(row, "capacity", f"switch {quoted(ids[row])} has no capacity")
    limits = {
        role_name(role): np.nan_to_num(read_amounts(table, role, options, log), nan=np.inf)
        for role in filter(is_load, table.mapping.roles)
    }
    points = read_points(table, options, log)
    return Switches(ids=ids, capacity=capacity, limits=limits, points=points, table=table)


def _without_thousands_marks(ids: list[str], in_use: set[str]) -> list[str]:
    """Such marks are a format of the column, if the cells have some id without them."""
    bare = {name: id_key(name) for name in ids if has_thousands_marks(name)}
    numbers = set(bare.values())
    is_format = numbers & in_use and not numbers & set(ids)
    return [bare.get(name, name) for name in ids] if is_format else ids


def earlier_switches(
    earlier: Instance, load_names: Sequence[str], cells: MappedTable, options: Options, log: Log
) -> Switches:
    """The switches of an earlier instance, with their limits on the loads that are read now."""
    known = {VOLUME, CELLS, SITES, *load_names}
    log.note(None, f"the switches and their limits are those of {quoted(earlier.name)}")
    for name in dict.fromkeys([*earlier.limits, *earlier.floors]):
        if name not in known:
            log.warn(None, f"its bounds on {name!r} are left out, as no --load gives that")
    at = earlier.positions
    points = np.full((earlier.m, 2), np.nan)
    if at and at.geographic == (axes_of(cells) == GEOGRAPHIC):
        points = at.switches
    if options.per_distance is not None and np.isnan(points).any():
        raise InputError(
            f"--per-distance needs a position like the cells' for each switch of {earlier.name!r}"
        )
    return Switches(
        ids=list(earlier.switch_ids),
        capacity=earlier.capacity,
        limits={name: most for name, most in earlier.limits.items() if name in known},
        floors={name: least for name, least in earlier.floors.items() if name in known},
        points=points,
    )


def off_the_switches(today: list[str], kept: Switches) -> list[str]:
    """Each cell's switch if it is none of the kept ones, or else ""."""
    found = Lookup(Naming(kept.ids)).match(today).index
    return [name if index == UNKNOWN else "" for name, index in zip(today, found, strict=True)]


def joined_switches(kept: Switches, new: Switches) -> Switches:
    """The kept switches and then the new ones, which are limited in the same loads."""
    unlimited = np.full(len(new.ids), np.inf)
    return Switches(
        ids=kept.ids + new.ids,
        capacity=np.append(kept.capacity, new.capacity),
        limits={
            name: np.append(most, new.limits.get(name, unlimited))
            for name, most in kept.limits.items()
        },
        floors={name: np.pad(least, (0, len(new.ids))) for name, least in kept.floors.items()},
        points=np.concatenate([kept.points, new.points]),
    )


def present_switches(
    cells: MappedTable,
    today: list[str],
    loads: Mapping[str, Floats],
    points: Floats,
    options: Options,
    log: Log,
) -> Switches:
    """The switches that cells are on today. Each limit is a present load plus the headroom."""
    ids = sorted(set(today) - {""}, key=lambda name: (len(name), name))
    if not ids:
        raise cells.fault(0, "current", "the column is empty, so --headroom finds no switch")
    check_size(len(today), len(ids))
    index_of = {name: index for index, name in enumerate(ids)}
    switch_of = np.array([index_of.get(name, -1) for name in today])
    has_switch = switch_of >= 0
    factor = 1 + (options.headroom or 0) / 100
    limits = {
        name: np.bincount(switch_of[has_switch], load[has_switch], len(ids)).astype(np.float64)
        * factor
        for name, load in loads.items()
    }
    what = "capacity is its present load" if len(loads) == 1 else "limits are its present loads"
    log.note(cells.name, f"a switch's {what} plus {options.headroom:g}%")
    for name, limit in limits.items():
        idle = [ids[switch] for switch in np.flatnonzero(limit == 0)]
        if idle and name not in options.limits:
            log.warn(cells.name, _no_room(name, idle))
    centres = np.full((len(ids), 2), np.nan)
    if options.per_distance is not None:
        placed = "with no switch table, each switch is placed at the centre of its cells"
        log.warn(cells.name, placed)
        centres = np.array([points[switch_of == switch].mean(axis=0) for switch in range(len(ids))])
    capacity = limits.pop("volume")
    return Switches(ids=ids, capacity=capacity, limits=limits, points=centres)


def _no_room(load: str, idle: list[str]) -> str:
    if load == "volume":
        return f"no load today, so capacity 0, on {listing(idle, 5)} (see --missing-volume)"
    return f"no {load} today, so a limit of 0, on {listing(idle, 5)} (see --limit)"


def read_current(
    cells: MappedTable, today: list[str], switches: Lookup, is_earlier: bool, log: Log
) -> dict[int, str]:
    """Each cell's switch today, spelt as in the switch list unless it is retired."""
    matches = switches.match(today)
    matches.report(cells.name, log)
    current = {}
    retired = []
    new = []
    for row, (name, switch) in enumerate(zip(today, matches.index.tolist(), strict=True)):
        if switch >= 0:
            current[row] = switches.ids[switch]
        elif switch == UNCLEAR:
            raise cells.fault(row, "current", f"{quoted(name)} fits several switches")
        elif name:
            current[row] = name
            retired.append(name)
        else:
            new.append(row)
    if retired:
        source = "the earlier instance" if is_earlier else "the switch table"
        way_out = ". If such areas are new, --headroom gives them limits" if is_earlier else ""
        log.warn(
            cells.name,
            f"{listing(sorted(set(retired)), 5)}: not in {source}, so taken as retired; "
            f"{counted(len(retired), 'cell')} must move{way_out}",
        )
    if new and "current" in cells:
        which = f"{counted(len(new), 'cell')} ({cells.table.row_list(new)})"
        log.warn(cells.name, f"no present switch for {which}: taken as new")
    return current
