"""A plan as a workbook: the summary, the work order, the loads, the borders and every cell."""

from typing import Any

import numpy as np

from cellassign_cli.formats.plan_titles import WORK_ORDER
from cellassign_cli.reporting.deliverables.changes import busiest_borders, list_moves
from cellassign_cli.reporting.deliverables.overview import facts, totals
from cellassign_cli.reporting.deliverables.records import cell_fields, degrees, load_fields
from cellassign_cli.reporting.deliverables.review import Review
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

_GUIDE = {
    WORK_ORDER: (
        "The work order. A batch is a set of neighbouring moves to carry out together. It saves "
        "the same whichever others are done, but may need one of them to make room."
    ),
    "Switches": "Each switch's loads and limits.",
    "Borders": "The pairs of switches with the most handovers between them in this plan.",
    "Plan": (
        "Every cell. To try a change, edit its Switch column, save, and give this file to "
        "cellassign check. The other sheets do not follow such edits."
    ),
}


def workbook_bytes(review: Review) -> bytes:
    """The content of an xlsx file."""
    book, cells = Book(), _cell_columns(review)
    _add_summary(book, review)
    if review.today:
        _add_moves(book, review, cells)
    book.table("Switches", _switch_columns(review))
    book.table("Borders", _border_columns(review))
    book.table("Plan", list(cells.values()), set(np.flatnonzero(review.moved).tolist()))
    return book.finish()


def _cell_columns(review: Review) -> dict[str, Column]:
    columns = {key: Column(key.title(), row, TEXT) for key, row in cell_fields(review).items()}
    columns |= {key: Column(_title(key), row) for key, row in load_fields(review).items()}
    if (at := review.instance.positions) and at.geographic:
        places = degrees(at.cells)
        for key, axis in (("latitude", 1), ("longitude", 0)):
            columns[key] = Column(key.title(), [p and p[axis] for p in places], "0.00000")
    return columns


def _title(name: str) -> str:
    return name[:1].upper() + name[1:]


def _add_summary(book: Book, review: Review) -> None:
    sheet, costs = book.sheet("Summary"), totals(review)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 4, 19)
    put(sheet, 0, 0, review.instance.name, book.look(bold=True, font_size=16, num_format=TEXT))
    sheet.set_row(0, 24)
    table: dict[str, list[Any]] = {"Plan": [cost.plan for cost in costs]}
    if review.today:
        table = {"Today": [cost.today for cost in costs], **table}
        table |= {"Saving": [c.saved for c in costs], "Saving %": [c.share for c in costs]}
    style = number_style(value for key in table if key != "Saving %" for value in table[key])
    for column, (title, values) in enumerate({"Cost": [c.label for c in costs], **table}.items()):
        put(sheet, 2, column, title, book.look(**HEADER, align="right" if column else "left"))
        look = book.look(num_format=PERCENT if title == "Saving %" else style, bold=not column)
        for row, value in enumerate(values, 3):
            put(sheet, row, column, value, look)
    guide = {f"Sheet {k}": text for k, text in _GUIDE.items() if review.today or k != WORK_ORDER}
    row, wrapped = 3 + len(costs), book.look(text_wrap=True, valign="top", num_format=TEXT)
    for block in (facts(review), guide):
        row += 1
        for topic, text in block.items():
            put(sheet, row, 0, topic, book.look(bold=True, valign="top"))
            sheet.merge_range(row, 1, row, 4, "", wrapped)
            put(sheet, row, 1, text, wrapped)
            sheet.set_row(row, 15 * (1 + len(text) // 80) + 2)  # merged cells do not grow
            row += 1


def _add_moves(book: Book, review: Review, cells: dict[str, Column]) -> None:
    moves = list_moves(review)
    rows = moves.cells.tolist()
    picked = {key: c._replace(values=[c.values[i] for i in rows]) for key, c in cells.items()}
    del picked["moved"]
    columns = [
        Column("Batch", (moves.batch + 1).tolist(), PLAIN),
        *(picked.pop(key) for key in ("cell", "name") if key in picked),
        picked.pop("site", Column("Site", [None] * len(rows), TEXT)),
        picked.pop("previous")._replace(title="From"),
        picked.pop("switch")._replace(title="To"),
    ]
    first = np.diff(moves.batch, prepend=-1) > 0
    savings = {"Handovers": moves.handovers}
    if moves.cabling.any():
        savings["Cabling"] = moves.cabling
    for term, saved in savings.items():
        whole = np.where(first, moves.by_batch(saved)[moves.batch], np.nan)
        columns.append(Column(f"{term} saved by batch", whole.tolist()))
        columns.append(Column(f"{term} saved, cell's share", saved.tolist()))
    shaded = set(np.flatnonzero(moves.batch % 2).tolist())
    book.table(WORK_ORDER, [*columns, *picked.values()], shaded)


def _switch_columns(review: Review) -> list[Column]:
    instance = review.instance
    columns = [Column("Switch", instance.switch_ids, TEXT)]
    for load in review.loads:
        name = _title(load.name)
        sides = {" before": load.before, " after": load.after} if review.today else {"": load.after}
        amounts = {**sides, " limit": load.limit} if np.isfinite(load.limit).any() else sides
        style = number_style(np.concatenate(list(amounts.values())).tolist())
        columns += [Column(name + key, row.tolist(), style) for key, row in amounts.items()]
        if " limit" in amounts:
            columns += [
                Column(f"{name} used{key}", load.used(row).tolist(), PERCENT)
                for key, row in sides.items()
            ]
    if review.today:
        for title, switch in (("Moves in", review.switch), ("Moves out", instance.current_index)):
            count = np.bincount(switch[review.moved & (switch >= 0)], minlength=instance.m)
            columns.append(Column(title, count.tolist()))
    return columns


def _border_columns(review: Review) -> list[Column]:
    instance, borders = review.instance, busiest_borders(review)
    switches, cells = instance.switch_ids, instance.cell_ids
    sides = {"Handovers": [border.after for border in borders]}
    if review.today:
        before = [border.before for border in borders]
        sides = {"Handovers before": before, "Handovers after": sides["Handovers"]}
    return [
        Column("Switch A", [switches[border.switches[0]] for border in borders], TEXT),
        Column("Switch B", [switches[border.switches[1]] for border in borders], TEXT),
        *(Column(title, values) for title, values in sides.items()),
        Column("Share of all", [b.after / review.score.cost.handoff for b in borders], PERCENT),
        Column("Busiest pair: cell on A", [cells[border.cells[0]] for border in borders], TEXT),
        Column("Busiest pair: cell on B", [cells[border.cells[1]] for border in borders], TEXT),
        Column("Busiest pair: handovers", [border.between_cells for border in borders]),
    ]
