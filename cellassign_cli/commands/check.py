"""`cellassign check`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import AsJson, InstancePath
from cellassign_cli.reporting.console import print_json, warn


def check(
    path: InstancePath,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan, as JSON or CSV.")],
    as_json: AsJson = False,
) -> None:
    """Score any plan and list the rules that it breaks.

    The exit code is 0 for a feasible plan and 1 for one with violations.

    \b
    Example:
      cellassign check net.json plan.csv
    """
    from cellassign_cli.commands.files import load_instance
    from cellassign_cli.formats.json_text import header
    from cellassign_cli.formats.plan_file import cost_fields, today_fields
    from cellassign_cli.formats.plan_reader import load_assignment
    from cellassign_cli.problem.scoring import evaluate
    from cellassign_cli.reporting.summary import print_check

    instance = load_instance(path)
    assignment = load_assignment(plan, instance, warn)
    score = evaluate(instance, assignment)
    today = instance.current.items()
    moves = sum(assignment.get(instance.cell_ids[i], switch) != switch for i, switch in today)
    if as_json:
        print_json(
            {
                **header("check"),
                "instance": instance.name,
                "feasible": score.feasible,
                "cost": cost_fields(score.cost),
                **today_fields(instance),
                "moves": moves,
                "load": dict(zip(instance.switch_ids, score.load.tolist(), strict=True)),
                "violations": [asdict(violation) for violation in score.violations],
            }
        )
    else:
        print_check(instance, score, moves)
    if not score.feasible:
        raise typer.Exit(1)
