"""Finding the plan among the tables of a file: a CSV file, a workbook, or an archive of those."""

from collections.abc import Callable, Container
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.json_text import located
from cellassign_cli.formats.plan_columns import (
    WORK_ORDER,
    PlanColumns,
    PlanHeaders,
    by_content,
    by_our_headers,
)
from cellassign_cli.formats.plan_ids import Known, Reading
from cellassign_cli.formats.plan_table import read_rows
from cellassign_cli.formats.tables.layout.header import best_separator, find_table
from cellassign_cli.formats.tables.layout.non_data import header_repeats
from cellassign_cli.formats.tables.layout.table import Table
from cellassign_cli.formats.tables.read.sheets import ReadOptions, Sheet, TextFile, read_tables
from cellassign_cli.problem.instance import Instance

_Finder = Callable[[Table, Known], PlanColumns | None]


class _Plan(NamedTuple):
    sheet: Sheet
    assignment: dict[str, str]
    notes: list[str]


def read_plan_sheets(
    sheets: list[Sheet], argument: str, instance: Instance, known_words: Container[str]
) -> Reading:
    """Read the sheet that holds a plan. One with our own headers comes first."""
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    known = Known.of(instance, escaped=any(isinstance(sheet, TextFile) for sheet in sheets))
    tables = _tables(sheets, known, known_words)

    def plans(among: dict[Sheet, Table], find_columns: _Finder) -> list[_Plan]:
        found = []
        for sheet, table in among.items():
            with located(sheet.name):
                columns = find_columns(table, known)
                if columns:
                    found.append(_Plan(sheet, *read_rows(table, columns, known, instance)))
        return found

    found = plans(tables, by_our_headers) or plans(tables, by_content)
    if not found:
        raise InputError(
            f"{argument}: a plan is JSON, or a table with a header that has the columns cell and "
            "switch. Other headers will do if one column holds the instance's cells, such as "
            f"{instance.cell_ids[0]!r}, and one its switches, such as {instance.switch_ids[0]!r}"
        )
    best = _only(found)
    notes = [f"{best.sheet.name}: {note}" for note in best.notes]
    work_orders = {sheet: table for sheet, table in tables.items() if sheet.title == WORK_ORDER}
    with suppress(InputError):  # the work order is only compared, so its faults stop nothing
        for order in plans(work_orders, by_content):
            cells = _differences(best, order)
            if cells:
                notes.append(
                    f"{argument}: scored sheet {best.sheet.title!r}; sheet {WORK_ORDER!r} differs "
                    f"in {counted(len(cells), 'cell')} ({listing(cells, 3)}). To score that one, "
                    f"give {order.sheet.name!r}"
                )
    return Reading(best.assignment, notes)


def _tables(sheets: list[Sheet], known: Known, known_words: Container[str]) -> dict[Sheet, Table]:
    """The table in each sheet that is not empty, without the repeats of its header."""
    expected = PlanHeaders(known)
    options = ReadOptions(
        choose_separator=partial(best_separator, expected), known_words=known_words, trim=False
    )
    tables = {}
    for sheet, grid in read_tables(sheets, options).items():
        if grid.size:
            table = find_table(grid, sheet.name, expected)
            tables[sheet] = table.take(~header_repeats(table, grid))
    return tables


def _only(plans: list[_Plan]) -> _Plan:
    """The plan that assigns most cells, unless another of some size contradicts it."""
    best = max(plans, key=lambda plan: len(plan.assignment))
    for other in plans:
        is_large = 2 * len(other.assignment) > len(best.assignment)
        if other is not best and is_large and _differences(best, other):
            raise InputError(
                f"the sheets {best.sheet.title!r} and {other.sheet.title!r} hold different plans; "
                f"choose one, as in {other.sheet.name!r}"
            )
    return best


def _differences(one: _Plan, other: _Plan) -> list[str]:
    """The cells that both assign, to different switches."""
    theirs = other.assignment
    return [cell for cell, switch in one.assignment.items() if theirs.get(cell, switch) != switch]
