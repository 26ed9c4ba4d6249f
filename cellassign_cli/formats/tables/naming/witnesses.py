"""The columns of a table that name a listed cell."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from itertools import dropwhile

import numpy as np

from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.evidence.mangled_ids import rounded
from cellassign_cli.formats.tables.grid import Coded
from cellassign_cli.formats.tables.lookup import Matches
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.global_ids import fields_of, id_key, is_local
from cellassign_cli.formats.tables.roles import is_name, qualifier, recognise, side_of
from cellassign_cli.formats.tables.table import Table


class Reach(IntEnum):
    """How surely a value that fits a listed cell means that cell, and not a foreign one."""

    LOCAL = 0
    NAME = 1
    ID = 2


@dataclass(frozen=True, eq=False)
class Witness:
    """One way to read the cell of each row.

    `guessed` is 0 if a header or a flag put it forward, 1 for a key of an object string, and 2 if
    only its values did.
    """

    column: Column
    labels: Coded[str]
    matches: Matches
    found: int
    reach: Reach
    side: str
    guessed: int

    def index(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The cell in some rows, or why there is none."""
        return self.matches.index[self.labels.codes[rows]]


def hear(table: Table, cells: Cells, sides: dict[Column, str], guessed: bool) -> list[Witness]:
    """Those of the columns that name some listed cell, alone or behind their site or area."""
    heard = []
    for column, side in sorted(sides.items(), key=lambda item: item[1] == "to"):
        if len(column) == 1 and is_rounded(table, column[0], cells):
            continue
        if (guessed or column[0] in table.objects) and _is_hopeless(table, column[0], cells):
            continue
        own = witness_of(table, cells, column, side, guessed)
        if len(column) == 1 and own.reach == Reach.LOCAL:
            joints = [(i, *column) for i in _qualifying(table, column[0], side)]
            tried = [
                witness_of(table, cells, c, side, guessed or not side_of(table.headers[c[0]]))
                for c in joints
            ]
            # A name such as 'Mill-1' need not be that of the cell with the local id 1.
            tried = [w for w in tried if set(cells.names).isdisjoint(w.labels.values[:50])]
            best = max(tried, key=lambda witness: witness.found, default=own)
            if 4 * best.found >= own.found and ((i := best.index()) != own.index())[i >= 0].any():
                own = best
        heard += [own] * bool(own.found)
    return heard


def witness_of(table: Table, cells: Cells, column: Column, side: str, guessed: bool) -> Witness:
    """What one column says of each row's cell."""
    labels = table.labels(column)
    matches = cells.lookup.match(labels.values)
    found = int(np.count_nonzero((matches.index >= 0)[labels.codes]))
    keys = [id_key(name) for name in table.sample(column[-1])]
    reach = Reach.ID
    if len(column) == 1 and 2 * sum(is_local(k) or (len(k) == 1 and not found) for k in keys) > len(
        keys
    ):
        reach = Reach.LOCAL
    elif len(column) == 1 and is_name(table.headers[column[0]]) and not all(map(fields_of, keys)):
        reach = Reach.NAME
    return Witness(
        column, labels, matches, found, reach, side, 2 * guessed or int(column[-1] >= table.width)
    )


def _is_hopeless(table: Table, index: int, cells: Cells) -> bool:
    """Whether a column has very many values, and none of a sample names a cell."""
    many = len(table.values(index).values) > 10_000
    return many and not cells.lookup.match(table.sample(index)).found()


def _qualifying(table: Table, index: int, side: str) -> Iterable[int]:
    """The columns of sites and areas that could go with the id in this one."""
    for i, header in enumerate(table.headers):
        if not (kind := qualifier(header)) or kind.kind == "network" or i == index:
            continue
        between = table.headers[min(i, index) + 1 : max(i, index)]
        if kind.side:
            fits = kind.side == side or (not side and len(between) < 2)
        elif i > index:
            fits = not any(map(_names_a_cell, [*between, *table.headers[i + 1 : i + 2]]))
        else:  # unless the columns of another cell begin in between
            later = list(dropwhile(lambda other: not _names_a_cell(other), between))
            fits = kind not in map(qualifier, later) and "to" not in map(side_of, later)
        if fits and (kind.side or side_of(table.headers[index]) != "to"):
            yield i


def _names_a_cell(header: str) -> bool:
    return bool(recognise("from", [header], further=True)) and not qualifier(header)


def is_rounded(table: Table, index: int, cells: Cells) -> bool:
    """Whether a spreadsheet has rounded the ids of a column, so that they may fit other cells."""
    return bool(rounded(table.values(index).values)) and not cells.rounded
