"""Which columns of a table hold a plan: those headed `cell` and `switch`, or those that fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import permutations

import numpy as np

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.plan_ids import Ids, Known
from cellassign_cli.formats.tables.common.folding import folded, plain
from cellassign_cli.formats.tables.common.headers import (
    LONGEST_HEADER,
    is_setting,
    qualifier,
    roles_of,
)
from cellassign_cli.formats.tables.common.values import quoted, spread, text
from cellassign_cli.formats.tables.common.vocabulary import mentions, without_mentions
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded

WORK_ORDER = "Moves"  # the sheet of our workbook that lists only the moves

_OUR_HEADERS = ("cell", "switch")
_VALUES_TRIED = 1_000  # a long column in which so many name nothing is not read through
_ROWS_TRIED_IN_PAIRS = 20
_COLUMNS_TRIED_IN_PAIRS = 60
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class PlanHeaders:
    """The `Expected` by which the header of a plan is found."""

    known: Known
    may_be_one_column = True  # a plan's fields are never parted by spaces

    def count_named(self, fields: Sequence[str]) -> int:
        """Our own two headers count only together."""
        return len(_OUR_HEADERS) if _has_our_headers(fields) else 0

    def count_recognised(self, fields: Sequence[str]) -> int:
        """How many of these fields are known as headers."""
        return sum(1 for field in fields if roles_of(field) or says_new(field))

    def is_data(self, fields: Sequence[str]) -> bool | None:
        """A row with a cell and a switch is data, and one without a switch is not."""
        if not any(map(self.known.switches.find, fields)):
            return False
        has_cell = any(ids.find(field) for ids in self.known.cells for field in fields)
        return True if has_cell else None


@dataclass(frozen=True, kw_only=True)
class PlanColumns:
    """Where the plan is in a table. `cells` is the naming that its column of cells uses."""

    cell: Column
    cells: Ids
    switch: Column
    lists_changes: bool = False  # the column is headed as the new switch, so other cells stay
    note: str = ""  # which columns were read, unless that is plain


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A column, and the id that one naming finds in each of its rows; "" where it finds none."""

    column: Column
    ids: Ids
    found: Coded[str]

    @property
    def distinct(self) -> int:
        return sum(1 for name in self.found.values if name)

    @property
    def rows(self) -> int:
        return int(np.count_nonzero(self.found.where(bool)))


class _Rank(IntEnum):
    """How likely a column of switches is to be the plan, from the least likely."""

    BY_VALUES = auto()
    TODAY = auto()
    UNSAID = auto()
    NEW = auto()


def fields_of(table: Table, column: Column) -> Coded[str]:
    """A column as text. One that is not joined keeps its spaces, which may be part of an id."""
    if not column.is_single:
        return table.labels(column)
    return table.values(column.first).map(lambda v: v if isinstance(v, str) else text(v))


def by_our_headers(table: Table, known: Known) -> PlanColumns | None:
    """The columns, if they are headed `cell` and `switch`."""
    if not _has_our_headers(table.headers):
        return None
    headers = list(map(folded, table.headers))
    if any(headers.count(header) > 1 for header in _OUR_HEADERS):
        unit = "line" if table.grid.separator else "row"
        raise InputError(f"{unit} {table.header_row}: the header repeats 'cell' or 'switch'")
    cell = Column.of(headers.index("cell"))
    cells = known.cells[0]
    if len(known.cells) > 1:
        cells = max(known.cells, key=lambda ids: _candidate(table, cell, ids).distinct)
    rivals = [header for header in table.headers if says_new(header) and says_switch(header)]
    return PlanColumns(
        cell=cell,
        cells=cells,
        switch=Column.of(headers.index("switch")),
        note=f"read the column 'switch', not {listing(rivals)}" if rivals else "",
    )


def by_content(table: Table, known: Known) -> PlanColumns | None:
    """The columns, if one names the cells and another the switches. Headers break ties."""
    cell_candidates = _cell_candidates(table, known)
    if not cell_candidates:
        return None
    cell = max(cell_candidates, key=lambda candidate: candidate.rows)
    with_cells = table.take(cell.found.where(bool))
    switch_candidates = _switch_candidates(with_cells, cell.column, known.switches)
    if not switch_candidates:
        return None
    switch = max(switch_candidates, key=lambda candidate: candidate.rows)
    _refuse_rivals(table, cell, cell_candidates, "cell")
    _refuse_rivals(table, switch, switch_candidates, "switch")
    return PlanColumns(
        cell=cell.column,
        cells=cell.ids,
        switch=switch.column,
        lists_changes=says_new(table.headers[switch.column.first]),
        note=f"read cells from {_shown(table, cell)} and switches from {_shown(table, switch)}",
    )


