"""Rows that sum up other rows. A word may suggest one, but its amount has to bear that out."""

import re

import numpy as np

from cellassign_cli.formats.tables.grid import distinct
from cellassign_cli.formats.tables.layout import names_a_total, total_words
from cellassign_cli.formats.tables.periods import is_period
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import Value, folded, is_number, shape, text
from cellassign_cli.problem.arrays import Bools, Floats, Ints

_SUMMARY = re.compile(
    r"all( \w+)?|\*|avg|average|mean|max(imum)?|min(imum)?|peak|全部|平均值?|все|среднее"
)
_MOST_MARKS = 24  # a column with more different words is a description


def summary_rows(table: Table, ends: list[Ints], amount: Floats) -> np.ndarray:
    """Which rows sum up, or average, the other rows of their cell or pair of cells."""
    found = np.zeros(table.size, bool)
    periods = table.period_columns()
    columns = dict.fromkeys([*periods, *table.free_columns()])
    marks = {i: own for i in columns if (own := _marks(table, i, i in periods))}
    if not marks:
        return found
    group, first = distinct(*ends)
    if first.size == table.size:
        return found
    known, amount = np.minimum.reduce(ends) >= 0, np.nan_to_num(amount)
    halves = np.flatnonzero(np.isclose(2 * amount, np.bincount(group, amount)[group], rtol=2e-3))
    for i, values in marks.items():
        column = table.values(i)
        worded = column.where(set(filter(is_summary, values)).__contains__)
        rows = np.bincount(column.codes)
        as_sum = np.bincount(column.codes[halves], minlength=rows.size)
        for value in values:
            code = column.values.index(value)
            if not is_summary(value) and 4 * as_sum[code] < rows[code]:
                continue
            marked = (column.codes == code) & known & ~found
            rest = ~(marked | worded | found)
            marked &= np.isin(group, group[rest])
            if marked.any() and _sums_up(value, i in periods, group, amount, marked, rest):
                found |= marked
    return found


def _marks(table: Table, index: int, holds_periods: bool) -> list[Value]:
    """The values of a column that could mark a summary, the likeliest first."""
    values = table.values(index).values
    if len(values) < 2:
        return []
    if len(values) > 2_000:
        return total_words(values)[:_MOST_MARKS] + [""] * ("" in values)
    usual = shape(values[np.bincount(table.values(index).codes).argmax()]) if holds_periods else "0"
    words = [v for v in values if not is_number(v) and not (shape(v) == usual and is_period(v))]
    summaries = list(filter(is_summary, words))[:_MOST_MARKS]
    return summaries + [v for v in words if v not in summaries] * (len(words) <= _MOST_MARKS)


def is_summary(value: Value) -> bool:
    """Whether a field is a word such as 'Total', 'All' or 'Average'."""
    return names_a_total(value) or bool(_SUMMARY.fullmatch(folded(text(value))))


def _sums_up(
    value: Value, as_period: bool, group: Ints, amount: Floats, marked: Bools, rest: Bools
) -> bool:
    """Whether the amounts of the `marked` rows are those of the `rest` of their groups."""
    if as_period and is_summary(value):
        return True
    tested = np.unique(group[marked])

    def per_group(rows: Bools, weights: np.ndarray) -> Floats:
        return np.bincount(group[rows], weights[rows], group.max() + 1)[tested].astype(float)

    own, total = per_group(marked, amount), per_group(rest, amount)
    count, several = per_group(rest, rest), per_group(rest, amount > 0) > 1
    adds_up = np.isclose(own, total, rtol=2e-3)
    if not is_summary(value):  # in any language, but then it must be beyond chance
        beyond_chance = np.count_nonzero(adds_up & several) >= (1 if as_period else 2)
        return bool(beyond_chance and adds_up.mean() > 0.9)
    if re.search("av|mean|平均|средн", folded(text(value))):
        return bool(np.isclose(own, total / count, rtol=0.02, atol=0.5).mean() > 0.9)
    return bool(adds_up.mean() > 0.5 or (names_a_total(value) and (own >= total).all()))
