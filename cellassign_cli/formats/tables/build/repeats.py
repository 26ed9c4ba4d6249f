"""Rows that must not be added to the others: subtotals, copies, and rows of other counters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.tables.columns.amounts import is_success
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.headers import is_no_amount, roles_of
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.periods import is_period
from cellassign_cli.formats.tables.common.values import text
from cellassign_cli.formats.tables.layout.totals import subtotals_of_groups
from cellassign_cli.formats.tables.match.rows import MatchedTable
from cellassign_cli.formats.tables.read.grid import combinations
from cellassign_cli.problem.arrays import Bools, Floats

_MOST_COUNTERS = 50
_ROWS_PER_SUBJECT = 1.8  # with more, nearly every cell or pair has a row for each of two counters


def subtotal_rows(matched: MatchedTable, amounts: Floats) -> Bools:
    """Which rows sum up the others of their cell or pair of cells."""
    mapped = matched.mapped
    return subtotals_of_groups(
        mapped.table,
        cells=list(matched.cells.values()),
        amounts=amounts,
        periods=mapped.row_columns("period"),
        unused=mapped.unused_columns(),
    )


def copied_rows(
    tables: Sequence[MappedTable], role: str, amounts: Sequence[Floats], log: Log
) -> list[Bools]:
    """For each table, the rows that were exported twice, as when two exports overlap in time.

    Equal rows could also be two hours with one count. They are copies if they have a date, and
    no two rows differ in their amount alone.
    """
    none = [np.zeros(mapped.table.size, bool) for mapped in tables]
    whole_rows = _row_hashes(tables, leaving_out=None)
    repeat_count = _count_repeats(whole_rows)
    if not repeat_count:
        return none
    repeated = pd.Series(whole_rows).duplicated().to_numpy()
    are_dated = all(role in mapped and _has_dates(mapped) for mapped in tables)
    are_copies = (
        are_dated
        and np.unique(np.concatenate(amounts)[repeated]).size > 1
        and _count_repeats(_row_hashes(tables, leaving_out=role)) == repeat_count
    )
    ends = np.cumsum([mapped.table.size for mapped in tables])
    repeated_by_table = np.split(repeated, ends[:-1])
    for mapped, own in zip(tables, repeated_by_table, strict=True):
        rows = np.flatnonzero(own)
        if not rows.size:
            continue
        count = counted(rows.size, "row")
        if are_copies:
            copies = f"{count} with the same date and values as an earlier one"
            log.warn(mapped.name, f"skipped {copies} ({mapped.table.row_list(rows)})")
        else:
            is_odd = role in mapped and (are_dated or 2 * rows.size >= mapped.table.size)
            say = log.warn if is_odd else log.note
            say(mapped.name, f"used {count} identical to an earlier row")
    return repeated_by_table if are_copies else none


def refuse_mixed_counters(matched: MatchedTable, role: str) -> None:
    """Refuse a table with a row for each counter, where attempts would be added to successes."""
    mapped = matched.mapped
    table = mapped.table
    for index in mapped.unused_columns():
        column = table.values(index)
        if not 1 < len(column.values) <= _MOST_COUNTERS or not _are_mixed(
            table.sample(index), role
        ):
            continue
        periods = [table.values(period).codes for period in mapped.row_columns("period")]
        subjects = [*matched.cells.values(), *periods]
        with_counter = combinations(*subjects, column.codes).size
        if with_counter > _ROWS_PER_SUBJECT * combinations(*subjects).size:
            counters = listing(table.sample(index), 4)
            problem = f"the rows hold different counters ({counters}); keep only the {role}'s"
            raise table.fault(0, index, problem)


def _are_mixed(names: list[str], role: str) -> bool:
    """Whether these name a role's counter, and others that must not be added to it."""
    own = [name for name in names if role in roles_of(name, weak=True)]
    if not own:
        return False
    if role != "count" and len(names) > 1:
        return True
    return len(set(map(is_success, own))) > 1 or any(map(is_no_amount, names))


def _has_dates(mapped: MappedTable) -> bool:
    samples = map(mapped.table.sample, mapped.row_columns("period"))
    return any(is_period(value) for sample in samples for value in sample[:2])


def _count_repeats(hashes: np.ndarray) -> int:
    ordered = np.sort(hashes)
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def _row_hashes(tables: Sequence[MappedTable], leaving_out: str | None) -> np.ndarray:
    """A number for each row of all the tables, equal for equal rows, `leaving_out` one role."""
    hashes = []
    for mapped in tables:
        table = mapped.table
        left_out = mapped.column(leaving_out).indices if leaving_out else ()
        own = np.zeros(table.size, np.uint64)
        for index in (index for index in range(table.width) if index not in left_out):
            column = table.values(index)
            if len(tables) > 1:
                fields = [f"{table.headers[index]}={text(value)}" for value in column.values]
                value_hashes = pd.util.hash_array(np.array(fields, object), categorize=False)
            else:  # within one table the codes will do, which is faster
                value_hashes = pd.util.hash_array(np.arange(len(column.values)) + (index << 32))
            own += value_hashes[column.codes]
        hashes.append(own)
    return np.concatenate(hashes)
