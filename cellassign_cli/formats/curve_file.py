"""The savings curve, cost against moves allowed, and its files."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.json_text import header
from cellassign_cli.formats.plan_file import island_warning, result_format, today_fields
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.instance import Instance
from cellassign_cli.solvers.savings import CurvePoint


def curve_document(
    instance: Instance, points: Sequence[CurvePoint], contiguous: bool = False
) -> dict[str, Any]:
    """The curve as JSON."""
    return {
        **header("savings"),
        "instance": instance.name,
        **today_fields(instance),
        "contiguous": contiguous,
        **island_warning(sum(point.islands or 0 for point in points), contiguous),
        "curve": [point._asdict() for point in points],
    }


def save_curve(
    instance: Instance, points: Sequence[CurvePoint], path: str | Path, contiguous: bool = False
) -> None:
    """Write the curve as JSON or CSV according to the file's name."""
    if result_format(path) == "csv":
        write_text(path, csv_text([CurvePoint._fields, *map(_csv_row, points)]))
    else:
        document = curve_document(instance, points, contiguous)
        write_text(path, json.dumps(document, indent=2) + "\n")


def _csv_row(point: CurvePoint) -> list[Any]:
    """A list of names becomes one field."""
    return [", ".join(value) if isinstance(value, tuple) else value for value in point]
