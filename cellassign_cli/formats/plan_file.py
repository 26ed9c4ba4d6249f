"""Writing a plan as JSON, CSV or a `.part` file, and its trace as CSV."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.json_text import header
from cellassign_cli.formats.metis import is_part, part_text
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.binding import binding
from cellassign_cli.problem.contiguity import Island
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.scoring import Cost, Score, moved, score_today

ISLAND_ADVICE = "-a hybrid --contiguous prevents islands"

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


def plan_document(plan: Plan) -> dict[str, Any]:
    """The content of a JSON plan file."""
    return {
        **header("plan"),
        "instance": plan.instance.name,
        "algorithm": plan.algorithm,
        "params": dict(plan.params),
        "seed": plan.seed,
        "cost": cost_fields(plan.cost),
        **today_fields(plan.instance),
        "moves": plan.moves,
        "max_moves": plan.max_moves,
        "move_cost": plan.move_cost,
        "objective": plan.objective,
        "iterations": int(plan.iterations),
        "seconds": plan.seconds,
        "stop_reason": plan.stop_reason,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "optimal": bool(plan.optimal),
        **load_fields(plan.instance, plan.load, plan.loads),
        **island_fields(plan.instance, plan.islands, plan.contiguous),
        "assignment": plan.assignment,
    }


def check_document(
    instance: Instance, score: Score, moves: int, islands: Sequence[Island] | None, contiguous: bool
) -> dict[str, Any]:
    """What `check --json` prints."""
    return {
        **header("check"),
        "instance": instance.name,
        "feasible": score.feasible,
        "cost": cost_fields(score.cost),
        **today_fields(instance),
        "moves": moves,
        **load_fields(instance, score.load, score.loads),
        **island_fields(instance, islands, contiguous),
        "violations": [asdict(violation) for violation in score.violations],
    }


def cost_fields(cost: Cost) -> dict[str, float]:
    """A cost as JSON."""
    return {"total": cost.total, "cabling": cost.cabling, "handoff": cost.handoff}


def load_fields(instance: Instance, load: Floats, loads: Mapping[str, Floats]) -> dict[str, Any]:
    """What each switch carries and may carry, and where limits bind, as JSON."""

    def by_switch(values: Floats) -> dict[str, float]:
        pairs = zip(instance.switch_ids, values.tolist(), strict=True)
        return {switch: value for switch, value in pairs if math.isfinite(value)}

    full = binding(instance, load, loads)
    return {
        "load": by_switch(load),
        "loads": {name: by_switch(values) for name, values in loads.items()},
        "limits": {name: by_switch(values) for name, values in instance.limits.items()},
        "binding": {name: [instance.switch_ids[k] for k in on] for name, on in full.items() if on},
    }


def island_fields(
    instance: Instance, islands: Sequence[Island] | None, contiguous: bool
) -> dict[str, Any]:
    """Whether contiguity was a rule, and the islands if they were looked for, as JSON."""
    if islands is None:
        return {"contiguous": contiguous}
    listed = [
        {"switch": instance.switch_ids[switch], "cells": [instance.cell_ids[i] for i in cells]}
        for switch, cells in islands
    ]
    return {"contiguous": contiguous, "islands": listed, **island_warning(len(listed), contiguous)}


def island_warning(count: int, contiguous: bool) -> dict[str, str]:
    """The JSON that names the flag, if there are islands and it was not given."""
    if count and not contiguous:
        return {"warning": f"some areas are not whole; {ISLAND_ADVICE}"}
    return {}


def today_fields(instance: Instance) -> dict[str, Any]:
    """The cost and state of today's plan as JSON; null if no cell has a switch today."""
    today = score_today(instance) if instance.current else None
    return {
        "previous_cost": today.cost.total if today else None,
        "previous_status": plan_status(today) if today else None,
    }


def plan_status(score: Score) -> str:
    """`feasible`, `infeasible`, or `incomplete` if the cost leaves out cells with no switch."""
    if any(violation.kind == "unassigned" for violation in score.violations):
        return "incomplete"
    return "feasible" if score.feasible else "infeasible"


def _rows(plan: Plan) -> list[tuple[Any, ...]]:
    today = plan.instance.current
    if not today:
        return [("cell", "switch"), *plan.assignment.items()]
    leaves = moved(plan.instance, plan.switch_index)
    rows: list[tuple[Any, ...]] = [("cell", "switch", "previous", "moved")]
    for cell, (cell_id, switch_id) in enumerate(plan.assignment.items()):
        rows.append((cell_id, switch_id, today.get(cell), leaves[cell]))
    return rows
