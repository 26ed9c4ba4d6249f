"""Trying columns as references, with each local id joined to its parent: its site or area.

A local id, such as the sector 2, names a cell only together with its parent. Say that a table has

    eNodeB Name, Local Cell ID, eNodeB ID, Cell ID

1. An id is tried with the parents that no header or flag puts at the other end of the handover:
   first with those whose header names its own end, then with the nearest on its left, and then
   on its right. The keys of an object string come in any order, so once the source is known, a
   key that comes once and states no end is tried with all of them together.
2. A pair that names listed cells is a **reading**. A reading is dropped if it takes a column of
   the other end, which shows in that no handover would change its site, or none its sector.
3. If the readings that are left name the same cells, the id is joined. If not, it stays alone.
   Then the user is asked, unless the id is unique or another column names the cell.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.columns.references import (
    ListedCells,
    Reference,
    holds_local_ids,
    try_column,
)
from cellassign_cli.formats.tables.common.headers import names_a_cell, qualifier, side_of
from cellassign_cli.formats.tables.common.ids import rounded_id
from cellassign_cli.formats.tables.common.roles import ENDS
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Ints

_MANY_VALUES = 10_000  # a sample must name some cell before so many are matched on a guess
_LEAST_SHARE_KEPT = 0.25  # of the rows that an id matches alone, which it must match when joined
_NEARLY_ALL = 0.95
_LABELS_TRIED = 50


def try_columns(draft: Draft, sides: Mapping[Column, str], cells: ListedCells) -> list[Reference]:
    """Those of some columns that name a listed cell, alone or behind their site or area."""
    table = draft.table
    columns = [column for column in sides if _is_worth_trying(table, column, cells)]
    columns.sort(key=lambda column: sides[column] == "to")
    references = {column: try_column(table, column, sides[column], cells) for column in columns}
    for column in sorted(columns, key=lambda column: sides[column] != "from"):
        if references[column].is_local:
            known = _known_end(references.values()) if draft.wanted.kind == "handoffs" else None
            references[column] = _joined(draft, references[column], known, cells)
    return [reference for reference in references.values() if reference.matched_rows]


def parent_columns(table: Table) -> list[int]:
    """The columns whose headers are those of a site or an area."""
    return [index for index in range(len(table.headers)) if _kind(table, index) in ("site", "area")]


def joined_readings(
    table: Table, alone: Reference, parents: list[int], cells: ListedCells
) -> list[Reference]:
    """A local id behind each of some parents with which it names listed cells; most first."""
    names = set(cells.names) if parents else set()
    found = []
    for parent in parents:
        side = alone.side or side_of(table.headers[parent])
        joined = try_column(table, Column.of(parent, alone.column.first), side, cells)
        # A name such as 'Mill-1' need not be that of the cell with the local id 1.
        spells_names = not names.isdisjoint(joined.labels.values[:_LABELS_TRIED])
        if joined.matched_rows > joined.unclear_rows and not spells_names:
            found.append(joined)
    return sorted(found, key=lambda reading: -reading.matched_rows)


def is_rounded(table: Table, index: int, cells: ListedCells) -> bool:
    """Whether a spreadsheet has rounded the ids of a column, so that they may fit other cells."""
    return bool(rounded_id(table.values(index).values)) and not rounded_id(cells.ids)


def _is_worth_trying(table: Table, column: Column, cells: ListedCells) -> bool:
    index = column.first
    if not column.is_single:
        return True
    is_guess = index in table.object_strings or not names_a_cell(table.headers[index])
    if is_guess and len(table.values(index).values) > _MANY_VALUES:
        found = cells.find(Coded.of(table.sample(index)), table.headers[index])
        if not (found >= 0).any():
            return False
    return not is_rounded(table, index, cells)


def _known_end(references: Iterable[Reference]) -> Reference | None:
    """What most plainly names the source by more than a local id, or else the target."""

    def plainness(reference: Reference) -> tuple[int, bool, int]:
        column = reference.column
        return ("from", "", "to").index(reference.side), not column.is_single, column.last

    usable = [reference for reference in references if reference.matched_rows]
    return min((r for r in usable if not r.is_local), key=plainness, default=None)


def _joined(
    draft: Draft, alone: Reference, known: Reference | None, cells: ListedCells
) -> Reference:
    """The local id behind its parent if just one reading stands, and if that changes anything."""
    table = draft.table
    parents = _possible_parents(draft, alone)
    index = alone.column.first
    is_lone_key = index >= table.width and table.headers.count(table.headers[index]) == 1
    has_any_order = is_lone_key and not alone.side and known and known.side != "to"
    if draft.wanted.kind != "handoffs" or has_any_order:
        turns = [parents]
    else:
        turns = _in_turns(table, parents, alone)
    for turn in turns:
        readings = [
            reading
            for reading in joined_readings(table, alone, turn, cells)
            if reading.matched_rows >= _LEAST_SHARE_KEPT * alone.matched_rows
        ]
        readings = _consistent(table, readings, known) if known else readings
        if not readings:
            continue
        best, *others = readings
        rivals = [other for other in others if 2 * other.matched_rows > best.matched_rows]
        names_others = (best.cells() != alone.cells())[best.cells() >= 0].any()
        return best if names_others and all(_agree(best, other) for other in rivals) else alone
    return alone


def _consistent(table: Table, readings: list[Reference], known: Reference) -> list[Reference]:
    """The readings that name the known end, or else those that can be the other end."""
    same_end = [reading for reading in readings if _agree(reading, known)]
    return same_end or [r for r in readings if not _takes_from(table, r, known)]


def _takes_from(table: Table, reading: Reference, known: Reference) -> bool:
    """Whether a reading has a column of the known end: by its header, or as it never changes."""
    if known.side and reading.side == known.side:
        return True
    parent, local_id = reading.column.indices
    suspects = [parent, local_id] if known.side == "to" else [parent]
    return any(
        side_of(table.headers[index]) in ("", known.side or "from")
        and _never_changes(table.labels(index), reading.cells(), known.cells())
        for index in suspects
    )


def _possible_parents(draft: Draft, local_id: Reference) -> list[int]:
    """Those that no header or flag puts at another end. A target's id needs a target's."""
    table = draft.table
    index = local_id.column.first
    given = {i: end for end in ENDS for column in draft.given.get(end, ()) for i in column.indices}
    if side_of(table.headers[index]) == "to":
        sides = {"to"}
    elif local_id.side:
        sides = {"", local_id.side}
    elif any(side_of(table.headers[other]) == "to" for other in _local_id_columns(table)):
        sides = {"", "from"}
    else:
        sides = {"", "from", "to"}
    return [
        parent
        for parent in parent_columns(table)
        if parent != index and (side_of(table.headers[parent]) or given.get(parent, "")) in sides
    ]


def _in_turns(table: Table, parents: list[int], local_id: Reference) -> list[list[int]]:
    """The parents whose headers name the id's end, then the nearest on its left, then its right."""
    index = local_id.column.first
    side = local_id.side
    ids = [other for other in _local_id_columns(table) if side_of(table.headers[other]) != "to"]
    sided = [parent for parent in parents if side and side_of(table.headers[parent]) == side]
    left = [parent for parent in parents if parent < index]
    right = [parent for parent in parents if parent > index]
    id_before = max((other for other in ids if left and other < left[-1]), default=-1)
    if right and max(ids, default=-1) > right[0]:  # they are that id's, unless ids come first
        kinds = [_kind(table, parent) for parent in right]
        lacking = set(kinds) - {_kind(table, parent) for parent in left}
        right = sorted(right[kinds.index(kind)] for kind in lacking)
    return [sided, [parent for parent in left if parent > id_before], right]


