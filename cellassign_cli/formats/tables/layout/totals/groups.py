"""Rows that sum up the others of their group: the rows of one cell or pair of cells."""

from collections.abc import Sequence

import numpy as np

from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.periods import is_period
from cellassign_cli.formats.tables.common.values import Value, shape
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.layout.totals.labels import (
    is_average,
    is_summary,
    is_total,
    total_labels,
)
from cellassign_cli.formats.tables.layout.totals.lists import ROUNDING
from cellassign_cli.formats.tables.read.grid import Coded, combinations
from cellassign_cli.problem.arrays import Bools, Floats, Ints

_MOST_MARKS = 24  # a column with more different words is a description
_MOST_EXAMINED = 2_000  # of a column with more values, only words for a total are tried
_NEARLY_ALL = 0.9
_ROUNDING_OF_MEANS = 0.02


def subtotals_of_groups(
    table: Table, cells: list[Ints], amounts: Floats, periods: Sequence[int], unused: Sequence[int]
) -> Bools:
    """Which rows sum up, or average, the other rows of their group.

    `cells` has the cell or cells of each row, negative where it has none. The mark of a subtotal
    is looked for in the columns of `periods` and in the `unused` ones.
    """
    found = np.zeros(table.size, bool)
    marks = {
        index: _possible_marks(table.values(index), index in periods)
        for index in dict.fromkeys([*periods, *unused])
    }
    if not any(marks.values()):
        return found
    groups = combinations(*cells)
    if groups.size == table.size:
        return found
    group = groups.of_row
    has_cells = np.minimum.reduce(cells) >= 0
    amounts = np.nan_to_num(amounts)
    is_half_its_group = np.isclose(2 * amounts, np.bincount(group, amounts)[group], rtol=ROUNDING)
    for index in filter(marks.get, marks):
        column = table.values(index)
        says_summary = column.where(set(filter(is_summary, marks[index])).__contains__)
        for mark in marks[index]:
            marked = column.equals(mark)
            if not is_summary(mark) and is_half_its_group[marked].mean() < 0.25:
                continue  # a quick way past most words, which only describe their rows
            marked &= has_cells & ~found
            rest = ~(marked | says_summary | found)
            marked &= np.isin(group, group[rest])
            if marked.any() and _sums_up(mark, index in periods, group, amounts, marked, rest):
                found |= marked
    return found


def _possible_marks(column: Coded[Value], holds_periods: bool) -> list[Value]:
    """The values of a column that could mark a summary, the likeliest first."""
    values = column.values
    if len(values) < 2:
        return []
    if len(values) > _MOST_EXAMINED:
        marks = total_labels(values)[:_MOST_MARKS]
        return [*marks, ""] if "" in values else marks
    words = [value for value in values if not looks_numeric(value)]
    if holds_periods:
        usual_shape = shape(values[np.bincount(column.codes).argmax()])
        words = [word for word in words if shape(word) != usual_shape or not is_period(word)]
    summaries = list(filter(is_summary, words))[:_MOST_MARKS]
    if len(words) > _MOST_MARKS:
        return summaries
    return summaries + [word for word in words if word not in summaries]


def _sums_up(
    mark: Value, is_in_period: bool, group: Ints, amounts: Floats, marked: Bools, rest: Bools
) -> bool:
    """Whether the amounts of the `marked` rows are those of the `rest` of their groups."""
    if is_in_period and is_summary(mark):
        return True
    tested = np.unique(group[marked])

    def by_group(rows: Bools, weights: Floats | None = None) -> Floats:
        chosen = None if weights is None else weights[rows]
        return np.bincount(group[rows], chosen, group.max() + 1)[tested].astype(float)

    claimed = by_group(marked, amounts)
    total = by_group(rest, amounts)
    adds_up = np.isclose(claimed, total, rtol=ROUNDING)
    if not is_summary(mark):  # a word of any language will do, but then it must be beyond chance
        true_sums = np.count_nonzero(adds_up & (by_group(rest & (amounts > 0)) > 1))
        return bool(true_sums >= (1 if is_in_period else 2) and adds_up.mean() > _NEARLY_ALL)
    if is_average(mark):
        is_mean = np.isclose(claimed, total / by_group(rest), rtol=_ROUNDING_OF_MEANS, atol=0.5)
        return bool(is_mean.mean() > _NEARLY_ALL)
    return bool(adds_up.mean() > 0.5 or (is_total(mark) and (claimed >= total).all()))
