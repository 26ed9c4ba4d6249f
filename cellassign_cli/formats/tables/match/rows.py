"""The listed cell that each row of a handover or traffic table refers to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import listing, shortened
from cellassign_cli.formats.tables.columns.mapping import MappedTable, Support
from cellassign_cli.formats.tables.columns.references import Cases, Reference, try_column
from cellassign_cli.formats.tables.common.ids import long_numbers, rounded_id, rounding_problem
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.naming import BLANK, FOREIGN, UNCLEAR, UNKNOWN
from cellassign_cli.formats.tables.common.roles import ENDS
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.totals import mentions_a_total
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.cross_checks import (
    Checked,
    End,
    Moves,
    checked_against,
    compared_with,
)
from cellassign_cli.problem.arrays import Bools, Ints

_REASONS = {
    UNKNOWN: "a cell outside the cell list",
    BLANK: "no cell",
    UNCLEAR: "a name or id that fits several cells",
    FOREIGN: "a cell with a listed id or name, but another name, site, area or --network",
}
_PIVOT_SHARE = 0.25  # of the rows: with so many blank sources, a table may be a pivot table


class Unmatched(NamedTuple):
    """Some rows that lack a cell for one reason, and the words that follow "skipped 3 rows"."""

    rows: Ints
    description: str


@dataclass(frozen=True, eq=False)
class MatchedTable:
    """For each role that names a cell, its index in each row; negative where there is none.

    `networks` are the codes that were taken for this network's.
    """

    mapped: MappedTable
    cells: Mapping[str, Ints]
    networks: tuple[str, ...] = ()

    def skipping(self, unwanted: Bools, what: str, log: Log) -> "MatchedTable":
        """The same without some rows; see `Table.skipping`."""
        if not unwanted.any():
            return self
        cells = {role: cell[~unwanted] for role, cell in self.cells.items()}
        return replace(self, mapped=self.mapped.skipping(unwanted, what, log), cells=cells)

    def unmatched(self, strict: bool) -> list[Unmatched]:
        """The rows in which some role has no cell, by reason. With `strict`, they are refused."""
        lacking = [role for role, cell in self.cells.items() if cell.min(initial=0) < 0]
        if not lacking:
            return []
        if strict:
            role = lacking[0]
            row = int((self.cells[role] < 0).argmax())
            problem = (
                f"{quoted(self.mapped.labels(role)[row])} is {_REASONS[self.cells[role][row]]}"
            )
            raise self.mapped.fault(row, role, f"{problem}; without --strict such rows are skipped")
        worst = np.minimum.reduce(list(self.cells.values()))
        found = []
        for code, reason in _REASONS.items():
            rows = np.flatnonzero(worst == code).astype(np.int32)
            if rows.size:
                examples = "" if code == BLANK else f": {listing(self._labels(rows, code), 3)}"
                where = self.mapped.table.row_list(rows)
                found.append(Unmatched(rows, f"naming {reason} ({where}){examples}"))
        return found

    def _labels(self, rows: Ints, code: int) -> list[str]:
        """The distinct labels in some rows that have no cell for one reason."""
        labels = []
        for role, cell in self.cells.items():
            labels += self.mapped.labels(role).take(rows[cell[rows] == code]).values
        return list(dict.fromkeys(map(shortened, labels)))


def match_rows(mapped: MappedTable, cells: CellList, log: Log) -> MatchedTable:
    """Find the cells of every row, and leave out the rows that name a total in place of one."""
    roles = ENDS if mapped.kind == "handoffs" else ("cell",)
    if not mapped.table.size:
        return MatchedTable(mapped, {role: np.zeros(0, np.int32) for role in roles})
    # The sources come first. All are ours, so they show our network's code and which cells moved.
    networks = cells.networks
    moves: Moves = frozenset()
    found = {}
    totals = np.zeros(mapped.table.size, bool)
    for role in roles:
        main, networks = _main_reference(mapped, role, cells, networks, log)
        found[role], moves = _cells_of_rows(mapped, role, main, cells, moves, log)
        if found[role].min() < 0:
            totals |= mentions_a_total(main.labels) & (found[role] < 0)
    if mapped.kind == "handoffs":
        found["from"] = _filled_down(mapped, found["from"], found["to"], totals, log)
    return MatchedTable(mapped, found, networks).skipping(totals, "of totals", log)


def _main_reference(
    mapped: MappedTable, role: str, cells: CellList, networks: tuple[str, ...], log: Log
) -> tuple[Reference, tuple[str, ...]]:
    """What a role's own column says, and this network's codes as far as they are known after it."""
    main = try_column(mapped.table, mapped.column(role), role, cells)
    _refuse_rounded_list(mapped, main, cells)
    header = mapped.table.headers[main.column.last]
    matches = cells.match(main.labels, header)
    if networks != cells.networks and matches.networks.own:
        matches = cells.lookup.match(main.labels.values, header, networks)
    matches.report(mapped.name, log)
    return replace(main, cell_of_label=matches.index), networks or matches.networks.own


def _refuse_rounded_list(mapped: MappedTable, main: Reference, cells: CellList) -> None:
    """Long ids that all end in zeros were rounded after all, if another table has them whole."""
    whole = long_numbers(main.labels.values)
    rounded = rounded_id(cells.ids) if whole and not rounded_id(whole) else None
    if rounded:
        problem = f"{rounding_problem(rounded)} ({mapped.name} has them whole)"
        raise cells.mapped.fault(0, "cell", problem)


def _cells_of_rows(
    mapped: MappedTable, role: str, main: Reference, cells: CellList, moves: Moves, log: Log
) -> Checked:
    """What the main reference says of each row, corrected by the supporting columns."""
    supports = [support for support in mapped.mapping.supports if support.role == role]
    if not supports:
        return Checked(main.cells(), moves)
    cases = Cases(mapped.table, [main.column, *(support.column for support in supports)])
    end = End(mapped=mapped, role=role, main=main, cases=cases)
    cell = main.cells(cases.first_rows)
    for column in mapped.mapping.supporting(role, "cell"):
        cell = compared_with(end, cell, try_column(mapped.table, column, role, cells), log)
    checked = Checked(cell, moves)
    for support in supports:
        if support.kind != "cell":
            checked = checked_against(end, checked, support, cells, log)
    return Checked(checked.cell[cases.of_row], checked.moves)


def _filled_down(mapped: MappedTable, source: Ints, target: Ints, totals: Bools, log: Log) -> Ints:
    """A pivot table gives each source once, above the rows of all its targets."""
    table = mapped.table
    blank = (source == BLANK) & (target != BLANK) & ~totals
    if np.count_nonzero(blank) < max(2, _PIVOT_SHARE * table.size) or source[0] == BLANK:
        return source
    named = source[source >= 0]
    each_is_named_once = 0 < named.size == np.unique(named).size
    rows = np.flatnonzero(blank)
    is_marked_missing = any(table.values(mapped.column("from").last).take(rows).values)
    if not each_is_named_once or is_marked_missing:
        return source
    log.warn(table.name, f"a blank source is taken to be the one above it ({table.row_list(rows)})")
    last_named_row = np.maximum.accumulate(np.where(blank, 0, np.arange(table.size)))
    return source[last_named_row]


def without_idle_supports(cells: CellList, tables: Sequence[MatchedTable]) -> MappedTable:
    """The cell list without the supporting columns that no row of the tables needed.

    A saved mapping refuses a table that lacks any of its headers, so it should name none of those.
    """
    supports = list(cells.mapped.mapping.supports)
    kinds_compared = {s.kind for table in tables for s in table.mapped.mapping.supports} - {"cell"}
    if cells.networks:
        kinds_compared.add("network")
    in_roles = list(cells.mapped.mapping.roles.values())
    kept = [s for s in supports if s.kind in kinds_compared or s.column in in_roles]
    if _match_alike(cells, kept, tables):  # as in most imports, which spares trying each
        return _with_supports(cells, kept)
    for support in [support for support in supports if support not in kept]:
        others = [other for other in supports if other != support]
        if _match_alike(cells, others, tables):
            supports = others
    return _with_supports(cells, supports)


def _with_supports(cells: CellList, supports: list[Support]) -> MappedTable:
    return replace(cells.mapped, mapping=replace(cells.mapped.mapping, supports=tuple(supports)))


def _match_alike(cells: CellList, supports: list[Support], tables: Sequence[MatchedTable]) -> bool:
    """Whether every column that names cells names the same ones with only these supports."""
    reduced = CellList(_with_supports(cells, supports), cells.networks)
    for matched in tables:
        mapped = matched.mapped
        columns = [mapped.column(role) for role in matched.cells if role in mapped]
        columns += [s.column for s in mapped.mapping.supports if s.kind == "cell"]
        for column in columns:
            labels = mapped.table.labels(column)
            header = mapped.table.headers[column.last]
            if not np.array_equal(reduced.find(labels, header), cells.find(labels, header)):
                return False
    return True
