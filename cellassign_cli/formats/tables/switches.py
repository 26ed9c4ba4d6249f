"""The switches and their limits: from their own table, or from where the cells are today."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.tables.evidence.list_totals import skip_list_totals
from cellassign_cli.formats.tables.evidence.unknowns import unknown_labels
from cellassign_cli.formats.tables.lookup import UNCLEAR, Lookup
from cellassign_cli.formats.tables.naming.global_ids import network_splits
from cellassign_cli.formats.tables.numbers import read_numbers
from cellassign_cli.formats.tables.questions import Question, unrecognised
from cellassign_cli.formats.tables.records import read_ids, read_labels, read_points
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.roles import LOAD, plain
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import loose, quoted, skeleton
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.loads import CELLS

_THOUSANDS = re.compile(r"\d{1,3}([., ]\d{3})+")  # a format of the column, not part of the id


@dataclass(frozen=True, eq=False)
class Switches:
    """The switches of an instance; `points` may hold NaN."""

    ids: list[str]
    capacity: Floats
    points: Floats
    limits: dict[str, Floats]

    def lookup(self) -> Lookup:
        """Finds a switch however it is spelt."""
        return Lookup(self.ids, key=skeleton)


def read_shared(cells: Table, role: str, listed: Collection[str] = ()) -> list[str]:
    """Labels that many cells share. The spellings of one are one, unless both are `listed`."""
    labels = read_labels(cells, role)
    if role not in cells:
        return labels
    count, header = Counter(labels), plain(cells.headers[cells.column(role)[0]])
    reserved = role == "group" and count["0"] > 20
    reserved |= bool(re.search("[lt]ac|areacode|区码", header))
    unknown = unknown_labels(count, reserved) - set(listed)
    if role == "group":
        unknown = {name for name in unknown if count[name] > 1}
    if unknown:
        cells.warn(f"the {role} {listing(sorted(unknown), 3)} stands for 'unknown': taken as none")
    same = _switch_keys(count, header) if role == "current" else {w: loose(w) for w in count}
    usual: dict[str, str] = {}
    spelt = dict.fromkeys({*unknown, ""}, "")
    for written in sorted(count, key=lambda w: (w not in listed, -count[w], len(w))):
        if written not in spelt:
            first = usual.setdefault(same[written], written)
            spelt[written] = written if written in listed else first
    if changed := [f"{quoted(w)} as {quoted(one)}" for w, one in spelt.items() if one and w != one]:
        cells.warn(f"read the {role} {', '.join(changed[:3])}" + ", ..." * (len(changed) > 3))
    return [spelt[written] for written in labels]


def _switch_keys(names: Collection[str], header: str) -> dict[str, str]:
    """What each spelling comes to. 'TAC 10', '001-01-10' and '10.000' are 10 if a cell has 10."""
    keys = {name: skeleton(name) for name in names}
    plain_keys = set(keys.values())
    for name, key in keys.items():
        word, _, rest = key.partition("-")
        numbers = [tail for _, tail in network_splits(name)] + re.findall(r"^(\d+)[.,]0+$", name)
        numbers += [rest] * (len(word) > 2 and header.startswith(word))
        keys[name] = next((skeleton(n) for n in numbers if skeleton(n) in plain_keys), key)
    return keys


def listed_switches(table: Table, cells: Table, request: Request) -> Switches:
    """Read the switch table. Of several id columns, take the one that the cells refer to."""
    today = Counter(filter(None, read_labels(cells, "current")))
    _choose_id(table, today)
    skip_list_totals(table, "switch", "capacity")
    spellings = Counter(map(skeleton, today))
    apart = {name for name in today if spellings[skeleton(name)] > 1}  # cells are on '01' and '1'
    ids = read_ids(table, "switch", request, same=lambda n: f" {n}" if n in apart else skeleton(n))
    ids = [
        loose(name) if _THOUSANDS.fullmatch(name) and loose(name) in today.keys() - {*ids} else name
        for name in ids
    ]
    capacity = read_numbers(table, "capacity", request.decimal)
    for row in np.flatnonzero(np.isnan(capacity))[:1]:
        raise table.fault(row, "capacity", f"switch {quoted(ids[row])} has no capacity")
    limits = {
        role.removeprefix(LOAD): np.nan_to_num(
            read_numbers(table, role, request.decimal), nan=np.inf
        )
        for role in table.candidates
        if role.startswith(LOAD)
    }
    held: Counter[str] = Counter()
    for name, count in today.items():
        held[skeleton(name)] += count
    counts = [held[skeleton(name)] for name in ids]
    if LOAD + CELLS not in table.asked and CELLS in limits and (limits[CELLS] == counts).all():
        flag = table.flag(LOAD + CELLS, table.candidates.pop(LOAD + CELLS)[0])
        table.note(f"the column of cells counts those of today; {flag} makes it a limit")
        del limits[CELLS]
    return Switches(ids, capacity, read_points(table, request), limits)


def _choose_id(table: Table, today: Mapping[str, int]) -> None:
    named = table.candidates.get("switch", [])
    hits = {}
    for column in named or [(i,) for i in table.free_columns()]:
        index = Lookup(table.labels(column).tolist(), key=skeleton).match(list(today)).index
        hits[column] = sum(count for count, k in zip(today.values(), index, strict=True) if k >= 0)
    best = [column for column in hits if hits[column] == max(hits.values())]
    if not named and not (len(best) == 1 and hits[best[0]]):
        raise unrecognised(table, "switch", best).error()
    if len(best) > 1:
        raise Question(table, "switch", best).error()
    table.candidates["switch"] = best


def present_switches(
    cells: Table, today: list[str], loads: Mapping[str, Floats], points: Floats, request: Request
) -> Switches:
    """The switches that cells are on today. Each limit is a present load plus the headroom."""
    ids = sorted(set(today) - {""}, key=lambda name: (len(name), name))
    if not ids:
        raise cells.fault(0, "current", "the column is empty, so --headroom finds no switch")
    check_size(len(today), len(ids))
    home = Lookup(ids).match(today).index
    homed = home >= 0
    factor = 1 + (request.headroom or 0) / 100
    limits = {
        name: np.bincount(home[homed], load[homed], len(ids)).astype(np.float64) * factor
        for name, load in loads.items()
    }
    what = "capacity is its present load" if len(loads) == 1 else "limits are its present loads"
    cells.note(f"a switch's {what} plus {request.headroom:g}%")
    for name, limit in limits.items():
        if name not in request.limits and (idle := [ids[k] for k in np.flatnonzero(limit == 0)]):
            cells.warn(
                f"no load today, so capacity 0, on {listing(idle, 5)} (see --missing-volume)"
                if name == "volume"
                else f"no {name} today, so a limit of 0, on {listing(idle, 5)} (see --limit)"
            )
    centres = np.full((len(ids), 2), np.nan)
    if request.per_distance is not None:
        cells.warn("with no switch table, each switch is placed at the centre of its cells")
        centres = np.array([points[home == k].mean(axis=0) for k in range(len(ids))])
    return Switches(ids, limits.pop("volume"), centres, limits)


def read_current(cells: Table, today: list[str], switches: Lookup) -> dict[int, str]:
    """Each cell's switch today, spelt as in the switch list unless it is retired."""
    matches = switches.match(today)
    matches.report(cells)
    for row in np.flatnonzero(matches.index == UNCLEAR)[:1]:
        raise cells.fault(row, "current", f"{quoted(today[row])} fits several switches")
    index = matches.index.tolist()
    current = {
        row: switches.ids[k] if k >= 0 else today[row] for row, k in enumerate(index) if today[row]
    }
    if retired := [name for row, name in current.items() if index[row] < 0]:
        cells.warn(
            f"{listing(sorted(set(retired)), 5)}: not in the switch table, so taken as retired; "
            f"{counted(len(retired), 'cell')} must move"
        )
    if "current" in cells and (new := [row for row, name in enumerate(today) if not name]):
        where = cells.row_list(new)
        cells.warn(f"no present switch for {counted(len(new), 'cell')} ({where}): taken as new")
    return current
