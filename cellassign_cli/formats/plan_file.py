"""Writing a plan as JSON, CSV or a `.part` file, and its trace as CSV."""

import json
import math
from pathlib import Path
from typing import Any, Literal

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.metis import is_part, part_text
from cellassign_cli.formats.plan_documents import plan_document
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.coverage import SAVING_UNKNOWN
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.review import Review

_SUFFIXES = ("", ".json", ".csv")


def result_format(path: str | Path) -> Literal["json", "csv"]:
    """The format that a file's name asks for. A name with no ending, such as a pipe's, is JSON."""
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: the name of this file must end in .json or .csv")
    return "csv" if suffix == ".csv" else "json"


def is_plan_file(path: str | Path) -> bool:
    """Whether `save_plan` takes this name."""
    return is_part(path) or Path(path).suffix.lower() in _SUFFIXES


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan atomically, as JSON, CSV or a `.part` file according to the file's name."""
    if is_part(path):
        write_text(path, part_text(plan.switch_index))
    elif result_format(path) == "csv":
        write_text(path, csv_text(_rows(plan)))
    else:
        write_text(path, json.dumps(plan_document(plan), indent=2, ensure_ascii=False) + "\n")


def save_trace(plan: Plan, path: str | Path) -> None:
    """Write a CSV row for each iteration. A value that does not exist is left empty."""
    rows = ([value if math.isfinite(value) else None for value in point] for point in plan.trace)
    write_text(path, csv_text([TracePoint._fields, *rows]))


def _rows(plan: Plan) -> list[tuple[Any, ...]]:
    instance = plan.instance
    review = Review.of_plan(plan)
    columns: dict[str, list[Any]] = {
        "cell": list(instance.cell_ids),
        "switch": list(plan.assignment.values()),
    }
    if instance.current:
        columns["previous"] = [instance.current.get(cell) for cell in range(instance.n)]
        columns["moved"] = review.moved.tolist()
        if review.saving_unknown.any():
            columns["note"] = [SAVING_UNKNOWN if flag else None for flag in review.saving_unknown]
    return [tuple(columns), *zip(*columns.values(), strict=True)]
