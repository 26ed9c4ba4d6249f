"""A plan as a workbook: the summary, the work order and its undoing, loads, borders and cells."""

from typing import Any

import numpy as np

from cellassign_cli.formats.plan_columns import WORK_ORDER
from cellassign_cli.formats.rules_file import SUMMARY_SHEET
from cellassign_cli.problem.review import Load, Review
from cellassign_cli.reporting.deliverables.audit_table import finding_columns
from cellassign_cli.reporting.deliverables.changes import (
    MOST_BORDERS,
    Moves,
    list_borders,
    list_moves,
)
from cellassign_cli.reporting.deliverables.overview import facts, totals
from cellassign_cli.reporting.deliverables.records import cell_fields, degrees, load_fields
from cellassign_cli.reporting.deliverables.sheets import (
    HEADER,
    PERCENT,
    PLAIN,
    TEXT,
    Book,
    Column,
    number_style,
    put,
)
from cellassign_cli.reporting.findings import findings

GOING_BACK = "Going back"
DEGREES = "0.00000"
LAST_SUMMARY_COLUMN = 4
CHARACTERS_PER_LINE = 80  # of the summary's merged columns
LINE_HEIGHT = 15  # points

_GUIDE = {
    WORK_ORDER: (
        "The work order. A batch is a set of moves to carry out together. In this order, no batch "
        "breaks a limit further than today. Each saves the same whichever others are done."
    ),
    GOING_BACK: (
        "The work order undone, last batch first, so that the loads retrace their steps. After a "
        "part of the work, start at the row that undoes the last batch that was carried out."
    ),
    "Switches": "Each switch's loads and limits.",
    "Borders": "The handovers between each two switches, those that change most first.",
    "Plan": (
        "Every cell. To try a change, edit its Switch column, save, and give this file to "
        "cellassign check. The other sheets do not follow such edits."
    ),
}


def workbook_bytes(review: Review) -> bytes:
    """The content of an xlsx file."""
    book = Book()
    cells = _cell_columns(review)
    _add_summary(book, review)
    if review.today:
        moves = list_moves(review)
        _add_moves(book, moves, cells)
        _add_going_back(book, moves, cells)
    book.table("Switches", _switch_columns(review))
    book.table("Borders", _border_columns(review))
    if any(findings(review).values()):
        book.table("Findings", finding_columns(review))
    book.table("Plan", list(cells.values()), set(np.flatnonzero(review.moved).tolist()))
    return book.finish()


def _cell_columns(review: Review) -> dict[str, Column]:
    fields = cell_fields(review)
    loads = load_fields(review, taken=[*fields, "Batch", "From", "To"])
    columns = {key: Column(key.title(), values, TEXT) for key, values in fields.items()}
    columns |= {key: Column(_title(key), values) for key, values in loads.items()}
    positions = review.instance.positions
    if positions and positions.geographic:
        places = degrees(positions.cells)
        latitudes = [place.lat if place else None for place in places]
        longitudes = [place.lon if place else None for place in places]
        columns["latitude"] = Column("Latitude", latitudes, DEGREES)
        columns["longitude"] = Column("Longitude", longitudes, DEGREES)
    return columns


def _title(name: str) -> str:
    return name[:1].upper() + name[1:]


def _add_summary(book: Book, review: Review) -> None:
    sheet = book.sheet(SUMMARY_SHEET)
    sheet.hide_gridlines(2)  # on screen and in print
    sheet.set_column(0, 0, width=28)
    sheet.set_column(1, LAST_SUMMARY_COLUMN, width=19)
    put(sheet, 0, 0, review.instance.name, book.look(bold=True, font_size=16, num_format=TEXT))
    sheet.set_row(0, height=24)
    absent = () if review.today else (WORK_ORDER, GOING_BACK)
    guide = {f"Sheet {name}": text for name, text in _GUIDE.items() if name not in absent}
    row = _add_costs(book, sheet, review, first_row=2)
    row = _add_topics(book, sheet, facts(review), first_row=row + 1)
    _add_topics(book, sheet, guide, first_row=row + 1)


def _add_costs(book: Book, sheet: Any, review: Review, first_row: int) -> int:
    """Write the table of costs, and return the row below it."""
    costs = totals(review)
    amounts: dict[str, list[Any]] = {"Plan": [cost.plan for cost in costs]}
    if review.today:
        amounts = {"Today": [cost.today for cost in costs], **amounts}
        amounts["Saving"] = [cost.saved for cost in costs]
    style = number_style(value for values in amounts.values() for value in values)
    columns = [Column("Cost", [cost.label for cost in costs], style)]
    columns += [Column(title, values, style) for title, values in amounts.items()]
    if review.today:
        columns.append(Column("Saving %", [cost.share for cost in costs], PERCENT))
    for index, column in enumerate(columns):
        is_label = index == 0
        header = book.look(**HEADER, align="left" if is_label else "right")
        put(sheet, first_row, index, column.title, header)
        look = book.look(num_format=column.style, bold=is_label)
        for row, value in enumerate(column.values, first_row + 1):
            put(sheet, row, index, value, look)
    return first_row + 1 + len(costs)


