"""A table whose header has been found: its data rows, read by role."""

import shlex
from collections.abc import Sequence
from functools import cache

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.choices import Column, Wanted
from cellassign_cli.formats.tables.layout import find_header, split_body
from cellassign_cli.formats.tables.request import Report, Source
from cellassign_cli.formats.tables.roles import KEYS
from cellassign_cli.formats.tables.values import Row, Value, label, quoted, text

_OTHER_WAYS = {
    "volume": ", or give --volumes TABLE or --volume-from one|handoffs",
    "current": ", or give --switches TABLE in place of --headroom",
}


class Table:
    """`candidates` has the columns that could play each role; the first is the one in use."""

    def __init__(
        self, name: str, rows: list[Row], separator: str | None, wanted: Wanted, report: Report
    ) -> None:
        if not rows:
            raise InputError(f"{name} is empty")
        self.name, self.separator, self.wanted, self.report = name, separator, wanted, report
        _, offset, self.headers = find_header(rows, wanted)
        self.header_row = rows[offset].number
        self.candidates = wanted.candidates(self.headers)
        keys = [column[0] for role in KEYS for column in self.candidates.get(role, ())]
        self.rows, junk = split_body(rows[offset + 1 :], rows[offset], keys)
        if junk:
            shown = [f"row {row.number} {_opening(row)}" for row in junk[:3]]
            more = ", ..." if len(junk) > 3 else ""
            self.warn(f"skipped {counted(len(junk), 'row')} of no data: {', '.join(shown)}{more}")
        for role, columns in self.candidates.items():
            columns[:] = self._distinct(columns)
            if role == "name" and wanted.kind == "cells" and "cell" in self.candidates:
                del columns[1:]  # the names only serve to recognise cells in the other tables

    def __contains__(self, role: str) -> bool:
        return role in self.candidates

    def problems(self) -> list[str]:
        """What the user must settle before the table can be read."""
        where = f"{self.name}, row {self.header_row}"
        found = [
            f"{where}: no header is recognised as {role!r}; name it with "
            f"{self.flag(role, 'HEADER')}{_OTHER_WAYS.get(role, '')}. "
            f"The headers are {listing([text(name)[:60] for name in self.headers if name], 40)}"
            for role in self.wanted.lacking(self.headers)
        ]
        # Outside the cell list, the ids in a column show whether it is the right one.
        by_content = KEYS if self.wanted.kind != "cells" else ()
        found += [
            self.question(role, columns)
            for role, columns in self.candidates.items()
            if len(columns) > 1 and role not in by_content
        ]
        return found or self._overlong()

    def question(self, role: str, columns: Sequence[Column]) -> str:
        """Ask which of several columns plays a role."""
        flags = [
            f"{self.flag(role, self.header_of(column)):<36} ({self._describe(column)})"
            for column in columns[:12]
        ]
        if all(role not in roles for roles in self.wanted.needs):
            flags.append(f"{self.flag(role, ''):<36} (no column)")
        return (
            f"{self.name}, row {self.header_row}: {len(columns)} headers could be {role!r}; "
            f"add one of:\n    " + "\n    ".join(flags)
        )

    def flag(self, role: str, header: str) -> str:
        """The option that gives a role to a header, ready to paste."""
        shared = role in ("cell", "name", "lat", "lon", "x", "y") and self.wanted.kind != "cells"
        choice = f"{self.wanted.kind}.{role}={header}" if shared else f"{role}={header}"
        return f"--column {shlex.quote(choice)}"

    def header_of(self, column: Column) -> str:
        """What to call a column in `--column`: its header, or its position if that is unclear."""
        names = [(self.headers[i], f"#{i + 1}") for i in column]
        return "+".join(n if n and self.headers.count(n) == 1 else at for n, at in names)

    def values(self, column: Column) -> list[Value]:
        """One value for each data row."""
        if len(column) == 1:
            return [row.at(column[0]) for row in self.rows]
        parts = zip(*(self.labels((i,)) for i in column), strict=True)
        return ["-".join(part) if all(part) else "" for part in parts]

    def labels(self, column: Column) -> list[str]:
        """The ids or names in a column; "" where one is missing."""
        return list(map(cache(label), self.values(column)))

    def column(self, role: str) -> Column:
        """The column that plays a role."""
        return self.candidates[role][0]

    def fault(self, row: int, role: str, problem: str) -> InputError:
        """An error about the field of a role in the data row with this index."""
        column = self._describe(self.column(role))
        return InputError(f"{self.name}, row {self.rows[row].number}, {column}: {problem}")

    def row_list(self, rows: Sequence[int]) -> str:
        """The file's numbers for the first few of some data rows."""
        numbers = ", ".join(str(self.rows[row].number) for row in rows[:5])
        return f"row {numbers}" if len(rows) == 1 else f"rows {numbers}" + ", ..." * (len(rows) > 5)

    def note(self, message: str) -> None:
        """Tell the user how something was read."""
        self.report.notes.append(f"{self.name}: {message}")

    def warn(self, message: str) -> None:
        """Tell the user that something was left out or filled in."""
        self.report.warnings.append(f"{self.name}: {message}")

    def source(self) -> Source:
        """The mapping, for the user to check."""
        mapping = {role: self._describe(self.column(role)) for role in self.candidates}
        return Source(self.wanted.kind, self.name, self.header_row, len(self.rows), mapping)

    def _describe(self, column: Column) -> str:
        return " + ".join(f"column {i + 1} {quoted(self.headers[i])}" for i in column)

    def _distinct(self, columns: list[Column]) -> list[Column]:
        """Drop the columns that only repeat an earlier one, header and all."""
        if len(columns) == 1:
            return columns
        seen = {(self.headers[c[0]], *self.values(c)): c for c in reversed(columns)}
        return sorted(seen.values())

    def _overlong(self) -> list[str]:
        width = len(self.headers)
        long = (row for row in self.rows if len(row.values) > width and any(row.values[width:]))
        if (row := next(long, None)) is None:
            return []
        return [
            f"{self.name}, row {row.number}, column {width + 1}: the row has more fields than "
            f"the header's {width}; a value that holds {self.separator!r} must be in quotes"
        ]


def _opening(row: Row) -> str:
    return quoted(next(value for value in row.values if value != ""))
