"""The further columns that tell of a row's cell confirm, complete or contradict its main one.

Another id or name may do any of these. A site, an area or a network tells a foreign cell from a
listed one with the same id.
"""

from collections import Counter
from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.columns.mapping import MappedTable, Support
from cellassign_cli.formats.tables.columns.parents import (
    LEAST_CONFIRMED,
    confirming_parent,
    keys_in,
)
from cellassign_cli.formats.tables.columns.references import Cases, Reference, Scope
from cellassign_cli.formats.tables.columns.resolver import reopen
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.naming import BLANK, FOREIGN, UNCLEAR, UNKNOWN
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.global_ids import network_keys
from cellassign_cli.problem.arrays import Bools, Ints

Moves = Set[tuple[int, str]]  # listed cells, each with another area in which it was seen


@dataclass(frozen=True, kw_only=True, eq=False)
class End:
    """One role that names a cell, its main reference, and the cases of all its columns."""

    mapped: MappedTable
    role: str
    main: Reference
    cases: Cases


def compared_with(end: End, cell: Ints, other: Reference, log: Log) -> Ints:
    """The cell of each case once another reference has been taken into account."""
    cases = end.cases
    main = end.main
    theirs = other.cells(cases.first_rows)
    both_listed = (cell >= 0) & (theirs >= 0)
    clash = both_listed & (cell != theirs)
    completed = cell
    if not clash.any():
        completed = np.where(np.isin(cell, (BLANK, UNCLEAR)) & (theirs >= 0), theirs, cell)
    is_narrower = other.is_local and not main.is_local
    if is_narrower and cases.reused(other, main.label_codes(cases.first_rows)).any():
        header = quoted(end.mapped.header(other.column))
        log.note(end.mapped.name, f"{header} is not unique, so it is not used")
        return completed

    # Where only one of the two names a listed cell, that cell has been renamed, or else the row is
    # about a foreign one. A global id speaks for a renaming. Other rows that name the cell by both
    # columns speak against it.
    listed = np.maximum(cell, theirs)
    one_sided = (np.minimum(cell, theirs) == UNKNOWN) & (listed >= 0)
    if cases.is_minor(other, main):
        one_sided[:] = False
    by_global_id = np.where(cell >= 0, main.scope, other.scope) == Scope.GLOBAL_ID
    confirmed_elsewhere = np.isin(listed, cell[both_listed & ~clash])
    if other.basis > main.basis:  # it can tell two cells apart, but is no reason to ask
        one_sided &= confirmed_elsewhere & ~by_global_id

    unclear = clash | (one_sided & (confirmed_elsewhere == by_global_id))
    if not cases.are_few(unclear):
        problem = (
            f"2 headers could be {end.role!r}, and they disagree in {cases.describe(unclear)} "
            f"({cases.example(unclear, main.column, other.column)})"
        )
        raise reopen(end.mapped, end.role, problem, [main.column, other.column])
    renamed = one_sided & by_global_id
    if renamed.any():
        log.warn(
            end.mapped.name,
            "went by the listed id where the other name for the cell is not listed "
            f"({cases.describe(renamed)}): {cases.example(renamed, main.column, other.column)}",
        )
    return np.where(renamed, listed, np.where(clash | one_sided, FOREIGN, completed))


class Checked(NamedTuple):
    """The cell of each case with the foreign ones marked, and the cells that seem to have moved."""

    cell: Ints
    moves: Moves


class _Parents(NamedTuple):
    """For each case, the key of the site or area that the rows give, and that the list gives."""

    said: np.ndarray
    listed: np.ndarray
    right: Bools
    wrong: Bools
    outside: Bools  # whether no listed cell has what the rows give


