"""A reference is a column whose values name listed cells. A trial match shows how well it does."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Protocol

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.columns.candidates import Basis
from cellassign_cli.formats.tables.columns.flags import flag_name
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.headers import is_name, names_a_cell, side_of
from cellassign_cli.formats.tables.common.ids import id_key, is_local, numbers_in
from cellassign_cli.formats.tables.common.naming import BLANK, UNCLEAR
from cellassign_cli.formats.tables.common.roles import ENDS
from cellassign_cli.formats.tables.common.values import Value, mostly, quoted, spread
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Coded, Rows, combinations
from cellassign_cli.problem.arrays import Bools, Ints

_NEGLIGIBLE = 0.01  # of the rows: fewer are not worth a question

_JOINT = re.compile(r" ?(?:-+>|=>|→|\bto\b|[-_>|/:;,]+) ?| ")
_HALF = re.compile(r"(?P<whole>.*) \((?:from|to)\)")
_VALUES_TRIED = 50
_LONGEST_SOURCE = 200


class ListedCells(Protocol):
    """What this stage may ask of the cell list. The match stage provides it."""

    @property
    def mapped(self) -> MappedTable:
        """The list, with a row for each cell."""

    @property
    def ids(self) -> list[str]:
        """The id of each cell."""

    @property
    def names(self) -> list[str]:
        """The name of each cell, or ""."""

    def find(self, labels: Coded[str], header: str) -> Ints:
        """For each distinct label the index of its cell, or `UNKNOWN`, `BLANK` or `UNCLEAR`."""

    def parents(self, kind: str) -> list[np.ndarray]:
        """The id key of each cell's 'site' or 'area', by every column of the list that has one."""


class Scope(IntEnum):
    """How surely a value that fits a listed cell means that cell, and not a foreign one."""

    LOCAL_ID = auto()
    NAME = auto()
    GLOBAL_ID = auto()


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference:
    """What one column says of the cell of each row. `side` is 'from', 'to' or, if unsaid, ''."""

    column: Column
    side: str
    labels: Coded[str]
    cell_of_label: Ints
    matched_rows: int
    scope: Scope
    basis: Basis

    @property
    def is_local(self) -> bool:
        """Whether it holds small numbers, which another site or area may use again."""
        return self.scope is Scope.LOCAL_ID

    @property
    def is_numeric(self) -> bool:
        """Whether it holds ids that are made of numbers, rather than names."""
        first_labels = self.labels.values[:9]
        return not self.column.is_single or any(numbers_in(id_key(v)) for v in first_labels)

    @property
    def unclear_rows(self) -> int:
        """In how many rows it fits several cells."""
        return int(np.count_nonzero(self.cells() == UNCLEAR))

    def cells(self, rows: Rows = slice(None)) -> Ints:
        """The cell in some rows, or why there is none."""
        return self.cell_of_label[self.labels.codes[rows]]

    def label_codes(self, rows: Rows) -> Ints:
        """A number for the label in each of some rows; -1 where it is blank."""
        return np.where(self.cells(rows) == BLANK, -1, self.labels.codes[rows])


def try_column(table: Table, column: Column, side: str, cells: ListedCells) -> Reference:
    """Match the values of a column with the listed cells."""
    labels = table.labels(column)
    cell_of_label = cells.find(labels, table.headers[column.last])
    matched_rows = int(np.count_nonzero((cell_of_label >= 0)[labels.codes]))
    return Reference(
        column=column,
        side=side,
        labels=labels,
        cell_of_label=cell_of_label,
        matched_rows=matched_rows,
        scope=_scope(table, column, names_cells=matched_rows > 0),
        basis=_basis(table, column),
    )


def holds_local_ids(table: Table, index: int) -> bool:
    """Whether a column holds small numbers, or single letters."""
    return _scope(table, Column.of(index), names_cells=False) is Scope.LOCAL_ID


def _scope(table: Table, column: Column, names_cells: bool) -> Scope:
    if not column.is_single:
        return Scope.GLOBAL_ID
    keys = list(map(id_key, table.sample(column.first)))
    are_sector_letters = not names_cells and mostly([len(key) == 1 for key in keys])
    if are_sector_letters or mostly(list(map(is_local, keys))):
        return Scope.LOCAL_ID
    if is_name(table.headers[column.first]) and not all(map(numbers_in, keys)):
        return Scope.NAME
    return Scope.GLOBAL_ID


