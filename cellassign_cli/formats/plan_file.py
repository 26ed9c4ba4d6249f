"""Writing a plan as JSON or CSV, and its trace as CSV."""

import json
import math
from pathlib import Path
from typing import Any, Literal

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.json_text import header
from cellassign_cli.formats.spreadsheet_text import csv_text
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.scoring import Cost, Score, evaluate, moved


def result_format(path: str | Path) -> Literal["json", "csv"]:
    """The format that a file's name asks for. A name with no ending, such as a pipe's, is JSON."""
    suffix = Path(path).suffix.lower()
    if suffix not in ("", ".json", ".csv"):
        raise InputError(f"{path}: the name of this file must end in .json or .csv")
    return "csv" if suffix == ".csv" else "json"


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan atomically, as JSON or CSV according to the file's name."""
    if result_format(path) == "csv":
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
        "assignment": plan.assignment,
    }


def cost_fields(cost: Cost) -> dict[str, float]:
    """A cost as JSON."""
    return {"total": cost.total, "cabling": cost.cabling, "handoff": cost.handoff}


def today_fields(instance: Instance) -> dict[str, Any]:
    """The cost and state of today's plan as JSON; null if no cell has a switch today."""
    today = evaluate(instance, instance.current_index) if instance.current else None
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
    today, pairs = plan.instance.current, plan.assignment.items()
    if not today:
        return [("cell", "switch"), *pairs]
    leaves = moved(plan.instance, plan.switch_index)
    rows = ((*pair, today.get(i), leaves[i]) for i, pair in enumerate(pairs))
    return [("cell", "switch", "previous", "moved"), *rows]
