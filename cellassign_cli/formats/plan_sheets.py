"""Reading a plan from a workbook: ours, also after it has been edited, or a planner's own."""

from typing import NamedTuple

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.json_text import located
from cellassign_cli.formats.plan_columns import Known, Layout, by_content, by_our_headers
from cellassign_cli.formats.plan_table import Reading, no_plan, read_rows
from cellassign_cli.formats.tables.sheets import Sheet, read_sheets
from cellassign_cli.formats.tables.values import text
from cellassign_cli.problem.instance import Instance


class _Found(NamedTuple):
    sheet: Sheet
    layout: Layout
    assignment: dict[str, str]
    notes: list[str]


def read_plan_sheets(argument: str, instance: Instance) -> Reading:
    """Read `book#sheet`, or the sheet of `book` that holds a plan. Our own headers come first."""
    known, sheets = Known.of(instance, escaped=False), read_sheets(argument)
    plans, faults = list[_Found](), []
    for sheet in [sheet for sheet in sheets if not sheet.hidden] or sheets:
        numbered = sheet.rows()
        rows = [[v if isinstance(v, str) else text(v) for v in row.values] for row in numbered]
        with located(sheet.name):
            ours = by_our_headers(rows, known)
        try:
            with located(sheet.name):
                if layout := ours or by_content(rows, known):
                    numbers = [row.number for row in numbered]
                    reading = read_rows(rows, numbers, "row", layout, known, instance)
                    plans.append(_Found(sheet, layout, *reading))
        except InputError as fault:
            if ours:
                raise
            faults.append(fault)  # it may be no plan at all, as our sheet of borders is not
    headed = [plan for plan in plans if not plan.layout.note]
    if not headed and (faults or not plans):
        raise faults[0] if faults else InputError(f"{argument}: {no_plan(instance)}")
    best = _only(headed or plans)
    notes = [f"{best.sheet.name}: {note}" for note in best.notes]
    for other in plans:
        if other.layout.changes and (cells := _differences(best, other)):
            notes.append(
                f"{argument}: scored sheet {best.sheet.title!r}; sheet {other.sheet.title!r} "
                f"differs in {counted(len(cells), 'cell')} ({listing(cells, 3)}). To score that "
                f"one, give {other.sheet.name!r}"
            )
    return best.assignment, notes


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