def _basis(table: Table, column: Column) -> Basis:
    """It follows from the headers alone, so that a saved mapping need not keep it."""
    is_joined_by_guess = not column.is_single and not side_of(table.headers[column.first])
    if is_joined_by_guess or _is_half_of_pair(table, column.last):
        return Basis.VALUES
    if not names_a_cell(table.headers[column.last]):
        return Basis.VALUES
    return Basis.OBJECT_KEY if column.last >= table.width else Basis.HEADER


class Cases:
    """The distinct ways in which rows fill some columns. Each is judged once, for all its rows."""

    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        distinct = combinations(*(table.labels(column).codes for column in columns))
        self.table = table
        self.of_row = distinct.of_row
        self.first_rows = distinct.first_rows
        self._row_counts = np.bincount(distinct.of_row)

    def count_rows(self, cases: Bools) -> int:
        """How many rows these cases are."""
        return int(self._row_counts[cases].sum())

    def are_few(self, cases: Bools) -> bool:
        """Whether these cases are too few of the rows to ask about."""
        return self.count_rows(cases) <= _NEGLIGIBLE * self.table.size

    def reused(self, reference: Reference, other_codes: Ints) -> Bools:
        """The cases whose listed id goes with several values of another column.

        `other_codes` has a number for that value in each case, or -1 for none.
        """
        codes = reference.labels.codes[self.first_rows]
        known = (other_codes >= 0) & (reference.cells(self.first_rows) >= 0)
        pairs = combinations(codes[known], other_codes[known]).first_rows
        values_per_id = np.bincount(codes[known][pairs], minlength=codes.max() + 1)
        return known & (values_per_id > 1)[codes]

    def is_minor(self, other: Reference, main: Reference) -> bool:
        """Whether another reference names so few cells that its silence means nothing."""
        if 2 * other.matched_rows >= main.matched_rows:
            return False
        if main.is_local and not other.is_local:  # it may be the local id that fits too often
            return self.are_few(self.reused(main, other.label_codes(self.first_rows)))
        return True

    def describe(self, cases: Bools) -> str:
        """How many rows these cases are, for a message."""
        return counted(self.count_rows(cases), "row")

    def example(self, cases: Bools, *columns: Column) -> str:
        """What the first row of these cases holds in some columns."""
        table = self.table
        row = int(self.first_rows[cases].min())
        said = [
            f"{quoted(flag_name(column, table.headers))} is {quoted(table.labels(column)[row])}"
            for column in columns
        ]
        return f"in {table.row_list([row])}, {' but '.join(said)}"


def holds_pairs(table: Table, index: int, known: Container[str]) -> bool:
    """Whether most values of a column are two of the `known` ids or names."""
    sample = spread(table.labels(index).values, _VALUES_TRIED)
    return mostly([_split(written, known)[1] in known for written in sample])


def with_halves(table: Table, index: int, known: Container[str]) -> Table:
    """The table with two more columns, 'Header (from)' and 'Header (to)'."""
    labels = table.labels(index)
    pairs = [_split(written, known) for written in labels.values]
    added = []
    for place, role in enumerate(ENDS):
        half: list[Value] = [pair[place] for pair in pairs]
        header = table.headers[index] or f"#{index + 1}"
        added.append((f"{header} ({role})", labels.renamed(half)))
    return table.with_columns(added)


def whole_of(header: str) -> str | None:
    """The header of the column of pairs, if this could be that of one of its halves."""
    half = _HALF.fullmatch(header)
    return half["whole"] if half else None


def _is_half_of_pair(table: Table, index: int) -> bool:
    """Whether `with_halves` made this column."""
    return index >= table.width and whole_of(table.headers[index]) is not None


def _split(written: str, known: Container[str]) -> tuple[str, str]:
    """Split after a known source: where the target is known too, and else as late as possible."""
    joints = _JOINT.finditer(written[:_LONGEST_SOURCE])
    splits = [(written[: joint.start()], written[joint.end() :]) for joint in joints]
    splits = [(source, target) for source, target in splits if source in known]
    both_known = [(source, target) for source, target in splits if target in known]
    return (both_known or splits or [(written, "")])[-1]
