"""Rows that sum up other rows. A word may suggest one, but its amount has to bear that out."""

import re

import numpy as np

from cellassign_cli.formats.tables.grid import distinct
from cellassign_cli.formats.tables.layout import TOTAL_WORD, names_a_total, total_words
from cellassign_cli.formats.tables.numbers import rough_numbers
from cellassign_cli.formats.tables.periods import is_period
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import Value, folded, is_number, text
from cellassign_cli.problem.arrays import Bools, Floats, Ints

_SUMMARY = re.compile(
    r"all( \w+)?|\*|avg|average|mean|max(imum)?|min(imum)?|peak|全部|平均值?|все|среднее"
)
_MOST_MARKS = 24  # a column with more different words is a description


def summary_rows(table: Table, ends: list[Ints], amount: Floats) -> np.ndarray:
    """Which rows sum up, or average, the other rows of their cell or pair of cells."""
    found = np.zeros(table.size, bool)
    periods = table.period_columns()
    marks = {i: own for i in table.free_columns() if (own := _marks(table, i, i in periods))}
    if not marks:
        return found
    group, first = distinct(*ends)
    if first.size == table.size:
        return found
    known, amount = np.minimum.reduce(ends) >= 0, np.nan_to_num(amount)
    for i, values in marks.items():
        column = table.values(i)
        worded = column.where(_is_summary)
        for value in values:
            marked = (column.codes == column.values.index(value)) & known & ~found
            rest = ~marked & ~worded & ~found
            marked &= np.isin(group, group[rest])
            dated = _is_summary(value) and i in periods
            if marked.any() and (dated or _sums_up(value, group, amount, marked, rest)):
                found |= marked
    return found


def _marks(table: Table, index: int, holds_periods: bool) -> list[Value]:
    """The values of a column that could mark a summary, the likeliest first."""
    values = table.values(index).values
    if len(values) < 2:
        return []
    if len(values) > 2_000:
        return total_words(values)[:_MOST_MARKS] + [""] * ("" in values)
    words = [v for v in values if not (is_number(v) or (holds_periods and is_period(v)))]
    summaries = list(filter(_is_summary, words))[:_MOST_MARKS]
    return summaries + [v for v in words if v not in summaries] * (len(words) <= _MOST_MARKS)


def _is_summary(value: Value) -> bool:
    return names_a_total(value) or bool(_SUMMARY.fullmatch(folded(text(value))))


def _sums_up(value: Value, group: Ints, amount: Floats, marked: Bools, rest: Bools) -> bool:
    """Whether the amounts of the `marked` rows are those of the `rest` of their groups."""
    tested = np.unique(group[marked])

    def per_group(rows: Bools, weights: np.ndarray) -> Floats:
        return np.bincount(group[rows], weights[rows], group.max() + 1)[tested].astype(float)

    own, total = per_group(marked, amount), per_group(rest, amount)
    count, several = per_group(rest, rest), per_group(rest, amount > 0) > 1
    adds_up = np.isclose(own, total, rtol=2e-3)
    if not _is_summary(value):  # in any language, but then it must be beyond chance
        beyond_chance = np.count_nonzero(adds_up & several) >= (1 if value == "" else 2)
        return bool(beyond_chance and adds_up.mean() > 0.9)
    if re.search("av|mean|平均|средн", folded(text(value))):
        return bool(np.isclose(own, total / count, rtol=0.02, atol=0.5).mean() > 0.9)
    return bool(adds_up.mean() > 0.5 or (names_a_total(value) and (own >= total).all()))


def skip_list_totals(table: Table, amount: str) -> None:
    """Leave out rows such as 'BSC1 Total' from the cell or switch list."""
    roles = [role for role in ("cell", "name", "switch", "current") if role in table]
    columns = {i for role in roles for column in table.candidates[role] for i in column}
    marked: dict[int, int] = {}
    for i in sorted({*columns, *table.free_columns()}):
        if words := set(total_words(table.values(i).values)):
            marked |= dict.fromkeys(np.flatnonzero(table.values(i).where(words.__contains__)), i)
    if not marked:
        return
    area = table.column("current")[0] if "current" in table else None
    areas = set(map(folded, table.labels((area,)).values)) if area is not None else set()
    amounts = rough_numbers(table, *table.candidates.get(amount, [()])[0])
    totals, start, so_far = np.zeros(table.size, bool), 0, 0.0
    for row, i in sorted(marked.items()):
        rest = re.sub(TOTAL_WORD, "", folded(text(table.values(i)[row]))).strip(" :()-_")
        run = amounts[start:row]
        sums = [run.sum()] * (run.size > 1) + [so_far + run.sum()] * bool(row > 1)
        adds_up = amounts[row] > 0 and np.isclose(amounts[row], sums, rtol=2e-3).any()
        of_an_area = i in columns and (rest in areas - {""} or (i == area and not rest))
        if adds_up or (of_an_area and amounts[row] >= run.max(initial=0)):
            totals[row], start, so_far = True, row + 1, so_far + run.sum()
    table.skip(totals, "of totals")
