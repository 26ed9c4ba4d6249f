"""Several columns that name one row's cell may confirm, complete or contradict each other."""

from dataclasses import dataclass

import numpy as np

from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.columns.references import Cases, Reference, Scope
from cellassign_cli.formats.tables.columns.resolver import reopen
from cellassign_cli.formats.tables.common.log import Log
from cellassign_cli.formats.tables.common.naming import BLANK, FOREIGN, UNCLEAR, UNKNOWN
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.problem.arrays import Ints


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
