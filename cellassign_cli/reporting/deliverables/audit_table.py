"""An audit as a table, with a row for each cell of each finding."""

from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_bytes, write_text
from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.deliverables.sheets import PLAIN, TEXT, Book, Column
from cellassign_cli.reporting.findings import CHECKS, findings, result


def check_audit_name(path: Path) -> None:
    """Refuse a name that asks for no table."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path}: the name of an audit must end in .xlsx or .csv")


def save_audit(review: Review, path: Path) -> None:
    """Write the findings. A workbook also has a sheet that says what each check came to."""
    columns = finding_columns(review)
    if path.suffix.lower() == ".csv":
        titles = [column.title.lower() for column in columns]
        write_text(path, csv_text([titles, *zip(*(each.values for each in columns), strict=True)]))
        return
    book = Book()
    book.table("Findings", columns)
    book.table("Checks", check_columns(review))
    write_bytes(path, book.finish())


def finding_columns(review: Review) -> list[Column]:
    """An overload concerns no one cell, and has a single row."""
    instance = review.instance
    rows: list[tuple[str, int, int | None, int | None, str]] = []
    for key, found in findings(review).items():
        for number, finding in enumerate(found, 1):
            for cell in finding.cells.tolist() or [None]:
                switch = finding.switch if cell is None else int(review.switch[cell])
                rows.append((CHECKS[key].finding, number, switch, cell, finding.detail))
    kinds, numbers, switches, cells, details = zip(*rows, strict=True) if rows else [()] * 5

    def of_cells(values: Any) -> list[Any]:
        return [None if cell is None else values[cell] for cell in cells]

    names = cell_names(instance)
    columns = [
        Column("Finding", kinds, TEXT),
        Column("Number", numbers, PLAIN),
        Column("Area", [instance.switch_ids[k] if k >= 0 else None for k in switches], TEXT),
        Column("Cell", of_cells(instance.cell_ids), TEXT),
        Column("Name", of_cells([names.get(cell) for cell in instance.cell_ids]), TEXT),
    ]
    if instance.positions:
        points = instance.positions.cells.astype(object)
        points[~instance.located] = None
        x, y = (of_cells(axis) for axis in points.T)
        axes = (
            {"Latitude": y, "Longitude": x} if instance.positions.geographic else {"X": x, "Y": y}
        )
        columns += [Column(title, values, PLAIN) for title, values in axes.items()]
    return [*columns, Column("Detail", details, TEXT)]


def check_columns(review: Review) -> list[Column]:
    """A row for each check."""
    results = [result(review, key, found) for key, found in findings(review).items()]
    return [
        Column("Check", [check.heading for check in CHECKS.values()], TEXT),
        Column("Looks for", [check.meaning for check in CHECKS.values()], TEXT),
        Column("Result", results, TEXT),
    ]
