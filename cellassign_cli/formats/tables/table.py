"""A table whose header has been found: its data rows, read by role."""

import shlex
from collections.abc import Sequence

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.choices import Column, Periods, Wanted
from cellassign_cli.formats.tables.grid import Coded, Grid, distinct
from cellassign_cli.formats.tables.layout import HEADER_ROWS, find_header, find_junk
from cellassign_cli.formats.tables.naming.objects import unfold
from cellassign_cli.formats.tables.periods import holds_periods, stem
from cellassign_cli.formats.tables.request import Report, Source
from cellassign_cli.formats.tables.roles import KEYS, LOAD, POSITION, side_of
from cellassign_cli.formats.tables.values import Value, label, quoted

_SIDES = {"from": "Source ", "to": "Target "}


class Table:
    """`candidates` has the columns that could play each role; the first is the one in use.

    The first `width` columns are those of the file. The keys of its object strings follow them.
    """

    def __init__(
        self, name: str, grid: Grid, separator: str | None, wanted: Wanted, report: Report
    ) -> None:
        if not grid.numbers.size:
            raise InputError(f"{name} is empty")
        self.name, self.separator, self.wanted, self.report = name, separator, wanted, report
        top = grid.rows(slice(HEADER_ROWS))
        _, offset, names = find_header(top, wanted)
        header = top[offset] if any(names) else None
        self.header_row = header.number if header else 0
        self.width = len(names)
        self.grid = grid.take(slice(offset + 1, None))
        self.headers = names + [""] * (len(grid.columns) - len(names))
        self._labels: dict[Column, Coded[str]] = {}
        self.candidates = wanted.candidates(self.headers)
        keys = [column[0] for role in KEYS for column in self.candidates.get(role, ())]
        self.skip(find_junk(self.grid, header, keys), "of no data")
        self._unfold_objects()
        self.asked = wanted.asked(self.headers)

    def __contains__(self, role: str) -> bool:
        return role in self.candidates

    @property
    def size(self) -> int:
        """The number of data rows."""
        return self.grid.numbers.size

    @property
    def where(self) -> str:
        """The place of the header, for messages."""
        return f"{self.name}, row {self.header_row}" if self.header_row else self.name

    def column(self, role: str) -> Column:
        """The column that plays a role."""
        return self.candidates[role][0]

    def free_columns(self) -> list[int]:
        """The columns that no role has or could have."""
        held = {i for columns in self.candidates.values() for column in columns for i in column}
        return [i for i in range(len(self.headers)) if i not in held]

    def period_columns(self) -> list[int]:
        """The columns that say when a row was measured."""
        return [i for i in self.free_columns() if holds_periods(self.headers[i], self.sample(i))]

    def values(self, index: int) -> Coded[Value]:
        """The fields of one column."""
        return self.grid.columns[index]

    def labels(self, column: Column) -> Coded[str]:
        """The ids or names in a column; "" where one is missing."""
        if column not in self._labels:
            if len(column) == 1:
                self._labels[column] = self.values(column[0]).map(label)
            else:
                parts = [self.labels((i,)) for i in column]
                codes, first = distinct(*(part.codes for part in parts))
                fields = zip(
                    *(Coded(p.values, p.codes[first]).tolist() for p in parts), strict=True
                )
                ids = ["-".join(field) if all(field) else "" for field in fields]
                self._labels[column] = Coded(ids, codes).renamed(ids)
        return self._labels[column]

    def sample(self, index: int) -> list[str]:
        """Some different values from all over a column, none of them missing."""
        values = self.values(index).values
        return list(filter(None, map(label, values[:: len(values) // 200 + 1])))

    def add_column(self, header: str, values: Coded[Value]) -> int:
        """Add a column that was made from one of the file's. Get its index."""
        self.headers.append(header)
        self.grid.columns.append(values)
        return len(self.headers) - 1

    def without_copies(self, columns: list[Column]) -> list[Column]:
        """Drop the columns that only repeat an earlier one, header and all."""

        def same(a: int, b: int) -> bool:
            alike = self.headers[a] == self.headers[b]
            return alike and self.values(a).tolist() == self.values(b).tolist()

        return [c for k, c in enumerate(columns) if not any(same(c[0], e[0]) for e in columns[:k])]

    def keep(self, rows: np.ndarray) -> None:
        """Go on with only these rows."""
        self.grid = self.grid.take(rows)
        self._labels = {column: labels.take(rows) for column, labels in self._labels.items()}

    def skip(self, junk: np.ndarray, what: str) -> None:
        """Leave out the rows that are marked, and say so."""
        if (rows := np.flatnonzero(junk)).size:
            shown = [
                f"row {row.number} {quoted(next(value for value in row.values if value != ''))}"
                for row in self.grid.rows(rows[:3])
            ]
            more = ", ..." if rows.size > 3 else ""
            self.warn(f"skipped {counted(rows.size, 'row')} {what}: {', '.join(shown)}{more}")
            self.keep(np.flatnonzero(~junk))

    def flag(self, role: str, header: str | Column) -> str:
        """The option that gives a role to a header or a column, ready to paste."""
        header = header if isinstance(header, str) else self.header_of(header)
        kind, name = self.wanted.kind, role.removeprefix(LOAD)
        shared = name != role or role in POSITION or (role in ("cell", "name") and kind != "cells")
        prefix = f"{kind}." if shared or role in self.asked else ""  # which beats an earlier flag
        return f"--column {shlex.quote(f'{prefix}{name}={header}')}"

    def header_of(self, column: Column) -> str:
        """What to call a column in `--column`: its header, or its position if that is unclear."""
        if isinstance(column, Periods):
            return "+".join(dict.fromkeys(stem(self.headers[i]) for i in column))

        def called(i: int) -> str:
            name = self.headers[i]
            clear = name and self.headers.count(name) == 1 and not (column[1:] and "+" in name)
            return name if clear else f"#{i + 1}"

        return "+".join(map(called, column))

    def describe(self, column: Column) -> str:
        """A column as messages name it."""
        names = [f"column {i + 1} {quoted(self.headers[i])}".removesuffix(" ''") for i in column]
        if len(names) > 4 or isinstance(column, Periods):
            return f"{len(names)} columns, from {names[0]} to {names[-1]}"
        return " + ".join(names)

    def fault(self, row: int, role: str | Column, problem: str) -> InputError:
        """An error about the field of a role, or of a column, in the data row with this index."""
        column = self.describe(self.column(role) if isinstance(role, str) else role)
        number = self.grid.numbers[row] if self.size else self.header_row
        return InputError(f"{self.name}, row {number}, {column}: {problem}")

    def row_list(self, rows: Sequence[int] | np.ndarray) -> str:
        """The file's numbers for the first few of some data rows."""
        numbers = ", ".join(str(self.grid.numbers[row]) for row in rows[:5])
        return f"row {numbers}" if len(rows) == 1 else f"rows {numbers}" + ", ..." * (len(rows) > 5)

    def note(self, message: str) -> None:
        """Tell the user how something was read."""
        self.report.notes.append(f"{self.name}: {message}")

    def warn(self, message: str) -> None:
        """Tell the user that something was left out or filled in."""
        self.report.warnings.append(f"{self.name}: {message}")

    def source(self) -> Source:
        """The mapping, for the user to check."""
        roles = [role for role in self.wanted.roles if role in self]
        mapping = {role.removeprefix(LOAD): self.describe(self.column(role)) for role in roles}
        return Source(self.wanted.kind, self.name, self.header_row, self.size, mapping)

    def _unfold_objects(self) -> None:
        """The keys of object strings may name cells, and may fill a need that no header does."""
        own = self.candidates
        unfolded = {i: keys for i in range(self.width) if (keys := unfold(self.values(i)))}
        self.objects = set(unfolded)
        for i, keys in unfolded.items():
            word = _SIDES.get(side_of(self.headers[i]), "") if len(unfolded) > 1 else ""
            for key, values in keys:
                self.add_column(key if side_of(key) else word + key, values)
        open_roles = {role for roles in self.wanted.needs for role in roles if role not in own}
        open_roles |= self.wanted.asked(self.headers).keys()
        self.candidates = {role: own[role] for role in own if role not in KEYS} | {
            role: columns
            for role, columns in self.wanted.candidates(self.headers).items()
            if role in open_roles or role in KEYS
        }
