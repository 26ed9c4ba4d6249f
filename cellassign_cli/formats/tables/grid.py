"""A table held by columns. Each distinct value is kept, and later judged, only once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from cellassign_cli.formats.tables.values import Row, Value

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True, eq=False)
class Coded(Generic[T]):
    """A column: row `i` holds `values[codes[i]]`. The values are distinct, and all are in use."""

    values: list[T]
    codes: np.ndarray

    @staticmethod
    def of(fields: Iterable[U]) -> "Coded[U]":
        """Code a list of values."""
        place: dict[U, int] = {}
        codes = [place.setdefault(field, len(place)) for field in fields]
        return Coded(list(place), np.array(codes, np.int32))

    def __getitem__(self, row: int) -> T:
        return self.values[self.codes[row]]

    def tolist(self) -> list[T]:
        """A value for each row."""
        return list(map(self.values.__getitem__, self.codes.tolist()))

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

    def take(self, rows: np.ndarray | slice) -> "Coded[T]":
        """Only these rows."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Coded(self.values, codes)
        values = list(map(self.values.__getitem__, np.flatnonzero(used).tolist()))
        return Coded(values, (np.cumsum(used, dtype=np.int32) - 1)[codes])


def distinct(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the combinations of some columns of integers. Also get the first row of each."""
    joint = keys[0]
    for place, key in enumerate(keys[1:]):
        joint = _factorized(joint)[0] if place else joint.astype(np.int64)
        joint = joint * (int(key.max(initial=0)) - int(key.min(initial=0)) + 1) + key
    codes = _factorized(joint)[0].astype(np.int32)
    highest = np.maximum.accumulate(codes)  # codes are given in the order of their first rows
    return codes, np.searchsorted(highest, np.arange(codes.max(initial=-1) + 1, dtype=np.int32))


def _factorized(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return pd.factorize(keys, size_hint=min(keys.size + 1, 2**16))  # small enough for the cache


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a sheet that are not blank: their `numbers` in the file, and their `widths`."""

    columns: list[Coded[Value]]
    numbers: np.ndarray
    widths: np.ndarray

    @staticmethod
    def of(rows: Sequence[Row]) -> "Grid":
        """Turn rows into columns."""
        return Grid(
            [Coded.of(fields) for fields in zip_longest(*(r.values for r in rows), fillvalue="")],
            np.array([row.number for row in rows], np.int32),
            np.array([len(row.values) for row in rows], np.int32),
        )

    def rows(self, which: np.ndarray | slice = slice(None)) -> list[Row]:
        """Some rows, each as long as it was in the file."""
        numbers, widths = self.numbers[which].tolist(), self.widths[which].tolist()
        fields = [Coded(column.values, column.codes[which]).tolist() for column in self.columns]
        return [
            Row(number, values[:width])
            for number, width, *values in zip(numbers, widths, *fields, strict=True)
        ]

    def take(self, rows: np.ndarray | slice) -> "Grid":
        """Only these rows."""
        return Grid([c.take(rows) for c in self.columns], self.numbers[rows], self.widths[rows])
