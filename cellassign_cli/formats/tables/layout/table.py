"""A table whose header has been found. It never changes: leaving out rows gives a new one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.common.ids import without_number_format
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.numbers import Readings, readings
from cellassign_cli.formats.tables.common.values import Value, label, mostly, quoted, spread
from cellassign_cli.formats.tables.read.grid import Coded, Grid, Rows, combinations
from cellassign_cli.problem.arrays import Bools, Floats

_SAMPLE_SIZE = 200
_ROWS_LISTED = 5
_ROWS_QUOTED = 3
_COLUMNS_LISTED = 4


@dataclass(frozen=True)
class Column:
    """One column of a table, or several that act as one: the parts of an id, or of an amount.

    An amount may have a column for each of several `periods`. Then `indices` holds all the periods
    of its first part, followed by all those of the next.
    """

    indices: tuple[int, ...]
    periods: int = 1

    @staticmethod
    def of(*indices: int) -> "Column":
        """The column made of these."""
        return Column(indices)

    @staticmethod
    def joined(parts: Sequence["Column"]) -> "Column":
        """The column that `A+B` stands for."""
        indices = tuple(chain.from_iterable(part.indices for part in parts))
        periods = {part.periods for part in parts}
        return Column(indices, periods=periods.pop() if len(periods) == 1 else 1)

    @property
    def first(self) -> int:
        """The index of its first column."""
        return self.indices[0]

    @property
    def last(self) -> int:
        """The index of its last column. Of a site and a local id, that is the id."""
        return self.indices[-1]

    @property
    def is_single(self) -> bool:
        """Whether it is just one column."""
        return len(self.indices) == 1


@dataclass(frozen=True, eq=False)
class Table:
    """Data rows under their headers. `header_row` is 0 if the file has none.

    The first `width` columns are those of the file. Any further ones were made from them, such as
    the keys of the columns that hold `object_strings`.
    """

    name: str
    grid: Grid
    headers: tuple[str, ...]
    header_row: int
    width: int
    object_strings: frozenset[int] = frozenset()
    _cached_labels: dict[Column, Coded[str]] = field(default_factory=dict, init=False, repr=False)

    @property
    def size(self) -> int:
        """The number of data rows."""
        return self.grid.size

    @property
    def where(self) -> str:
        """The place of the header, for messages."""
        return f"{self.name}, row {self.header_row}" if self.header_row else self.name

    def values(self, index: int) -> Coded[Value]:
        """The fields of one column."""
        return self.grid.columns[index]

    def labels(self, column: Column | int) -> Coded[str]:
        """The ids or names in a column; "" where one is missing."""
        if not isinstance(column, Column):
            column = Column.of(column)
        if column not in self._cached_labels:
            self._cached_labels[column] = self._read_labels(column)
        return self._cached_labels[column]

    def _read_labels(self, column: Column) -> Coded[str]:
        if column.is_single:
            return self.values(column.first).map(label)
        parts = [self.labels(index).map(without_number_format) for index in column.indices]
        distinct = combinations(*(part.codes for part in parts))
        rows = zip(*(part.tolist(distinct.first_rows) for part in parts), strict=True)
        if self.are_alternatives(column):
            ids = ["-".join(filter(None, fields)) for fields in rows]
        else:
            ids = ["-".join(fields) if all(fields) else "" for fields in rows]
        return Coded(ids, distinct.of_row).renamed(ids)

    def are_alternatives(self, column: Column) -> bool:
        """Whether most rows fill just one of these columns, as CI for GSM and ECI for LTE."""
        filled = [self.labels(index).where(bool) for index in column.indices]
        has_just_one = np.count_nonzero(filled, axis=0) == 1
        each_is_used_alone = all((own & has_just_one).any() for own in filled)
        return each_is_used_alone and has_just_one.mean() > 0.5

    def count_labels(self, column: Column | int) -> int:
        """How many different ids or names a column holds."""
        return sum(1 for name in self.labels(column).values if name)

    def sample(self, index: int) -> list[str]:
        """Some different values from all over a column, none of them missing."""
        return list(filter(None, map(label, spread(self.values(index).values, _SAMPLE_SIZE))))

    def holds_numbers(self, index: int) -> bool:
        """Whether most of what a column holds is numbers."""
        no_number = Readings(point=None, comma=None)
        return mostly([readings(value) != no_number for value in self.sample(index)])

    def rough_numbers(self, column: Column | None) -> Floats:
        """The sum of some columns, good enough to compare with another. What is no number is 0."""
        total = np.zeros(self.size)
        for fields in map(self.values, column.indices if column else ()):
            numbers = np.array([readings(value).value() or 0.0 for value in fields.values])
            total += np.nan_to_num(numbers, posinf=0, neginf=0)[fields.codes]
        return total

    def take(self, rows: Rows) -> "Table":
        """The table of only these rows."""
        return replace(self, grid=self.grid.take(rows))

    def skipping(self, unwanted: Bools, what: str, log: Log) -> "Table":
        """The table without some rows. The warning calls them "rows `what`"."""
        rows = np.flatnonzero(unwanted)
        if not rows.size:
            return self
        shown = []
        for row in self.grid.rows(rows[:_ROWS_QUOTED]):
            first_value = next(value for value in row.values if value != "")
            shown.append(f"row {row.number} {quoted(first_value)}")
        if rows.size > _ROWS_QUOTED:
            shown.append("...")
        log.warn(self.name, f"skipped {counted(rows.size, 'row')} {what}: {', '.join(shown)}")
        return self.take(np.flatnonzero(~unwanted))

    def with_columns(self, added: Iterable[tuple[str, Coded[Value]]]) -> "Table":
        """The table with further columns, each given with its header."""
        added = list(added)
        if not added:
            return self
        headers, columns = zip(*added, strict=True)
        grid = replace(self.grid, columns=self.grid.columns + columns)
        return replace(self, grid=grid, headers=self.headers + headers)

    def describe(self, column: Column | int) -> str:
        """A column as messages name it."""
        if not isinstance(column, Column):
            header = self.headers[column]
            return f"column {column + 1} {quoted(header)}" if header else f"column {column + 1}"
        names = list(map(self.describe, column.indices))
        if len(names) > _COLUMNS_LISTED or column.periods > 1:
            return f"{len(names)} columns, from {names[0]} to {names[-1]}"
        return " + ".join(names)

    def place(self, row: int, column: Column | int) -> str:
        """A field as messages name it, given the index of its data row."""
        number = self.grid.numbers[row] if self.size else self.header_row
        return f"{self.name}, row {number}, {self.describe(column)}"

    def fault(self, row: int, column: Column | int, problem: str) -> InputError:
        """An error about one field."""
        return InputError(f"{self.place(row, column)}: {problem}")

    def row_list(self, rows: Sequence[int] | np.ndarray) -> str:
        """The file's numbers for the first few of some data rows."""
        numbers = [str(self.grid.numbers[row]) for row in rows[:_ROWS_LISTED]]
        if len(rows) > _ROWS_LISTED:
            numbers.append("...")
        return f"{'row' if len(rows) == 1 else 'rows'} {', '.join(numbers)}"
