"""Rows of the cell or switch list that sum up others."""

import re
from collections import Counter

import numpy as np

from cellassign_cli.formats.tables.evidence.subtotals import is_summary
from cellassign_cli.formats.tables.layout import TOTAL_WORD, total_words
from cellassign_cli.formats.tables.numbers import rough_numbers
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, shape, text
from cellassign_cli.problem.arrays import Bools, Floats


def skip_list_totals(table: Table, key: str, amount: str) -> None:
    """Leave out rows such as 'BSC1 Total', if they name an area or their numbers add up."""
    naming = [i for role in (key, "name", "current") if role in table for i in table.column(role)]
    named = np.logical_or.reduce([_worded(table, i) for i in naming])
    worded = np.logical_or.reduce([named, *(_worded(table, i) for i in table.free_columns())])
    suspects = worded.copy()
    if "current" in table and amount in table:  # a total in any language has no area, or 'All'
        suspects |= table.labels(table.column("current")).where(lambda a: not a or is_summary(a))
    if not suspects.any():
        return
    suspects &= named | _has_odd_id(table, key, suspects)
    summed = table.candidates.get(amount) or [(i,) for i in table.free_columns()]
    totals = named & _names_an_area(table, naming, amount)
    for column in summed:
        totals |= suspects & _adds_up(rough_numbers(table, *column), suspects & worded)
    table.skip(totals, "of totals")


def _worded(table: Table, index: int) -> Bools:
    column = table.values(index)
    return column.where(set(total_words(column.values)).__contains__)


def _has_odd_id(table: Table, key: str, suspects: Bools) -> Bools:
    """Whether a row's id is repeated, or has a form that no ordinary row's has."""
    ids = table.labels(table.column(key))
    usual, count = set(map(shape, ids.take(~suspects).values)), Counter(ids.tolist())
    return ids.where(lambda name: count[name] > 1 or shape(name) not in usual)


def _names_an_area(table: Table, naming: list[int], amount: str) -> Bools:
    """Rows such as 'TAC 10 Total' that are no smaller than any other row of that area."""
    found = np.zeros(table.size, bool)
    if "current" not in table:
        return found
    area = table.labels(table.column("current")).map(folded)
    amounts = rough_numbers(table, *table.candidates.get(amount, [()])[0])
    largest = np.zeros(len(area.values))
    np.maximum.at(largest, area.codes, amounts)
    floor = {name: most for name, most in zip(area.values, largest, strict=True) if name}
    for i in naming:
        for row in np.flatnonzero(_worded(table, i)).tolist():
            rest = re.sub(TOTAL_WORD, "", folded(text(table.values(i)[row]))).strip(" :()-_")
            own = [floor[name] for name in (rest, rest.rpartition(" ")[2]) if name in floor]
            is_area = not rest and i in table.column("current")
            found[row] |= is_area or any(amounts[row] >= most for most in own)
    return found


def _adds_up(amounts: Floats, edges: Bools) -> Bools:
    """Whether each row has the sum of several: those since the last of the `edges`, up to the
    next, all above it, or all the others."""
    rows = np.arange(amounts.size)
    sums, counts = (np.cumsum([0, *own]) for own in (amounts * ~edges, ~edges))
    places = np.array([-1, *np.flatnonzero(edges), amounts.size])
    last = places[np.searchsorted(places, rows) - 1] + 1
    following = places[np.searchsorted(places, rows, side="right")]
    found = np.zeros(amounts.size, bool)
    for start, end in ((last, rows), (rows + 1, following), (0, rows)):
        equal = np.isclose(amounts, sums[end] - sums[start], rtol=2e-3)
        found |= equal & (counts[end] - counts[start] > 1)
    found |= np.isclose(amounts, sums[-1] - amounts * ~edges, rtol=2e-3) & (amounts.size > 2)
    return found & (amounts > 0)
