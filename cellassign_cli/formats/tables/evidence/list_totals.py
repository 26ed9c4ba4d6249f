"""Rows of the cell or switch list that sum up others."""

import re

import numpy as np

from cellassign_cli.formats.tables.evidence.subtotals import is_summary
from cellassign_cli.formats.tables.layout import TOTAL_WORD, total_words
from cellassign_cli.formats.tables.numbers import rough_numbers
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, text
from cellassign_cli.problem.arrays import Floats


def skip_list_totals(table: Table, amount: str) -> None:
    """Leave out rows such as 'BSC1 Total' from the cell or switch list."""
    roles = [role for role in ("cell", "name", "switch", "current") if role in table]
    columns = {i for role in roles for column in table.candidates[role] for i in column}
    marked: dict[int, int] = {}
    for i in sorted({*columns, *table.free_columns()}):
        if words := set(total_words(table.values(i).values)):
            marked |= dict.fromkeys(np.flatnonzero(table.values(i).where(words.__contains__)), i)
    worded = np.isin(np.arange(table.size), list(marked))
    area = table.column("current")[0] if "current" in table else None
    if area is not None and amount in table:  # a total in any language has no area, or 'All'
        arealess = table.labels((area,)).where(lambda name: not name or is_summary(name))
        marked = dict.fromkeys(np.flatnonzero(arealess)[-200:], -1) | marked
    if not marked:
        return
    areas = set(map(folded, table.labels((area,)).values)) if area is not None else set()
    summed = table.candidates.get(amount) or [(), *((i,) for i in table.free_columns())]
    amounts = np.array([rough_numbers(table, *column) for column in summed])
    edges = np.array([-1, *np.flatnonzero(worded), table.size])
    totals = np.zeros(table.size, bool)
    for row, i in marked.items():
        rest = re.sub(TOTAL_WORD, "", folded(text(table.values(max(i, 0))[row]))).strip(" :()-_")
        names_area = not {rest, rest.rpartition(" ")[2]}.isdisjoint(areas - {""})
        above, below = (
            np.arange(edges[edges < row][-1] + 1, row),
            np.arange(row + 1, edges[edges > row][0]),
        )
        others = np.flatnonzero(~worded & (np.arange(table.size) != row))
        runs = [above, others] + [below, others[others < row]] * int(worded[row])
        totals[row] = any(_adds_up(amounts[:, row], amounts[:, run]) for run in runs)
        if i in columns and (names_area or (i == area and not rest)):
            totals[row] |= amount not in table or amounts[0, row] >= amounts[0, above].max(
                initial=0
            )
    table.skip(totals, "of totals")


def _adds_up(own: Floats, rows: Floats) -> bool:
    """Whether a row has, in some column, the sum of several others."""
    return rows.shape[1] > 1 and bool(
        (np.isclose(own, rows.sum(axis=1), rtol=2e-3) & (own > 0)).any()
    )