def _add_topics(book: Book, sheet: Any, topics: dict[str, str], first_row: int) -> int:
    """Write a row for each topic, and return the row below them."""
    wrapped = book.look(text_wrap=True, valign="top", num_format=TEXT)
    for row, (topic, text) in enumerate(topics.items(), first_row):
        put(sheet, row, 0, topic, book.look(bold=True, valign="top"))
        sheet.merge_range(row, 1, row, LAST_SUMMARY_COLUMN, "", wrapped)
        put(sheet, row, 1, text, wrapped)
        lines = 1 + len(text) // CHARACTERS_PER_LINE
        sheet.set_row(row, height=LINE_HEIGHT * lines + 2)  # merged cells do not grow by themselves
    return first_row + len(topics)


def _picked(cells: dict[str, Column], rows: list[int]) -> dict[str, Column]:
    return {
        key: column._replace(values=[column.values[cell] for cell in rows])
        for key, column in cells.items()
    }


def _add_moves(book: Book, moves: Moves, cells: dict[str, Column]) -> None:
    rows = moves.cells.tolist()
    picked = _picked(cells, rows)
    del picked["moved"]
    columns = [
        Column("Batch", (moves.batch + 1).tolist(), PLAIN),
        *(picked.pop(key) for key in ("cell", "name") if key in picked),
        picked.pop("site", Column("Site", [None] * len(rows), TEXT)),
        picked.pop("previous")._replace(title="From"),
        picked.pop("switch")._replace(title="To"),
    ]
    opens_batch = np.diff(moves.batch, prepend=-1) > 0
    savings = {"Handovers": moves.handovers}
    if moves.cabling.any():
        savings["Cabling"] = moves.cabling
    for term, saved in savings.items():
        by_batch = np.where(opens_batch, moves.by_batch(saved)[moves.batch], np.nan)
        columns.append(Column(f"{term} saved by batch", by_batch.tolist()))
        columns.append(Column(f"{term} saved, cell's share", saved.tolist()))
    if "note" in picked:
        columns.append(picked.pop("note"))  # beside the saving that it qualifies
    shaded = set(np.flatnonzero(moves.batch % 2).tolist())
    book.table(WORK_ORDER, [*columns, *picked.values()], shaded)


def _add_going_back(book: Book, moves: Moves, cells: dict[str, Column]) -> None:
    """In reverse, the network passes through the same states, so this order is as safe."""
    last_first = np.argsort(-moves.batch, kind="stable")
    undone = moves.batch[last_first]
    batch = undone.max(initial=0) - undone
    picked = _picked(cells, moves.cells[last_first].tolist())
    columns = [
        Column("Batch", (batch + 1).tolist(), PLAIN),
        *(picked[key] for key in ("cell", "name", "site") if key in picked),
        picked["switch"]._replace(title="From"),
        picked["previous"]._replace(title="To"),
        Column("Undoes batch", (undone + 1).tolist(), PLAIN),
    ]
    book.table(GOING_BACK, columns, set(np.flatnonzero(batch % 2).tolist()))


def _switch_columns(review: Review) -> list[Column]:
    instance = review.instance
    columns = [Column("Switch", instance.switch_ids, TEXT)]
    for load in review.loads:
        columns += _load_columns(load, compared=review.today is not None)
    if review.today:
        for title, switch in (("Moves in", review.switch), ("Moves out", instance.current_index)):
            count = np.bincount(switch[review.moved & (switch >= 0)], minlength=instance.m)
            columns.append(Column(title, count.tolist()))
    return columns


def _load_columns(load: Load, compared: bool) -> list[Column]:
    """Each switch's load, its bounds if any switch has one, and the share of the limit used."""
    name = _title(load.name)
    sides = {" before": load.before, " after": load.after} if compared else {"": load.after}
    amounts = dict(sides)
    has_limit = np.isfinite(load.limit).any()
    if load.floor.any():
        amounts[" floor"] = np.where(load.floor > 0, load.floor, np.nan)
    if has_limit:
        amounts[" limit"] = load.limit
    style = number_style(np.concatenate(list(amounts.values())).tolist())
    columns = [Column(name + key, values.tolist(), style) for key, values in amounts.items()]
    if has_limit:
        for key, values in sides.items():
            columns.append(Column(f"{name} used{key}", load.used(values).tolist(), PERCENT))
    return columns


def _border_columns(review: Review) -> list[Column]:
    borders = list_borders(review)[:MOST_BORDERS]
    crossings = review.score.cost.handoff
    switches = review.instance.previous_ids
    cells = review.instance.cell_ids
    sides = {"Handovers": [border.after for border in borders]}
    if review.today:
        before = [border.before for border in borders]
        sides = {"Handovers before": before, "Handovers after": sides["Handovers"]}
    return [
        Column("Switch A", [switches[border.switch_a] for border in borders], TEXT),
        Column("Switch B", [switches[border.switch_b] for border in borders], TEXT),
        *(Column(title, values) for title, values in sides.items()),
        Column("Share of all", [b.after and b.after / crossings for b in borders], PERCENT),
        Column("Busiest pair: cell on A", [cells[border.cell_a] for border in borders], TEXT),
        Column("Busiest pair: cell on B", [cells[border.cell_b] for border in borders], TEXT),
        Column("Busiest pair: handovers", [border.between_cells for border in borders]),
    ]
