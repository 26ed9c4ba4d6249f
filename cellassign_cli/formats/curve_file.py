"""The savings curve, cost against moves allowed, and its files."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.json_text import header
from cellassign_cli.formats.plan_file import result_format, today_fields
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.instance import Instance


class CurvePoint(NamedTuple):
    """The best plan found within a limit on moves. `saving` needs a complete plan today."""

    max_moves: int | None
    status: Literal["ok", "limit_too_small", "no_plan_found"]
    moves: int | None = None
    cost: float | None = None
    saving: float | None = None
    saving_percent: float | None = None
    optimal: bool = False


def curve_document(instance: Instance, points: Sequence[CurvePoint]) -> dict[str, Any]:
    """The curve as JSON."""
    return {
        **header("savings"),
        "instance": instance.name,
        **today_fields(instance),
        "curve": [point._asdict() for point in points],
    }


def save_curve(instance: Instance, points: Sequence[CurvePoint], path: str | Path) -> None:
    """Write the curve as JSON or CSV according to the file's name."""
    if result_format(path) == "csv":
        write_text(path, csv_text([CurvePoint._fields, *points]))
    else:
        write_text(path, json.dumps(curve_document(instance, points), indent=2) + "\n")
