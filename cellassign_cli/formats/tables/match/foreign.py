"""Telling a foreign cell from a listed one with the same id, by its site, area or network."""

from collections import Counter
from collections.abc import Set
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.columns.homes import LEAST_CONFIRMED, confirming_home, keys_in
from cellassign_cli.formats.tables.columns.mapping import Support
from cellassign_cli.formats.tables.columns.resolver import reopen
from cellassign_cli.formats.tables.common.log import Log
from cellassign_cli.formats.tables.common.naming import FOREIGN
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.agreement import End
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.global_ids import network_keys
from cellassign_cli.problem.arrays import Bools, Ints

Moves = Set[tuple[int, str]]  # listed cells, each with another area in which it was seen


class Checked(NamedTuple):
    """The cell of each case with the foreign ones marked, and the cells that seem to have moved."""

    cell: Ints
    moves: Moves


class _Homes(NamedTuple):
    """For each case, the key of the site or area that the rows give, and that the list gives."""

    said: np.ndarray
    listed: np.ndarray
    right: Bools
    wrong: Bools
    outside: Bools  # whether no listed cell has what the rows give


def checked_against(end: End, so_far: Checked, home: Support, cells: CellList, log: Log) -> Checked:
    """Take one column of sites, areas, networks or unlisted names into account."""
    table = end.mapped.table
    cell = so_far.cell
    rows = end.cases.first_rows
    index = home.column.first
    said = keys_in(table, index, rows)
    known = (cell >= 0) & (said != "")
    if home.kind == "network" and known.any() and end.main.is_numeric:
        [(commonest, _)] = Counter(said[known]).most_common(1)
        ours = network_keys(table.headers[index], cells.networks) or {commonest}
        return _marked(so_far, known & np.array([code not in ours for code in said]))
    fit = confirming_home(table, index, rows, cell, cells.homes(home.kind))
    if fit.share < LEAST_CONFIRMED:
        if end.main.is_local:
            _check_id_is_enough(end, home.column, known, log)
        return so_far

    homes = _compare(said, cell, fit.home_of_cell)
    if not homes.wrong.any():
        return so_far
    if end.main.is_local and home.kind == "site":  # a cell never changes its site
        return _marked(so_far, homes.wrong)
    if end.main.is_local:
        return _check_areas(end, so_far, home.column, homes, log)
    if home.kind == "area" and end.role == "to":  # the network next door may use the same name
        return _marked(so_far, homes.wrong & homes.outside & np.isin(cell, cell[homes.right]))
    return so_far


def _compare(said: np.ndarray, cell: Ints, home_of_cell: np.ndarray) -> _Homes:
    listed = np.where(cell >= 0, home_of_cell[np.maximum(cell, 0)], "")
    comparable = (said != "") & (listed != "")
    all_homes = set(home_of_cell)
    return _Homes(
        said=said,
        listed=listed,
        right=comparable & (listed == said),
        wrong=comparable & (listed != said),
        outside=np.array([key not in all_homes for key in said]),
    )


def _marked(so_far: Checked, foreign: Bools) -> Checked:
    return so_far._replace(cell=np.where(foreign, FOREIGN, so_far.cell))


def _check_areas(end: End, so_far: Checked, column: Column, homes: _Homes, log: Log) -> Checked:
    """A local id in the wrong area is a foreign cell, or a listed one that has been moved since.

    A source that is never in its listed area has moved. A target has only if a source showed it.
    """
    cell = so_far.cell
    cases = end.cases
    sightings = list(zip(cell.tolist(), homes.said, strict=True))
    moved = homes.wrong & ~np.isin(cell, cell[homes.right])
    if end.role == "to":
        moved &= np.array([sighting in so_far.moves for sighting in sightings])
        foreign = homes.wrong & homes.outside & ~moved
    else:  # unless its whole area has been given a new number
        areas_in_use = set(homes.listed[homes.right])
        area_lives_on = np.array([area in areas_in_use for area in homes.listed])
        foreign = homes.wrong & homes.outside & area_lives_on
    kept = homes.wrong & ~foreign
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