def _has_our_headers(fields: Sequence[str]) -> bool:
    return set(_OUR_HEADERS) <= set(map(folded, fields))


def _candidate(table: Table, column: Column, ids: Ids) -> _Candidate:
    fields = fields_of(table, column)
    if not any(map(ids.find, spread(fields.values, _VALUES_TRIED))):
        return _Candidate(column, ids, fields.map(lambda _: ""))
    return _Candidate(column, ids, fields.map(lambda field: ids.find(field) or ""))


def _usable_columns(table: Table) -> list[int]:
    """All but those of network codes and settings, whose small numbers may fit by chance."""

    def is_usable(header: str) -> bool:
        found = qualifier(header)
        return not is_setting(header) and not (found and found.kind == "network")

    return [index for index, header in enumerate(table.headers) if is_usable(header)]


def _cell_candidates(table: Table, known: Known) -> list[_Candidate]:
    """The columns that name many cells, or else the pairs that do, as site and sector."""
    indices = _usable_columns(table)
    tried = [_candidate(table, Column.of(i), ids) for i in indices for ids in known.cells]
    if not any(candidate.distinct for candidate in tried):
        ids = known.cells[0]
        few = table.take(slice(None, None, table.size // _ROWS_TRIED_IN_PAIRS + 1))
        pairs = map(Column, permutations(indices[:_COLUMNS_TRIED_IN_PAIRS], 2))
        tried = [_candidate(table, p, ids) for p in pairs if _candidate(few, p, ids).distinct]
    most = max((candidate.distinct for candidate in tried), default=0)
    fitting = [candidate for candidate in tried if 2 * candidate.distinct > most]
    headed = [c for c in fitting if roles_of(table.headers[c.column.last]) & {"cell", "name"}]
    return headed or fitting


def _switch_candidates(table: Table, cell: Column, switches: Ids) -> list[_Candidate]:
    """Of the columns that fit, those headed as new; or else those not headed as today's."""
    by_rank: dict[_Rank, list[_Candidate]] = {}
    for index in _usable_columns(table):
        if index not in cell.indices:
            candidate = _candidate(table, Column.of(index), switches)
            rank = _rank(table, candidate)
            if rank:
                by_rank.setdefault(rank, []).append(candidate)
    return by_rank[max(by_rank)] if by_rank else []


def _rank(table: Table, candidate: _Candidate) -> _Rank | None:
    header = table.headers[candidate.column.first]
    filled = int(fields_of(table, candidate.column).where(str.strip).sum())
    share = candidate.rows / max(filled, 1)
    # A new column counts whatever it holds: a slip in it must not get today's plan scored.
    is_headed = says_switch(header) and (says_new(header) or candidate.rows > 0)
    if is_headed or (share > _NEARLY_ALL and not roles_of(header)):
        if says_old(header):
            return _Rank.TODAY
        return _Rank.NEW if says_new(header) else _Rank.UNSAID
    return _Rank.BY_VALUES if share > 0.5 else None


def _refuse_rivals(table: Table, best: _Candidate, candidates: list[_Candidate], what: str) -> None:
    """Several columns may fit, as an id and a name do, but none may contradict the best."""
    for other in candidates:
        if other.column == best.column:
            continue
        pairs = zip(best.found.tolist(), other.found.tolist(), strict=True)
        if any(ours and theirs and ours != theirs for ours, theirs in pairs):
            raise InputError(
                f"both {_shown(table, best)} and {_shown(table, other)} could hold the plan's "
                f"{what}; give the two columns that are meant the headers cell and switch"
            )


def _shown(table: Table, candidate: _Candidate) -> str:
    return " + ".join(
        quoted(table.headers[index]) if table.headers[index] else f"column {index + 1}"
        for index in candidate.column.indices
    )


def says_new(title: str) -> bool:
    """Whether it is about the plan, as `New TAC` and `To` are."""
    return mentions(title[:LONGEST_HEADER], "new")


def says_old(title: str) -> bool:
    """Whether it is about today, as `Old TAC` and `From` are."""
    return mentions(title[:LONGEST_HEADER], "old")


def says_switch(title: str) -> bool:
    """Whether it is a word for a switch, or for new, or both."""
    bare = without_mentions(without_mentions(title[:LONGEST_HEADER], "new"), "old")
    return "current" in roles_of(bare, weak=True) if plain(bare) else says_new(title)
