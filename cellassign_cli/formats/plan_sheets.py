"""Reading a plan from a workbook: ours, also after it has been edited, or a planner's own."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.json_text import located
from cellassign_cli.formats.plan_columns import Fields, Known, Layout, by_content, by_our_headers
from cellassign_cli.formats.plan_table import Reading, no_plan, read_rows
from cellassign_cli.formats.plan_titles import WORK_ORDER
from cellassign_cli.formats.tables.sheets import Sheet, read_sheets
from cellassign_cli.formats.tables.values import text
from cellassign_cli.problem.instance import Instance

_Finder = Callable[[list[Fields], Known], Layout | None]


class _Found(NamedTuple):
    sheet: Sheet
    assignment: dict[str, str]
    notes: list[str]


def read_plan_sheets(argument: str, instance: Instance) -> Reading:
    """Read `book#sheet`, or the sheet of `book` that holds a plan. Our own headers come first."""
    known, sheets = Known.of(instance, escaped=False), read_sheets(argument, trim=False)
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets

    def plans(among: list[Sheet], finder: _Finder) -> list[_Found]:
        return [plan for sheet in among if (plan := _read(sheet, finder, known, instance))]

    if not (found := plans(sheets, by_our_headers) or plans(sheets, by_content)):
        raise InputError(f"{argument}: {no_plan(instance)}")
    best = _only(found)
    notes = [f"{best.sheet.name}: {note}" for note in best.notes]
    with suppress(InputError):  # the work order is only compared, so its faults stop nothing
        for order in plans([sheet for sheet in sheets if sheet.title == WORK_ORDER], by_content):
            if cells := _differences(best, order):
                notes.append(
                    f"{argument}: scored sheet {best.sheet.title!r}; sheet {WORK_ORDER!r} differs "
                    f"in {counted(len(cells), 'cell')} ({listing(cells, 3)}). To score that one, "
                    f"give {order.sheet.name!r}"
                )
    return best.assignment, notes


def _read(sheet: Sheet, finder: _Finder, known: Known, instance: Instance) -> _Found | None:
    numbered = sheet.rows()
    rows = [[v if isinstance(v, str) else text(v) for v in row.values] for row in numbered]
    with located(sheet.name):
        if not (layout := finder(rows, known)):
            return None
        numbers = [row.number for row in numbered]
        return _Found(sheet, *read_rows(rows, numbers, "row", layout, known, instance))


def _only(plans: list[_Found]) -> _Found:
    """The plan that assigns most cells, unless another of some size contradicts it."""
    best = max(plans, key=lambda plan: len(plan.assignment))
    for other in plans:
        if 2 * len(other.assignment) > len(best.assignment) and _differences(best, other):
            raise InputError(
                f"the sheets {best.sheet.title!r} and {other.sheet.title!r} hold different plans; "
                f"choose one, as in {other.sheet.name!r}"
            )
    return best


def _differences(a: _Found, b: _Found) -> list[str]:
    return [cell for cell, on in a.assignment.items() if b.assignment.get(cell, on) != on]
