"""The assignment in the rows of a table, whether of a CSV file or of a sheet."""

from collections.abc import Iterator, Sequence
from itertools import islice

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.plan_columns import Fields, Known, Layout, field
from cellassign_cli.formats.plan_ids import Ids, trimmed
from cellassign_cli.formats.tables.values import label
from cellassign_cli.problem.instance import Instance

Reading = tuple[dict[str, str], list[str]]  # the assignment, and what was repaired or skipped


class _Reader:
    """Turns fields into ids, and remembers which of them were altered."""

    def __init__(self, ids: Ids, kind: str) -> None:
        self.ids, self._kind, self._repairs = ids, kind, dict[str, str]()

    def read(self, text: str) -> str:
        if (found := self.ids.exactly(text)) is not None:
            return found
        if (found := self.ids.find(text)) is not None:
            return self._repairs.setdefault(trimmed(text), found)
        return trimmed(text)

    def notes(self) -> Iterator[str]:
        for text, name in islice(self._repairs.items(), 1):
            yield f"matched {len(self._repairs)} altered {self._kind} id(s): {text!r} is {name!r}"


def read_rows(
    rows: Sequence[Fields],
    places: Sequence[int],
    unit: str,
    layout: Layout,
    known: Known,
    instance: Instance,
) -> Reading:
    """Read the rows below the header. Messages call row `i` "`unit` `places[i]`", as in line 7."""
    cells, switches = _Reader(layout.cells, "cell"), _Reader(known.switches, "switch")
    assignment, place_of, skipped = {}, dict[str, int](), []
    for place, row in islice(zip(places, rows, strict=True), layout.start, None):
        written = field(row, layout.cell)
        cell, switch = cells.read(written), switches.read(field(row, (layout.switch,)))
        if layout.changes and not label(switch) and known.switches.find(switch) is None:
            switch = ""  # "-" or "N/A"
        if not cell and switch:
            raise InputError(f"{unit} {place}: switch {switch!r} has no cell")
        if cell and place_of.setdefault(cell, place) != place:
            first = f"{unit} {place_of[cell]}"
            raise InputError(f"{unit} {place}: cell {cell!r} is repeated from {first}")
        if switch:
            assignment[cell] = switch
        elif cell and layout.cells.find(written) is None:
            skipped.append(place)
    notes = [layout.note] if layout.note else []
    if skipped:
        notes.append(f"skipped {len(skipped)} row(s) with no switch, from {unit} {skipped[0]}")
    notes += [*cells.notes(), *switches.notes()]
    if layout.changes:
        today = {instance.cell_ids[i]: switch for i, switch in instance.current.items()}
        if staying := len(today.keys() - assignment.keys()):
            notes.append(f"kept today's switch for {counted(staying, 'cell')} with no new one")
        assignment = today | assignment
    return assignment, notes


def no_plan(instance: Instance) -> InputError:
    """The error for a table in which no plan was found."""
    return InputError(
        "a plan is JSON, or a table with a header that has the columns cell and switch. Other "
        f"headers will do if one column holds the instance's cells, such as "
        f"{instance.cell_ids[0]!r}, and one its switches, such as {instance.switch_ids[0]!r}"
    )
