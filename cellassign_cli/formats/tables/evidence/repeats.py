"""Rows that are there twice, and rows that hold different counters in one column."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.tables.evidence.parts import SUCCESS
from cellassign_cli.formats.tables.grid import distinct
from cellassign_cli.formats.tables.periods import is_period
from cellassign_cli.formats.tables.roles import is_no_amount, roles_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import text
from cellassign_cli.problem.arrays import Floats, Ints


def repeated_rows(
    tables: Sequence[Table], role: str, amounts: Sequence[Floats]
) -> list[np.ndarray]:
    """For each table, the rows that were exported twice, as when two exports overlap in time.

    Equal rows could also be two hours with one count. They are copies if they have a date, and
    no two rows differ in their amount alone.
    """
    whole = np.concatenate([_fingerprints(table, (), len(tables) > 1) for table in tables])
    if not (copies := _copies(whole)):
        return [np.zeros(table.size, bool) for table in tables]
    again = pd.Series(whole).duplicated().to_numpy()
    keys = [_fingerprints(t, t.candidates.get(role, [()])[0], len(tables) > 1) for t in tables]
    varied = np.unique(np.concatenate(amounts)[again]).size > 1
    dated = all(role in table and _has_dates(table) for table in tables)
    are_copies = dated and varied and _copies(np.concatenate(keys)) == copies
    found = np.split(again, np.cumsum([table.size for table in tables])[:-1])
    for table, own in zip(tables, found, strict=True):
        if (rows := np.flatnonzero(own)).size and are_copies:
            what = f"{counted(rows.size, 'row')} with the same date and values as an earlier one"
            table.warn(f"skipped {what} ({table.row_list(rows)})")
        elif rows.size:
            say = (
                table.warn
                if role in table and (dated or 2 * rows.size >= table.size)
                else table.note
            )
            say(f"used {counted(rows.size, 'row')} identical to an earlier row")
    return found if are_copies else [np.zeros_like(own) for own in found]


def refuse_mixed_counters(table: Table, role: str, ends: list[Ints]) -> None:
    """Refuse a table with a row for each counter, where attempts would be added to successes."""
    for i in table.free_columns():
        names = table.sample(i) if 1 < len(table.values(i).values) <= 50 else []
        own = [name for name in names if role in roles_of(name, further=True)]
        stages = {bool(SUCCESS.search(name.lower())) for name in own}
        mixed = len(stages) > 1 or any(map(is_no_amount, names)) or (role != "count" and names[1:])
        if not (own and mixed):
            continue
        about = [*ends, *(table.values(k).codes for k in table.period_columns())]
        if distinct(*about, table.values(i).codes)[1].size > 1.8 * distinct(*about)[1].size:
            counters = listing(names, 4)
            problem = f"the rows hold different counters ({counters}); keep only the {role}'s"
            raise table.fault(0, (i,), problem)


def _has_dates(table: Table) -> bool:
    return any(is_period(value) for i in table.period_columns() for value in table.sample(i)[:2])


def _copies(fingerprints: np.ndarray) -> int:
    ordered = np.sort(fingerprints)
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def _fingerprints(table: Table, without: Sequence[int], by_text: bool) -> np.ndarray:
    """A number for each row, equal for equal rows; `by_text`, also from one table to another."""
    found = np.zeros(table.size, np.uint64)
    for i in (i for i in range(table.width) if i not in without):
        column = table.values(i)
        if by_text:
            fields = [f"{table.headers[i]}={text(value)}" for value in column.values]
            found += pd.util.hash_array(np.array(fields, object), categorize=False)[column.codes]
        else:
            found += pd.util.hash_array(np.arange(len(column.values)) + (i << 32))[column.codes]
    return found
