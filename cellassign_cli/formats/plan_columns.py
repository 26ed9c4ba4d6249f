"""Which columns of a table hold a plan: those headed `cell` and `switch`, or those that fit."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.plan_ids import Ids, cell_names
from cellassign_cli.formats.plan_titles import known_titles, says_new, says_old, says_switch
from cellassign_cli.formats.tables.roles import roles_of
from cellassign_cli.problem.instance import Instance

MAX_TITLE_ROWS = 50

Fields = list[str]
Column = tuple[int, ...]  # two places if an id is in two parts, such as station and sector
Candidates = dict[tuple[Column, Ids], list[str | None]]  # the id that each finds in each row

_SAMPLE = 1_000
_OURS = ("cell", "switch")


class Known(NamedTuple):
    """What a table may call the cells (their ids, then their names if any), and the switches."""

    cells: list[Ids]
    switches: Ids

    @classmethod
    def of(cls, instance: Instance, escaped: bool) -> "Known":
        """Those of an instance; `escaped` is as in `Ids`."""
        cells, switches = ({i: i for i in ids} for ids in (instance.cell_ids, instance.switch_ids))
        kinds = filter(None, (cells, cell_names(instance)))
        return cls([Ids(called, escaped) for called in kinds], Ids(switches, escaped))


class Layout(NamedTuple):
    """Where the plan is in a table."""

    start: int  # the index of the first row below the header
    cell: Column
    cells: Ids
    switch: int
    changes: bool = False  # the column is headed as the new switch, so other cells stay
    note: str = ""  # which columns were read, unless that is plain


def field(row: Fields, column: Column) -> str:
    """A row's field in a column; rows may be short."""
    parts = [row[i] if i < len(row) else "" for i in column]
    if len(parts) == 1:
        return parts[0]
    return "-".join(part.strip() for part in parts) if all(parts) else ""


def by_our_headers(rows: Sequence[Fields], known: Known) -> Layout | None:
    """The layout, if one of the first rows has the titles `cell` and `switch`."""
    for index, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
        titles = [title.strip().casefold() for title in row]
        if all(title in titles for title in _OURS):
            if any(titles.count(title) > 1 for title in _OURS):
                raise InputError(f"line {index + 1}: the header repeats 'cell' or 'switch'")
            cell, switch = map(titles.index, _OURS)
            sample = _sample(rows[index + 1 :])
            cells = max(known.cells, key=lambda ids: _count(_found(sample, (cell,), ids)))
            rivals = [title for title in row if says_new(title) and says_switch(title)]
            note = f"read the column 'switch', not {listing(rivals)}" if rivals else ""
            return Layout(index + 1, (cell,), cells, switch, note=note)
    return None


def by_content(rows: Sequence[Fields], known: Known) -> Layout | None:
    """The layout, if some column names the cells and another the switches. Headers break ties."""
    start = _first_data_row(rows, known)
    sample, width = _sample(rows[start:]), max(map(len, rows), default=0)
    titles = [field(rows[start - 1], (i,)).strip() if start else "" for i in range(width)]
    if not (naming := _cell_columns(sample, titles, known)):
        return None
    cell, cells = _fullest(naming)
    sample = [row for row in sample if cells.find(field(row, cell)) is not None]
    if not (assigning := _switch_columns(sample, titles, cell, known.switches)):
        return None
    _refuse_rivals(naming, titles, "cell")
    _refuse_rivals(assigning, titles, "switch")
    (switch,), _ = _fullest(assigning)
    note = f"read cells from {_shown(cell, titles)} and switches from {_shown((switch,), titles)}"
    return Layout(start, cell, cells, switch, says_new(titles[switch]), note)


def _first_data_row(rows: Sequence[Fields], known: Known) -> int:
    """The header is the likeliest row above the first that names a cell and a switch."""
    merits = []
    for row in rows[: MAX_TITLE_ROWS + 1]:
        filled = [text for text in row if text.strip()]
        on_switch = any(known.switches.find(text) is not None for text in filled)
        if on_switch and any(ids.find(text) is not None for ids in known.cells for text in filled):
            break
        merits.append((len(filled) > 1, not on_switch, known_titles(filled), len(filled)))
    return merits.index(max(merits)) + 1 if merits else 0


def _cell_columns(sample: list[Fields], titles: Fields, known: Known) -> Candidates:
    places = range(len(titles))
    found: Candidates = {
        ((i,), ids): _found(sample, (i,), ids) for i in places for ids in known.cells
    }
    if not any(map(_count, found.values())):
        ids, few = known.cells[0], sample[:: len(sample) // 20 + 1]
        pairs = (pair for pair in permutations(places[:60], 2) if _count(_found(few, pair, ids)))
        found = {(pair, ids): _found(sample, pair, ids) for pair in pairs}
    best = max(map(_count, found.values()), default=0)
    fitting = {key: cells for key, cells in found.items() if 2 * _count(cells) > best}
    headed = [key for key in fitting if roles_of(titles[key[0][-1]]) & {"cell", "name"}]
    return {key: fitting[key] for key in headed or fitting}


def _switch_columns(sample: list[Fields], titles: Fields, cell: Column, ids: Ids) -> Candidates:
    """Of the columns that fit, those headed as new; or else those not headed as today's."""
    ranked: dict[int, Candidates] = {}
    for i in (i for i in range(len(titles)) if i not in cell):
        found, new, old = _found(sample, (i,), ids), says_new(titles[i]), says_old(titles[i])
        hits = len(found) - found.count(None)
        share = hits / max(sum(bool(field(row, (i,)).strip()) for row in sample), 1)
        # A new column counts whatever it holds: a slip in it must not get today's plan scored.
        if (says_switch(titles[i]) and (new or hits)) or (share > 0.9 and not roles_of(titles[i])):
            ranked.setdefault(3 if new and not old else 1 if old else 2, {})[(i,), ids] = found
        elif share > 0.5:
            ranked.setdefault(0, {})[(i,), ids] = found
    return ranked[max(ranked)] if ranked else {}


def _fullest(candidates: Candidates) -> tuple[Column, Ids]:
    return min(candidates, key=lambda key: candidates[key].count(None))


def _refuse_rivals(candidates: Candidates, titles: Fields, kind: str) -> None:
    """Several columns may fit, as an id and a name do, but none may contradict the fullest."""
    best = _fullest(candidates)
    for (column, _), found in candidates.items():
        pairs = zip(found, candidates[best], strict=True)
        if column != best[0] and any(a != b for a, b in pairs if None not in (a, b)):
            raise InputError(
                f"both {_shown(best[0], titles)} and {_shown(column, titles)} could hold the "
                f"plan's {kind}; give the two columns that are meant the headers cell and switch"
            )


def _sample(rows: Sequence[Fields]) -> list[Fields]:
    return list(rows[:: len(rows) // (100 * _SAMPLE) + 1])


def _found(rows: list[Fields], column: Column, ids: Ids) -> list[str | None]:
    """The id in each row. A long column in which a spread of rows has none is not read through."""
    fields = [field(row, column) for row in rows]
    distinct = list(dict.fromkeys(fields))
    if all(ids.find(text) is None for text in distinct[:: len(distinct) // _SAMPLE + 1]):
        return [None] * len(rows)
    meant = {text: ids.find(text) for text in distinct}
    return [meant[text] for text in fields]


def _count(found: list[str | None]) -> int:
    return len(set(found) - {None})


def _shown(column: Column, titles: Fields) -> str:
    return " + ".join(repr(titles[i][:60]) if titles[i] else f"column {i + 1}" for i in column)
