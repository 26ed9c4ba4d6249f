"""What `verify` shows, on the terminal and as a workbook."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.problem.verification import AreaLoad, Crossings, Verification
from cellassign_cli.reporting.load_summary import FULLEST, LOAD_DIGITS, MOST_SWITCHES
from cellassign_cli.reporting.terminal_tables import Block, number_style, show, table

_MOST_CELLS = 20  # of one status, on the terminal
_LOAD_TITLES = ("before", "after", "limit", "used before", "used after")


class _Change(NamedTuple):
    """One cell that a list of the verification holds."""

    status: str
    cell: str
    name: str
    before: str
    planned: str
    after: str


class _LoadRow(NamedTuple):
    """One load of one switch. The limit is the later one. NaN stands for no value."""

    before: float
    after: float
    limit: float
    used_before: float
    used_after: float


def print_verification(result: Verification) -> None:
    """Print the findings, the crossings, the cells that need a look, and the loads."""
    blocks: list[Block] = ["\n".join(f"{topic}: {text}" for topic, text in _facts(result).items())]
    crossings = _crossings(result)
    if crossings:
        style = number_style([n for column in crossings.values() for n in column.values()])
        areas = next(iter(crossings.values()))
        rows = [[own, *(f"{n[own]:,{style}}" for n in crossings.values())] for own in areas]
        blocks.append(table(["Crossings of", *crossings], rows))
    blocks += _change_blocks(result)
    for name in result.loads:
        blocks += _load_blocks(name, _load_rows(result, name))
    show(blocks)


def verification_workbook(result: Verification) -> bytes:
    """The content of an xlsx file with the same, and with every cell and switch."""
    from cellassign_cli.reporting.deliverables.sheets import PERCENT, TEXT, Book, Column

    book = Book()
    facts = _facts(result)
    book.table("Summary", [Column("Topic", list(facts)), Column("Finding", list(facts.values()))])
    changes = list(_changes(result))
    fields = _fields_in_use(result, changes)
    book.table("Cells", [Column(f.title(), [getattr(c, f) for c in changes], TEXT) for f in fields])
    crossings = _crossings(result)
    if crossings:
        areas = Column("Crossings of", list(next(iter(crossings.values()))))
        counts = [Column(title, list(own.values())) for title, own in crossings.items()]
        book.table("Crossings", [areas, *counts])
    columns = [Column("Switch", list(next(iter(result.loads.values()))), TEXT)]
    for name in result.loads:
        by_field = zip(*_load_rows(result, name).values(), strict=True)
        for title, values in zip(_LOAD_TITLES, by_field, strict=True):
            if not all(map(math.isnan, values)):
                style = PERCENT if title.startswith("used") else ""
                columns.append(Column(f"{name[:1].upper()}{name[1:]} {title}", values, style))
    book.table("Switches", columns)
    return book.finish()


def _facts(result: Verification) -> dict[str, str]:
    facts = {
        "Before": f"{result.before.name}, {counted(result.before.n, 'cell')}",
        "After": f"{result.after.name}, {counted(result.after.n, 'cell')}",
        "Cells": f"{len(result.new_cells):,} new, {len(result.gone_cells):,} gone",
    }
    earlier = result.crossings_before
    later = result.crossings_after
    if result.planned is None:
        facts["Moves"] = f"{len(result.unplanned):,} (no plan was given)"
    else:
        facts["Moves"] = (
            f"{len(result.done):,} done, {len(result.outstanding):,} outstanding, "
            f"{len(result.unplanned):,} unplanned"
        )
        facts["Saving promised"] = _saving(result.promised, earlier, "earlier")
    facts["Saving achieved"] = _saving(result.achieved, later, "later")
    if earlier and later and earlier.handovers:
        facts["Handovers"] = (
            f"{earlier.handovers:,.10g} before, {later.handovers:,.10g} after "
            f"({later.handovers / earlier.handovers - 1:+.1%})"
        )
    for name in result.loads:
        rows = _load_rows(result, name)
        over = [s for s, row in rows.items() if row.after > row.limit * (1 + CAPACITY_TOLERANCE)]
        if over:
            facts[f"Now over the limit on {name}"] = listing(over, 3)
    return facts


def _saving(saved: float | None, crossings: Crossings | None, when: str) -> str:
    if saved is None or crossings is None:
        return f"not known, as the {when} instance has no handovers"
    share = f" ({saved / crossings.before:.1%})" if crossings.before else ""
    return f"{saved:,.10g} crossings{share}, on the {when} handovers"


def _crossings(result: Verification) -> dict[str, dict[str, float]]:
    """By the handovers that are counted, and by the areas."""
    found = {}
    sides = {
        "Earlier handovers": result.crossings_before,
        "Later handovers": result.crossings_after,
    }
    for title, own in sides.items():
        if own:
            by_areas = {
                "Areas before": own.before,
                "The plan": own.planned,
                "Areas after": own.after,
            }
            found[title] = {areas: n for areas, n in by_areas.items() if n is not None}
    return found


def _changes(result: Verification) -> Iterator[_Change]:
    """Those that need work come first."""
    names = cell_names(result.before) | cell_names(result.after)
    lists = {
        "outstanding": result.outstanding,
        "moved" if result.planned is None else "unplanned": result.unplanned,
        "new": result.new_cells,
        "gone": result.gone_cells,
        "done": result.done,
    }
    for status, cells in lists.items():
        for cell in cells:
            switches = (own.get(cell, "") for own in (result.was, result.planned or {}, result.now))
            yield _Change(status, cell, names.get(cell, ""), *switches)


def _fields_in_use(result: Verification, changes: Sequence[_Change]) -> list[str]:
    is_used = {"name": any(own.name for own in changes), "planned": result.planned is not None}
    return [field for field in _Change._fields if is_used.get(field, True)]


def _change_blocks(result: Verification) -> list[Block]:
    by_status: dict[str, list[_Change]] = {}
    for change in _changes(result):
        by_status.setdefault(change.status, []).append(change)
    shown = [change for own in by_status.values() for change in own[:_MOST_CELLS]]
    if not shown:
        return []
    fields = _fields_in_use(result, shown)
    rows = [[getattr(change, field) or "-" for field in fields] for change in shown]
    blocks: list[Block] = [table([field.title() for field in fields], rows, names=len(fields))]
    if any(len(own) > _MOST_CELLS for own in by_status.values()):
        blocks.append(f"These are the first {_MOST_CELLS} of each status; -o and --json list all.")
    return blocks


def _load_rows(result: Verification, name: str) -> dict[str, _LoadRow]:
    def used(own: AreaLoad | None) -> float:
        return own.load / own.limit if own and 0 < own.limit < math.inf else math.nan

    return {
        switch: _LoadRow(
            before=before.load if before else math.nan,
            after=after.load if after else math.nan,
            limit=after.limit if after and after.limit < math.inf else math.nan,
            used_before=used(before),
            used_after=used(after),
        )
        for switch, (before, after) in result.loads[name].items()
    }


def _load_blocks(name: str, rows: dict[str, _LoadRow]) -> Iterator[Block]:
    def fullness(switch: str) -> list[float]:
        row = rows[switch]
        return [0 if math.isnan(value) else value for value in (row.used_after, row.after)]

    shown = list(rows)
    if len(shown) > MOST_SWITCHES:
        shown = sorted(rows, key=fullness, reverse=True)[:FULLEST]
    amounts = [n for own in shown for n in (rows[own].before, rows[own].after, rows[own].limit)]
    amount_style = number_style([0, *filter(math.isfinite, amounts)], LOAD_DIGITS)
    columns = {"Switch": shown}
    for title, values in zip(_LOAD_TITLES, zip(*map(rows.get, shown), strict=True), strict=True):
        if not all(map(math.isnan, values)):
            style = ".1%" if title.startswith("used") else amount_style
            label = f"{name} {title}" if title in ("before", "after") else title.capitalize()
            columns[label] = ["-" if math.isnan(n) else format(n, style) for n in values]
    yield table(list(columns), zip(*columns.values(), strict=True))
    if len(shown) < len(rows):
        yield f"These are the {FULLEST} fullest of {len(rows):,}; -o and --json list all."
