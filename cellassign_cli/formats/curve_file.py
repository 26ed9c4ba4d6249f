"""The savings curve, cost against moves allowed, and its files."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.json_text import header
from cellassign_cli.formats.plan_documents import (
    coverage_fields,
    island_warning,
    rule_fields,
    today_fields,
)
from cellassign_cli.formats.plan_file import result_format
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.coverage import coverage
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.savings import CurvePoint


def curve_document(
    instance: Instance, points: Sequence[CurvePoint], rules: Rules
) -> dict[str, Any]:
    """The curve as JSON."""
    return {
        **header("savings"),
        "instance": instance.name,
        **today_fields(instance),
        **rule_fields(rules),
        "coverage": coverage_fields(instance),
        **island_warning(sum(point.islands or 0 for point in points), rules.contiguous),
        "curve": [point._asdict() for point in points],
    }


def save_curve(
    instance: Instance, points: Sequence[CurvePoint], path: str | Path, rules: Rules
) -> None:
    """Write the curve as JSON or CSV according to the file's name."""
    if result_format(path) == "csv":
        share = coverage(instance).share
        rows = [[*_csv_row(point), share] for point in points]
        write_text(path, csv_text([[*CurvePoint._fields, "covered_share"], *rows]))
    else:
        document = curve_document(instance, points, rules)
        write_text(path, json.dumps(document, indent=2) + "\n")


def _csv_row(point: CurvePoint) -> list[Any]:
    """A list of names becomes one field."""
    return [", ".join(value) if isinstance(value, tuple) else value for value in point]
