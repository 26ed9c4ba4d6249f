"""The switches: from their own table, or from where the cells are today."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.lookup import UNCLEAR, Lookup
from cellassign_cli.formats.tables.numbers import read_numbers
from cellassign_cli.formats.tables.records import read_ids, read_labels, read_points
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, quoted
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats


@dataclass(frozen=True, eq=False)
class Switches:
    """The switches of an instance; `points` may hold NaN."""

    ids: list[str]
    capacity: Floats
    points: Floats


def read_shared(cells: Table, role: str) -> list[str]:
    """Labels that many cells share. Those that differ only in letter case or width are one."""
    labels = read_labels(cells, role)
    usual: dict[str, str] = {}
    spelt = {w: usual.setdefault(folded(w), w) for w, _ in Counter(labels).most_common()}
    if changed := [f"{quoted(w)} as {quoted(same)}" for w, same in spelt.items() if w != same]:
        cells.warn(f"read the {role} {', '.join(changed[:3])}" + ", ..." * (len(changed) > 3))
    return [spelt[written] for written in labels]


def listed_switches(table: Table, today: list[str], request: Request) -> Switches:
    """Read the switch table. Of several id columns, take the one that the cells refer to."""
    columns = table.candidates["switch"]
    hits = {column: Lookup(table.labels(column) or [""]).match(today).found() for column in columns}
    best = [column for column in columns if hits[column] == max(hits.values())]
    if len(best) > 1:
        raise InputError(table.question("switch", best))
    columns[:] = best
    ids = read_ids(table, "switch", request)
    capacity = read_numbers(table, "capacity", request.decimal)
    for row in np.flatnonzero(np.isnan(capacity))[:1]:
        raise table.fault(row, "capacity", f"switch {quoted(ids[row])} has no capacity")
    return Switches(ids, capacity, read_points(table, request))


def present_switches(
    cells: Table, today: list[str], volume: Floats, points: Floats, request: Request
) -> Switches:
    """The switches that cells are on today, each with its load plus the headroom as capacity."""
    ids = sorted(set(today) - {""}, key=lambda name: (len(name), name))
    if not ids:
        raise cells.fault(0, "current", "the column is empty, so --headroom finds no switch")
    check_size(len(today), len(ids))
    home = Lookup(ids).match(today).index
    homed = home >= 0
    load = np.bincount(home[homed], volume[homed], len(ids)).astype(np.float64)
    cells.note(f"a switch's capacity is its present load plus {request.headroom:g}%")
    if idle := [ids[k] for k in np.flatnonzero(load == 0)]:
        cells.warn(f"no load today, so capacity 0, on {listing(idle, 5)} (see --missing-volume)")
    centres = np.full((len(ids), 2), np.nan)
    if request.per_distance is not None:
        cells.warn("with no switch table, each switch is placed at the centre of its cells")
        centres = np.array([points[home == k].mean(axis=0) for k in range(len(ids))])
    return Switches(ids, load * (1 + (request.headroom or 0) / 100), centres)


def read_current(cells: Table, today: list[str], switches: Lookup) -> dict[int, str]:
    """Each cell's switch today, spelt as in the switch list unless it is retired."""
    matches = switches.match(today)
    matches.report(cells)
    for row in np.flatnonzero(matches.index == UNCLEAR)[:1]:
        raise cells.fault(row, "current", f"{quoted(today[row])} fits several switches")
    current = {
        row: switches.ids[k] if k >= 0 else today[row]
        for row, k in enumerate(matches.index)
        if today[row]
    }
    if retired := [name for row, name in current.items() if matches.index[row] < 0]:
        cells.warn(
            f"{listing(sorted(set(retired)), 5)}: not in the switch table, so taken as retired; "
            f"{counted(len(retired), 'cell')} must move"
        )
    if "current" in cells and (new := [row for row, name in enumerate(today) if not name]):
        where = cells.row_list(new)
        cells.warn(f"no present switch for {counted(len(new), 'cell')} ({where}): taken as new")
    return current
