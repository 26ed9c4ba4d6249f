"""Trying columns as references, with each local id joined to the site or area that it goes with."""

from collections.abc import Mapping, Sequence
from itertools import dropwhile

import numpy as np

from cellassign_cli.formats.tables.columns.parents import confirming_parent, sample_rows
from cellassign_cli.formats.tables.columns.references import ListedCells, Reference, try_column
from cellassign_cli.formats.tables.common.headers import (
    names_a_cell,
    qualifier,
    recognise,
    side_of,
)
from cellassign_cli.formats.tables.common.ids import rounded_id
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded

_MANY_VALUES = 10_000  # a sample must name some cell before so many are matched on a guess
_NEARLY_ALL = 0.95
_LEAST_SHARE_KEPT = 0.25  # of the rows that an id matches alone, which it must match when joined
_LABELS_TRIED = 50


def try_columns(table: Table, sides: Mapping[Column, str], cells: ListedCells) -> list[Reference]:
    """Those of some columns that name a listed cell, alone or behind their site or area."""
    columns = [column for column in sides if _is_worth_trying(table, column, cells)]
    columns.sort(key=lambda column: sides[column] == "to")
    references = {column: try_column(table, column, sides[column], cells) for column in columns}
    for column in sorted(columns, key=lambda column: sides[column] != "from"):
        if references[column].is_local:
            source = _plain_source(list(references.values()))
            references[column] = _joined(table, references[column], source, cells)
    return [reference for reference in references.values() if reference.matched_rows]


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


def _plain_source(references: Sequence[Reference]) -> Reference | None:
    """The reference that most plainly names the source, if one does so by more than a local id."""
    usable = [r for r in references if r.matched_rows and not r.is_local and r.side != "to"]
    return min(usable, key=_plainness, default=None)


def _plainness(reference: Reference) -> tuple[bool, bool, int]:
    """A header that says source comes first, then a column that is not joined, then the left."""
    return reference.side != "from", not reference.column.is_single, reference.column.last


def _joined(
    table: Table, alone: Reference, source: Reference | None, cells: ListedCells
) -> Reference:
    """The local id behind its site or area, if that changes which cells it names."""
    index = alone.column.first

    def best_with(parents: list[int]) -> Reference | None:
        tried = [
            try_column(table, Column.of(parent, index), alone.side, cells) for parent in parents
        ]
        # A name such as 'Mill-1' need not be that of the cell with the local id 1.
        names = set(cells.names) if tried else set()
        tried = [r for r in tried if names.isdisjoint(r.labels.values[:_LABELS_TRIED])]
        tried = [reference for reference in tried if reference.matched_rows]
        return max(tried, key=lambda reference: reference.matched_rows, default=None)

    parents = _parents_of_side(table, index, alone.side)
    best = best_with(
        [parent for parent in parents if _stands_with(table, parent, index, alone.side)]
    )
    # The keys of an object string come in any order, so their places say little. There an id of
    # no side that does not name the source is the target's, and goes with a site that is not the
    # source's either.
    agreement = _agreement(best, source) if best and source else 0.0
    if index >= table.width and source and not alone.side and agreement < _NEARLY_ALL:
        best = best_with([h for h in parents if not _is_parent_of(table, h, source, cells)]) or best
    if source and source.side == alone.side == "from" and agreement < 0.5:
        return alone  # the site is another's, or the list numbers a site's cells otherwise
    if best is None or best.matched_rows < _LEAST_SHARE_KEPT * alone.matched_rows:
        return alone
    joined_cells = best.cells()
    return best if (joined_cells != alone.cells())[joined_cells >= 0].any() else alone


def _parents_of_side(table: Table, index: int, side: str) -> list[int]:
    """The columns of sites and areas whose headers do not put them at the other end."""
    is_target = side_of(table.headers[index]) == "to"
    parents = []
    for parent, found in enumerate(map(qualifier, table.headers)):
        if found is None or found.kind == "network" or parent == index:
            continue
        is_opposite = side not in ("", found.side) if found.side else is_target
        if not is_opposite:
            parents.append(parent)
    return parents


def _stands_with(table: Table, parent: int, index: int, side: str) -> bool:
    """Whether a site or area is placed so that it goes with the id in column `index`."""
    headers = table.headers
    between = headers[min(parent, index) + 1 : max(parent, index)]
    if side_of(headers[parent]):
        return bool(side) or len(between) < 2
    if parent > index:
        following = headers[parent + 1 : parent + 2]
        return not any(map(_names_the_source, [*between, *following]))
    # It stands before the id, and goes with it unless the columns of another cell begin between.
    later = list(dropwhile(lambda header: not _names_the_source(header), between))
    return qualifier(headers[parent]) not in map(qualifier, later) and "to" not in map(
        side_of, later
    )


def _names_the_source(header: str) -> bool:
    return bool(recognise("from", [header], weak=True)) and not qualifier(header)


def _agreement(reference: Reference, source: Reference) -> float:
    """The share of the rows with a listed source in which a reference names that cell."""
    known = source.cells() >= 0
    return float(np.mean(reference.cells()[known] == source.cells()[known]))


def _is_parent_of(table: Table, parent: int, source: Reference, cells: ListedCells) -> bool:
    """Whether a column holds the site or area of the source, by its header or by the cell list."""
    found = qualifier(table.headers[parent])
    if found is None or found.side == "from":
        return True
    rows = sample_rows(table)
    fit = confirming_parent(table, parent, rows, source.cells(rows), cells.parents(found.kind))
    return fit.share > _NEARLY_ALL
