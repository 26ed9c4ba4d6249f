"""A table of best-known costs, with the columns `instance` and `cost`."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from cellassign_cli.errors import InputError
from cellassign_cli.formats.spreadsheet_text import unescape_cell
from cellassign_cli.formats.tables.common.headers import without_unit
from cellassign_cli.formats.tables.common.numbers import decimal_mark, readings
from cellassign_cli.formats.tables.common.values import label, quoted
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.layout.header import best_separator, find_table
from cellassign_cli.formats.tables.layout.non_data import non_data_rows
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.layout.widths import first_long_row
from cellassign_cli.formats.tables.read.sheets import ReadOptions, read_tables, sheets_at


class _Headers:
    """The `Expected` by which the header is found: only the row with both columns will do."""

    may_be_one_column = False

    def count_named(self, fields: Sequence[str]) -> int:
        return len(_columns(fields) or ())

    def count_recognised(self, fields: Sequence[str]) -> int:
        return 0

    def is_data(self, fields: Sequence[str]) -> bool:
        return True


def read_best_known(path: Path) -> dict[str, float]:
    """Each instance's cost. A row without a cost is passed over."""
    expected = _Headers()
    options = ReadOptions(choose_separator=partial(best_separator, expected))
    sheets = sorted(sheets_at(str(path)), key=lambda sheet: sheet.hidden)
    for sheet, grid in read_tables(sheets, options).items():
        table = find_table(grid, sheet.name, expected) if grid.size else None
        columns = _columns(table.headers) if table else None
        if table and columns:
            instance, cost = columns
            return _costs(table.take(~non_data_rows(table, grid, [instance])), instance, cost)
    raise InputError(f"{path} needs a header row with the columns instance and cost")


def _columns(headers: Sequence[str]) -> tuple[int, int] | None:
    """The indices of the instance and of its cost. A plain 'cost' comes before 'best known'."""
    names = list(map(without_unit, headers))
    instances = [index for index, name in enumerate(names) if fits(name, "<instance column>")]
    costs = [index for index, name in enumerate(names) if fits(name, "<cost column>")]
    if not instances or not costs:
        return None
    return instances[0], min(costs, key=lambda index: len(names[index]))


def _costs(table: Table, instance_column: int, cost_column: int) -> dict[str, float]:
    unit = "line" if table.grid.separator else "row"
    long_row = first_long_row(table)
    if long_row is not None:
        raise InputError(
            f"{table.name}, {unit} {long_row}: the row has more values than the header"
        )
    mark = decimal_mark([table.values(cost_column).values], table.grid.separator)
    costs: dict[str, float] = {}
    for row in table.grid.rows():
        name = unescape_cell(label(row.at(instance_column)))
        written = row.at(cost_column)
        possible = readings(written)
        cost = possible.value(mark)
        if not name or (cost is not None and math.isnan(cost)):
            continue
        place = f"{table.name}, {unit} {row.number}"
        if possible.is_unclear and mark is None:
            raise InputError(
                f"{place}: the cost of {name!r}, {written}, can be read in two ways; write it "
                "without a mark for thousands, or with a fourth decimal"
            )
        if cost is None or not 0 <= cost < math.inf:
            problem = f"must be a number from 0, not {quoted(written)}"
            raise InputError(f"{place}: the cost of {name!r} {problem}")
        if costs.setdefault(name, cost) != cost:
            raise InputError(f"{place}: {name!r} has a second, different cost")
    return costs
