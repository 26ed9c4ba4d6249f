"""Rows of a list of cells or switches that sum up others."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.values import shape, text
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.layout.totals.labels import (
    TOTAL_WORD,
    is_summary,
    mentions_a_total,
)
from cellassign_cli.problem.arrays import Bools, Floats

ROUNDING = 2e-3  # a total may differ by this share from the sum of its rounded rows


@dataclass(frozen=True, kw_only=True)
class ListColumns:
    """The columns of a list that show its totals. `unused` are those that play no role."""

    id: Column
    name: Column | None
    area: Column | None
    amount: Column | None
    unused: list[int]


def totals_of_list(table: Table, columns: ListColumns) -> Bools:
    """Rows such as 'BSC1 Total', if they name an area or their numbers add up."""
    naming = [i for c in (columns.id, columns.name, columns.area) if c for i in c.indices]
    named_total = _mention_a_total(table, naming)
    called_total = named_total | _mention_a_total(table, columns.unused)
    suspects = called_total.copy()
    if columns.area and columns.amount:  # a total in any language has no area, or 'All'
        suspects |= table.labels(columns.area).where(lambda area: not area or is_summary(area))
    if not suspects.any():
        return suspects
    suspects &= named_total | _has_odd_id(table, columns.id, suspects)
    totals = _names_an_area(table, naming, columns)
    for amount in [columns.amount] if columns.amount else map(Column.of, columns.unused):
        totals |= suspects & _adds_up(table.rough_numbers(amount), suspects & called_total)
    return totals


def _mention_a_total(table: Table, indices: list[int]) -> Bools:
    found = np.zeros(table.size, bool)
    for index in indices:
        found |= mentions_a_total(table.values(index))
    return found


def _has_odd_id(table: Table, id_column: Column, suspects: Bools) -> Bools:
    """Whether a row's id is repeated, or has a form that no ordinary row's has."""
    ids = table.labels(id_column)
    usual_shapes = set(map(shape, ids.take(~suspects).values))
    rows_with = Counter(ids.tolist())
    return ids.where(lambda name: rows_with[name] > 1 or shape(name) not in usual_shapes)


def _names_an_area(table: Table, naming: list[int], columns: ListColumns) -> Bools:
    """Rows such as 'TAC 10 Total' that are no smaller than any other row of that area."""
    found = np.zeros(table.size, bool)
    if not columns.area:
        return found
    areas = table.labels(columns.area).map(folded)
    amounts = table.rough_numbers(columns.amount)
    largest = np.zeros(len(areas.values))
    np.maximum.at(largest, areas.codes, amounts)
    largest_in = {area: most for area, most in zip(areas.values, largest, strict=True) if area}
    for index in naming:
        for row in np.flatnonzero(mentions_a_total(table.values(index))).tolist():
            rest = TOTAL_WORD.sub("", folded(text(table.values(index)[row]))).strip(" :()-_")
            last_word = rest.rpartition(" ")[2]
            named = [area for area in (rest, last_word) if area in largest_in]
            replaces_the_area = not rest and index in columns.area.indices
            if replaces_the_area or any(amounts[row] >= largest_in[area] for area in named):
                found[row] = True
    return found


def _adds_up(amounts: Floats, marked: Bools) -> Bools:
    """Whether each row holds the sum of several rows that are not `marked` as totals.

    They may be those since the last marked row, those up to the next, all above, or all others.
    """
    rows = np.arange(amounts.size)
    ordinary = np.where(marked, 0, amounts)
    sum_before = np.concatenate([[0], np.cumsum(ordinary)])
    count_before = np.concatenate([[0], np.cumsum(~marked)])
    marks = np.array([-1, *np.flatnonzero(marked), amounts.size])
    after_last_mark = marks[np.searchsorted(marks, rows) - 1] + 1
    next_mark = marks[np.searchsorted(marks, rows, side="right")]
    found = np.zeros(amounts.size, bool)
    for start, end in ((after_last_mark, rows), (rows + 1, next_mark), (0, rows)):
        is_sum = np.isclose(amounts, sum_before[end] - sum_before[start], rtol=ROUNDING)
        found |= is_sum & (count_before[end] - count_before[start] > 1)
    if amounts.size > 2:
        found |= np.isclose(amounts, ordinary.sum() - ordinary, rtol=ROUNDING)
    return found & (amounts > 0)
