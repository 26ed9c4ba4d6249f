"""The one detector of rows that sum up others. Every table uses it, and so do plans.

A label such as 'Total' is enough where it stands in place of a row's id. Anywhere else a word only
raises a suspicion, which the amounts must bear out: in a list of cells or switches, or among
the rows of one cell or pair of cells.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.periods import is_period
from cellassign_cli.formats.tables.common.values import Value, label, shape, text
from cellassign_cli.formats.tables.common.vocabulary import any_of, listed
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded, combinations
from cellassign_cli.problem.arrays import Bools, Floats, Ints

_TOTAL_WORD = re.compile(rf"(?<![a-zа-я]){any_of('total')}(?![a-zа-я])")

_ANYWHERE = re.compile(any_of("total"))
_AFTER_TOTAL = re.compile(r"| ?[:(].*| \d+ \w+.*")  # 'Total', 'Total: 36' or 'Total 36 cells'
_ALL_OF_SOMETHING = re.compile(r"all \w+")

_ROUNDING = 2e-3  # a total may differ by this share from the sum of its rounded rows

_MOST_MARKS = 24  # a column with more different words is a description
_MOST_EXAMINED = 2_000  # of a column with more values, only words for a total are tried
_NEARLY_ALL = 0.9
_ROUNDING_OF_MEANS = 0.02


def labelled_totals(table: Table, id_columns: Sequence[int]) -> Bools:
    """The rows whose ids are a word such as 'Total', or that have none and say so elsewhere."""
    marked = {}
    for index, column in enumerate(table.grid.columns):
        words = _total_labels(column.values)
        if index in id_columns:
            words = list(filter(_is_only_a_total, words))
        if words:
            marked[index] = column.where(set(words).__contains__)
    if not marked:
        return np.zeros(table.size, bool)
    totals = np.logical_or.reduce(list(marked.values()))
    for index in id_columns or [0]:
        has_no_id = ~table.values(index).where(label)
        totals &= marked.get(index, False) | has_no_id
    return totals


def mentions_a_total(column: Coded) -> Bools:
    """The rows of a column that hold a word such as 'Total', alone or as in 'BSC1 Total'."""
    return column.where(set(_total_labels(column.values)).__contains__)


def _total_labels(values: Sequence[Value]) -> list[Value]:
    """The values that mention a total. One search of them all is enough for most columns."""
    wordy = [value for value in values if isinstance(value, str) and "=" not in value]
    without_numbers = "\n".join(wordy).encode(errors="replace").translate(None, b"0123456789")
    words = b"\n".join(set(without_numbers.split(b"\n"))).decode()
    return list(filter(_is_total, wordy)) if _ANYWHERE.search(folded(words)) else []


def _is_total(value: Value) -> bool:
    """Whether a field mentions a total."""
    return isinstance(value, str) and bool(_TOTAL_WORD.search(folded(value)))


def _is_summary(value: Value) -> bool:
    """Whether a field mentions a total, or is a word such as 'All', 'Mean' or 'Peak'."""
    word = folded(text(value))
    if any(word in listed(name) for name in ("all", "average", "extreme")):
        return True
    return _is_total(value) or bool(_ALL_OF_SOMETHING.fullmatch(word))


def _is_average(value: Value) -> bool:
    """Whether a summary is a mean rather than a sum."""
    word = folded(text(value))
    return any(average in word for average in listed("average"))


def _is_only_a_total(value: Value) -> bool:
    written = folded(text(value))
    word = _TOTAL_WORD.match(written)
    return bool(word and _AFTER_TOTAL.fullmatch(written, word.end()))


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
        suspects |= table.labels(columns.area).where(lambda area: not area or _is_summary(area))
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
            rest = _TOTAL_WORD.sub("", folded(text(table.values(index)[row]))).strip(" :()-_")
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
        is_sum = np.isclose(amounts, sum_before[end] - sum_before[start], rtol=_ROUNDING)
        found |= is_sum & (count_before[end] - count_before[start] > 1)
    if amounts.size > 2:
        found |= np.isclose(amounts, ordinary.sum() - ordinary, rtol=_ROUNDING)
    return found & (amounts > 0)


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
    is_half_its_group = np.isclose(2 * amounts, np.bincount(group, amounts)[group], rtol=_ROUNDING)
    for index in filter(marks.get, marks):
        column = table.values(index)
        says_summary = column.where(set(filter(_is_summary, marks[index])).__contains__)
        for mark in marks[index]:
            marked = column.equals(mark)
            if not _is_summary(mark) and is_half_its_group[marked].mean() < 0.25:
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
        marks = _total_labels(values)[:_MOST_MARKS]
        return [*marks, ""] if "" in values else marks
    words = [value for value in values if not looks_numeric(value)]
    if holds_periods:
        usual_shape = shape(values[np.bincount(column.codes).argmax()])
        words = [word for word in words if shape(word) != usual_shape or not is_period(word)]
    summaries = list(filter(_is_summary, words))[:_MOST_MARKS]
    if len(words) > _MOST_MARKS:
        return summaries
    return summaries + [word for word in words if word not in summaries]


def _sums_up(
    mark: Value, is_in_period: bool, group: Ints, amounts: Floats, marked: Bools, rest: Bools
) -> bool:
    """Whether the amounts of the `marked` rows are those of the `rest` of their groups."""
    if is_in_period and _is_summary(mark):
        return True
    tested = np.unique(group[marked])

    def by_group(rows: Bools, weights: Floats | None = None) -> Floats:
        chosen = None if weights is None else weights[rows]
        return np.bincount(group[rows], chosen, group.max() + 1)[tested].astype(float)

    claimed = by_group(marked, amounts)
    total = by_group(rest, amounts)
    adds_up = np.isclose(claimed, total, rtol=_ROUNDING)
    if not _is_summary(mark):  # a word of any language will do, but then it must be beyond chance
        true_sums = np.count_nonzero(adds_up & (by_group(rest & (amounts > 0)) > 1))
        return bool(true_sums >= (1 if is_in_period else 2) and adds_up.mean() > _NEARLY_ALL)
    if _is_average(mark):
        is_mean = np.isclose(claimed, total / by_group(rest), rtol=_ROUNDING_OF_MEANS, atol=0.5)
        return bool(is_mean.mean() > _NEARLY_ALL)
    return bool(adds_up.mean() > 0.5 or (_is_total(mark) and (claimed >= total).all()))
