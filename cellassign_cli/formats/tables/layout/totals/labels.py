"""The words that mark a total."""

import re
from collections.abc import Sequence

import numpy as np

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.values import Value, label, text
from cellassign_cli.formats.tables.common.vocabulary import any_of, listed
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Bools

TOTAL_WORD = re.compile(rf"(?<![a-zа-я]){any_of('total')}(?![a-zа-я])")

_ANYWHERE = re.compile(any_of("total"))
_AFTER_TOTAL = re.compile(r"| ?[:(].*| \d+ \w+.*")  # 'Total', 'Total: 36' or 'Total 36 cells'
_ALL_OF_SOMETHING = re.compile(r"all \w+")


def labelled_totals(table: Table, id_columns: Sequence[int]) -> Bools:
    """The rows whose ids are a word such as 'Total', or that have none and say so elsewhere."""
    marked = {}
    for index, column in enumerate(table.grid.columns):
        words = total_labels(column.values)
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
    return column.where(set(total_labels(column.values)).__contains__)


def total_labels(values: Sequence[Value]) -> list[Value]:
    """The values that mention a total. One search of them all is enough for most columns."""
    wordy = [value for value in values if isinstance(value, str) and "=" not in value]
    without_numbers = "\n".join(wordy).encode(errors="replace").translate(None, b"0123456789")
    words = b"\n".join(set(without_numbers.split(b"\n"))).decode()
    return list(filter(is_total, wordy)) if _ANYWHERE.search(folded(words)) else []


def is_total(value: Value) -> bool:
    """Whether a field mentions a total."""
    return isinstance(value, str) and bool(TOTAL_WORD.search(folded(value)))


def is_summary(value: Value) -> bool:
    """Whether a field mentions a total, or is a word such as 'All', 'Mean' or 'Peak'."""
    word = folded(text(value))
    if any(word in listed(name) for name in ("all", "average", "extreme")):
        return True
    return is_total(value) or bool(_ALL_OF_SOMETHING.fullmatch(word))


def is_average(value: Value) -> bool:
    """Whether a summary is a mean rather than a sum."""
    word = folded(text(value))
    return any(average in word for average in listed("average"))


def _is_only_a_total(value: Value) -> bool:
    written = folded(text(value))
    word = TOTAL_WORD.match(written)
    return bool(word and _AFTER_TOTAL.fullmatch(written, word.end()))