def checked_against(
    end: End, so_far: Checked, parent: Support, cells: CellList, log: Log
) -> Checked:
    """Take one column of sites, areas, networks or unlisted names into account."""
    table = end.mapped.table
    cell = so_far.cell
    rows = end.cases.first_rows
    index = parent.column.first
    said = keys_in(table, index, rows)
    known = (cell >= 0) & (said != "")
    if parent.kind == "network" and known.any() and end.main.is_numeric:
        [(commonest, _)] = Counter(said[known]).most_common(1)
        ours = network_keys(table.headers[index], cells.networks) or {commonest}
        return _marked(so_far, known & np.array([code not in ours for code in said]))
    fit = confirming_parent(table, index, rows, cell, cells.parents(parent.kind))
    if fit.share < LEAST_CONFIRMED:
        if end.main.is_local:
            _check_id_is_enough(end, parent.column, known, log)
        return so_far

    parents = _compare(said, cell, fit.parent_of_cell)
    if not parents.wrong.any():
        return so_far
    if end.main.is_local and parent.kind == "site":  # a cell never changes its site
        return _marked(so_far, parents.wrong)
    if end.main.is_local:
        return _check_areas(end, so_far, parent.column, parents, log)
    if parent.kind == "area" and end.role == "to":  # the network next door may use the same name
        return _marked(so_far, parents.wrong & parents.outside & np.isin(cell, cell[parents.right]))
    return so_far


def _compare(said: np.ndarray, cell: Ints, parent_of_cell: np.ndarray) -> _Parents:
    listed = np.where(cell >= 0, parent_of_cell[np.maximum(cell, 0)], "")
    comparable = (said != "") & (listed != "")
    all_parents = set(parent_of_cell)
    return _Parents(
        said=said,
        listed=listed,
        right=comparable & (listed == said),
        wrong=comparable & (listed != said),
        outside=np.array([key not in all_parents for key in said]),
    )


def _marked(so_far: Checked, foreign: Bools) -> Checked:
    return so_far._replace(cell=np.where(foreign, FOREIGN, so_far.cell))


def _check_areas(end: End, so_far: Checked, column: Column, parents: _Parents, log: Log) -> Checked:
    """A local id in the wrong area is a foreign cell, or a listed one that has been moved since.

    A source that is never in its listed area has moved. A target has only if a source showed it.
    """
    cell = so_far.cell
    cases = end.cases
    sightings = list(zip(cell.tolist(), parents.said, strict=True))
    moved = parents.wrong & ~np.isin(cell, cell[parents.right])
    if end.role == "to":
        moved &= np.array([sighting in so_far.moves for sighting in sightings])
        foreign = parents.wrong & parents.outside & ~moved
    else:  # unless its whole area has been given a new number
        areas_in_use = set(parents.listed[parents.right])
        area_lives_on = np.array([area in areas_in_use for area in parents.listed])
        foreign = parents.wrong & parents.outside & area_lives_on
    kept = parents.wrong & ~foreign
    unclear = kept & ~moved
    if not cases.are_few(unclear) and end.role not in end.mapped.mapping.given:
        problem = (
            f"a listed id is in another area than the cell list says, in {cases.describe(unclear)} "
            f"({cases.example(unclear, end.main.column, column)}). The first flag takes that for "
            "another cell"
        )
        with_area = Column.joined([column, end.main.column])
        raise reopen(end.mapped, end.role, problem, [with_area, end.main.column])
    if kept.any():
        log.warn(
            end.mapped.name,
            f"the cell list has another area for the cell of {cases.describe(kept)}, as if it had "
            f"been moved: {cases.example(kept, end.main.column, column)}",
        )
    moves = {*so_far.moves, *(sightings[case] for case in np.flatnonzero(kept))}
    return _marked(Checked(cell, moves), foreign)


def _check_id_is_enough(end: End, column: Column, known: Bools, log: Log) -> None:
    """The cell list cannot confirm this column, but one id with two of its values is two cells."""
    table = end.mapped.table
    codes = np.where(known, table.labels(column).codes[end.cases.first_rows], -1)
    reused = end.cases.reused(end.main, codes)
    if not reused.any():
        return
    problem = (
        f"one id goes with several values of {table.describe(column)}, so it may stand for several "
        f"cells ({end.cases.example(reused, end.main.column, column)}; another row differs)"
    )
    if end.cases.are_few(reused) or end.role in end.mapped.mapping.given:
        log.warn(table.name, problem)
    else:
        problem += ". The cell list needs that column, unless the id is enough"
        raise reopen(end.mapped, end.role, problem, [end.main.column])
