"""The assignment in the rows of a table."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.plan_columns import PlanColumns, fields_of
from cellassign_cli.formats.plan_ids import Ids, Known, Reading, trimmed
from cellassign_cli.formats.tables.common.values import label
from cellassign_cli.formats.tables.layout.non_data import is_units
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.layout.totals import labelled_totals, mentions_a_total
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Bools
from cellassign_cli.problem.instance import Instance


class _Identified(NamedTuple):
    """The id in each row, or its own text if it has none; and the ids that were spelt otherwise."""

    ids: Coded[str]
    is_known: Bools
    respelt: dict[str, str]


def read_rows(table: Table, columns: PlanColumns, known: Known, instance: Instance) -> Reading:
    """Read the rows below the header. Unknown ids are left for the scorer to report."""
    unit = "line" if table.grid.separator else "row"
    cells = _identify(fields_of(table, columns.cell), columns.cells)
    switches = _identify(fields_of(table, columns.switch), known.switches)
    totals = _total_rows(table, columns, cells)
    units = np.zeros(table.size, bool)
    if table.size and not cells.is_known[0] and not switches.is_known[0]:
        units[0] = is_units(table.grid.rows(slice(2)), columns.cell.indices)
    is_data = ~(totals | units)
    has_switch = switches.ids.where(bool)
    if columns.lists_changes:  # there "-" or "N/A" means that the cell stays
        has_switch = switches.is_known | switches.ids.where(label)

    assignment = {}
    number_of: dict[str, int] = {}
    numbers = table.grid.numbers.tolist()
    rows = zip(numbers, cells.ids.tolist(), switches.ids.tolist(), has_switch, strict=True)
    for number, cell, switch, is_assigned in compress(rows, is_data):
        if is_assigned and not cell:
            raise InputError(f"{unit} {number}: switch {switch!r} has no cell")
        if cell and number_of.setdefault(cell, number) != number:
            first = f"{unit} {number_of[cell]}"
            raise InputError(f"{unit} {number}: cell {cell!r} is repeated from {first}")
        if is_assigned:
            assignment[cell] = switch

    notes = [columns.note] if columns.note else []
    remarks = cells.ids.where(bool) & ~cells.is_known & ~has_switch & is_data
    for skipped, what in ((units, "of units"), (totals, "of totals"), (remarks, "with no switch")):
        if skipped.any():
            count = counted(int(np.count_nonzero(skipped)), "row")
            notes.append(f"skipped {count} {what}, from {unit} {numbers[skipped.argmax()]}")
    notes += _respelling_notes(cells, "cell") + _respelling_notes(switches, "switch")
    if columns.lists_changes:
        today = {instance.cell_ids[cell]: switch for cell, switch in instance.current.items()}
        staying = len(today.keys() - assignment.keys())
        if staying:
            notes.append(f"kept today's switch for {counted(staying, 'cell')} with no new one")
        assignment = today | assignment
    return Reading(assignment, notes)


def _identify(fields: Coded[str], ids: Ids) -> _Identified:
    meant = []
    is_known = []
    respelt = {}
    for field in fields.values:
        found = ids.exactly(field)
        if found is None:
            found = ids.find(field)
            if found is not None:
                respelt[trimmed(field)] = found
        meant.append(trimmed(field) if found is None else found)
        is_known.append(found is not None)
    return _Identified(fields.renamed(meant), np.array(is_known, bool)[fields.codes], respelt)


def _total_rows(table: Table, columns: PlanColumns, cells: _Identified) -> Bools:
    """A cell of the instance is no total, whatever it is called."""
    if cells.is_known.all():
        return ~cells.is_known
    totals = labelled_totals(table, columns.cell.indices) | mentions_a_total(cells.ids)
    totals |= mentions_a_total(table.values(columns.switch.first))
    return totals & ~cells.is_known


def _respelling_notes(identified: _Identified, what: str) -> list[str]:
    if not identified.respelt:
        return []
    written, meant = next(iter(identified.respelt.items()))
    count = counted(len(identified.respelt), f"altered {what} id")
    return [f"matched {count}: {written!r} is {meant!r}"]