def _kind(table: Table, index: int) -> str:
    found = qualifier(table.headers[index])
    return found.kind if found else ""


def _local_id_columns(table: Table) -> list[int]:
    return [
        index
        for index, header in enumerate(table.headers)
        if names_a_cell(header) and not qualifier(header) and holds_local_ids(table, index)
    ]


def _agree(one: Reference, other: Reference) -> bool:
    """Whether they name the same cell in nearly all the rows in which both name one."""
    both = (one.cells() >= 0) & (other.cells() >= 0)
    return np.count_nonzero(both & (one.cells() == other.cells())) > _NEARLY_ALL * both.sum()


def _never_changes(labels: Coded[str], one_end: Ints, other_end: Ints) -> bool:
    """Whether each cell has one label, at whichever end of a row it stands."""
    listed = (one_end >= 0) & (other_end >= 0)
    one_end = one_end[listed]
    other_end = other_end[listed]
    codes = labels.codes[listed]
    label_of_cell = np.full(max(one_end.max(initial=0), other_end.max(initial=0)) + 1, -1)
    label_of_cell[one_end] = codes
    expected = label_of_cell[other_end]
    is_shown = expected >= 0
    is_same = expected[is_shown] == codes[is_shown]
    return bool(len(labels.values) > 1 and is_same.size and is_same.all())
