"""What the cell list and the switch list share: they are cut down to one row for each id."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.ids import id_key
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.periods import holds_periods
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.layout.totals import ListColumns, totals_of_list
from cellassign_cli.formats.tables.read.grid import Coded, combinations
from cellassign_cli.problem.arrays import Bools

_BLANK_OR_WHOLE_FLOAT = re.compile(r"(\d+\.0)?")
_MOST_OFFERED = 3


def read_labels(mapped: MappedTable, role: str) -> list[str]:
    """A role's labels, or blanks if it has no column. A column of 7.0 and 12.0 is 7 and 12."""
    if role not in mapped:
        return [""] * mapped.table.size
    labels = mapped.labels(role)
    if all(map(_BLANK_OR_WHOLE_FLOAT.fullmatch, labels.values)):
        labels = labels.map(lambda written: written.removesuffix(".0"))
    return labels.tolist()


def without_totals(mapped: MappedTable, id_role: str, amount_role: str, log: Log) -> MappedTable:
    """The list without the rows that sum up others."""
    roles = mapped.mapping.roles
    columns = ListColumns(
        id=roles[id_role],
        name=roles.get("name"),
        area=roles.get("current"),
        amount=roles.get(amount_role),
        unused=mapped.unused_columns(),
    )
    return mapped.skipping(totals_of_list(mapped.table, columns), "of totals", log)


def one_row_for_each_id(
    mapped: MappedTable,
    role: str,
    options: Options,
    log: Log,
    *,
    same: Callable[[str], str] = str,
    finer_ids: Sequence[Column] = (),
    must_agree: Sequence[int] = (),
    is_ours: Bools | None = None,
) -> MappedTable:
    """Leave out the rows with no id, and merge those whose ids are the `same`.

    Such rows may fill each other's blanks, but must not disagree in a role or a column that
    `must_agree`. If they do, those of the `finer_ids` are offered that would end it. Of a shared
    cell's rows, one that `is_ours` beats the others.
    """
    table = mapped.table
    first_row: dict[str, int] = {}
    first_of_repeat: dict[int, int] = {}
    blank = []
    for row, name in enumerate(read_labels(mapped, role)):
        if not name:
            blank.append(row)
        elif first_row.setdefault(same(name), row) != row:
            first_of_repeat[row] = first_row[same(name)]
    if not first_row:
        raise InputError(f"{table.name} has no row with an id below row {table.header_row}")
    if blank and options.strict:
        raise mapped.fault(blank[0], role, "no id; without --strict such rows are skipped")
    if first_of_repeat:
        roles = mapped.mapping.roles
        compared = [index for other in roles if other != role for index in roles[other].indices]
        merger = _Merger(
            mapped=mapped,
            role=role,
            keep_first=options.keep_first,
            first_of_repeat=first_of_repeat,
            finer_ids=[
                ids for ids in finer_ids if _rows_agree(table, ids, [*must_agree, *compared])
            ],
            is_ours=np.ones(table.size, bool) if is_ours is None else is_ours,
        )
        merged = {index: merger.merged(index) for index in (*must_agree, *compared)}
        columns = tuple(merged.get(i, column) for i, column in enumerate(table.grid.columns))
        table = replace(table, grid=replace(table.grid, columns=columns))
    for rows, what in ((blank, "with no id"), ([*first_of_repeat], "repeating an earlier id")):
        if rows:
            skipped = f"{counted(len(rows), 'row')} {what} ({table.row_list(rows)})"
            log.warn(table.name, f"skipped {skipped}")
    if blank or first_of_repeat:
        table = table.take(np.array(list(first_row.values())))
    return replace(mapped, table=table)


def _rows_agree(table: Table, ids: Column, indices: Sequence[int]) -> bool:
    """Whether the rows of each of these ids have one value at most in each of some columns."""
    labels = table.labels(ids)
    for values in map(table.labels, indices):
        filled = values.where(bool) & labels.where(bool)
        own = labels.codes[filled]
        if combinations(own, values.codes[filled]).size > np.unique(own).size:
            return False
    return True


@dataclass(frozen=True, kw_only=True, eq=False)
class _Merger:
    """Finds the one value that the rows of each id have in a column."""

    mapped: MappedTable
    role: str
    keep_first: bool
    first_of_repeat: dict[int, int]
    finer_ids: Sequence[Column]
    is_ours: Bools

    def merged(self, index: int) -> Coded:
        """The column with that value in each id's first row."""
        table = self.mapped.table
        labels = table.labels(index)
        source = np.arange(table.size)  # the row that each row takes its value from
        for row, first in self.first_of_repeat.items():
            kept = int(source[first])
            if not labels[row] or labels[row] == labels[kept]:
                continue
            if not labels[kept] or self.is_ours[row] > self.is_ours[kept]:
                source[first] = row
                continue
            is_settled = self.keep_first or self.is_ours[kept] > self.is_ours[row]
            if not is_settled and id_key(labels[row]) != id_key(labels[kept]):
                raise self._disagreement(index, kept, row)
        return table.values(index).take(source)

    def _disagreement(self, index: int, first: int, row: int) -> OpenQuestions:
        mapped = self.mapped
        table = mapped.table
        labels = table.labels(index)
        problem = (
            f"{table.place(row, index)}: the id {quoted(mapped.labels(self.role)[row])} is "
            f"repeated: it has {quoted(labels[row])} here but {quoted(labels[first])} in "
            f"{table.row_list([first])}"
        )
        finer = [
            mapped.answer(self.role, column, "a unique id")
            for column in self.finer_ids[:_MOST_OFFERED]
        ]
        networks = map(table.labels, mapped.mapping.supporting(self.role, "network"))
        if any(codes[first] != codes[row] for codes in networks):
            other_way = "--network MCC-MNC to use the rows of one operator"
        elif finer:
            other_way = f"choose a unique id with {' or '.join(a.flag() for a in finer)}"
        elif (
            "volume" in mapped and index in mapped.column("volume").indices and self._has_periods()
        ):
            other_way = "if it has a row for each period, give the table as --volumes too"
        else:
            other_way = "remove the row that is wrong"
        message = f"{problem}. Add --keep-first to use each id's first row, or {other_way}"
        keep_first = Answer("--keep-first", meaning="use each id's first row")
        return OpenQuestions(Question(problem, (keep_first, *finer), message))

    def _has_periods(self) -> bool:
        table = self.mapped.table
        unused = self.mapped.unused_columns()
        return any(holds_periods(table.headers[index], table.sample(index)) for index in unused)
