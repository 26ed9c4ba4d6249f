"""A table held by columns. Each distinct value is kept, and later judged, only once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from cellassign_cli.formats.tables.common.values import Value
from cellassign_cli.formats.tables.read.code_pages import Encoding

T = TypeVar("T")
U = TypeVar("U")
Rows = np.ndarray | slice  # some rows, by their indices or as a mask

_FIRST_HASH_TABLE = 2**16  # entries: small enough to stay in the processor's cache


class Row(NamedTuple):
    """A row that is not blank, with its number in the file."""

    number: int
    values: list[Value]

    def at(self, column: int) -> Value:
        """The value in a column; rows may be short."""
        return self.values[column] if column < len(self.values) else ""

    def filled(self) -> int:
        """How many fields are not blank."""
        return len(self.values) - self.values.count("")


@dataclass(frozen=True, eq=False)
class Coded(Generic[T]):
    """A column: row `i` holds `values[codes[i]]`. The values are distinct, and all are in use."""

    values: list[T]
    codes: np.ndarray

    @staticmethod
    def of(fields: Iterable[U]) -> "Coded[U]":
        """Code a list of values."""
        code_of: dict[U, int] = {}
        codes = [code_of.setdefault(field, len(code_of)) for field in fields]
        return Coded(list(code_of), np.array(codes, np.int32))

    def __getitem__(self, row: int) -> T:
        return self.values[self.codes[row]]

    def tolist(self, rows: Rows = slice(None)) -> list[T]:
        """The value in each row, or in some."""
        return list(map(self.values.__getitem__, self.codes[rows].tolist()))

    def map(self, change: Callable[[T], U]) -> "Coded[U]":
        """Change every value."""
        return self.renamed(list(map(change, self.values)))

    def renamed(self, values: list[U]) -> "Coded[U]":
        """Put these in place of the distinct values."""
        if values == self.values or len(set(values)) == len(values):
            return Coded(values, self.codes)
        merged = Coded.of(values)
        return Coded(merged.values, merged.codes[self.codes])

    def where(self, test: Callable[[T], Any]) -> np.ndarray:
        """For each row, whether its value passes."""
        passes = np.array([bool(test(value)) for value in self.values], bool)
        return passes[self.codes] if passes.any() else np.zeros(self.codes.size, bool)

    def equals(self, value: object) -> np.ndarray:
        """For each row, whether it holds this value."""
        if value not in self.values:
            return np.zeros(self.codes.size, bool)
        values: list[Any] = self.values
        return self.codes == values.index(value)

    def take(self, rows: Rows) -> "Coded[T]":
        """Only these rows."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Coded(self.values, codes)
        values = list(map(self.values.__getitem__, np.flatnonzero(used).tolist()))
        new_code = np.cumsum(used, dtype=np.int32) - 1
        return Coded(values, new_code[codes])


class Combinations(NamedTuple):
    """The distinct combinations of some columns, numbered in the order of their first rows."""

    of_row: np.ndarray
    first_rows: np.ndarray

    @property
    def size(self) -> int:
        """How many there are."""
        return self.first_rows.size


def combinations(*columns: np.ndarray) -> Combinations:
    """Number the distinct combinations of some columns of integers."""
    codes = columns[0]
    for place, column in enumerate(columns[1:]):
        if place:
            codes = _renumbered(codes)  # so that the product below stays within 64 bits
        span = int(column.max(initial=0)) - int(column.min(initial=0)) + 1
        codes = codes.astype(np.int64, copy=False) * span + column
    codes = _renumbered(codes).astype(np.int32)
    highest_so_far = np.maximum.accumulate(codes)
    all_codes = np.arange(codes.max(initial=-1) + 1, dtype=np.int32)
    return Combinations(of_row=codes, first_rows=np.searchsorted(highest_so_far, all_codes))


def _renumbered(keys: np.ndarray) -> np.ndarray:
    import pandas as pd  # slow to import, and reading a plan seldom needs it

    codes, _ = pd.factorize(keys, size_hint=min(keys.size + 1, _FIRST_HASH_TABLE))
    return codes


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a sheet that are not blank: their `numbers` in the file, and their `widths`.

    Only a text file has a `separator` and an `encoding`.
    """

    columns: tuple[Coded[Value], ...]
    numbers: np.ndarray
    widths: np.ndarray
    separator: str | None = None
    encoding: Encoding | None = None

    @staticmethod
    def of(rows: Sequence[Row]) -> "Grid":
        """Turn rows into columns."""
        columns = zip_longest(*(row.values for row in rows), fillvalue="")
        return Grid(
            columns=tuple(map(Coded.of, columns)),
            numbers=np.array([row.number for row in rows], np.int32),
            widths=np.array([len(row.values) for row in rows], np.int32),
        )

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.numbers.size

    def rows(self, which: Rows = slice(None)) -> list[Row]:
        """Some rows, each as long as it was in the file."""
        numbers = self.numbers[which].tolist()
        widths = self.widths[which].tolist()
        columns = [column.tolist(which) for column in self.columns]
        return [
            Row(number, values[:width])
            for number, width, *values in zip(numbers, widths, *columns, strict=True)
        ]

    def take(self, rows: Rows) -> "Grid":
        """Only these rows."""
        return replace(
            self,
            columns=tuple(column.take(rows) for column in self.columns),
            numbers=self.numbers[rows],
            widths=self.widths[rows],
        )

    def without_blank_rows(self) -> "Grid":
        """Only the rows that hold something."""
        blank = np.ones(self.size, bool)
        for column in self.columns:
            blank &= column.equals("")
        return self.take(np.flatnonzero(~blank)) if blank.any() else self
