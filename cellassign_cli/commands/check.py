"""`cellassign check`."""

from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import (
    AsJson,
    Contiguous,
    InstancePath,
    Limits,
    Report,
    Slack,
    Switches,
    parse_limits,
)
from cellassign_cli.reporting.console import print_json, warn


def check(
    path: InstancePath,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan: JSON, CSV, a workbook or a .part file.")
    ],
    as_json: AsJson = False,
    report: Report = None,
    contiguous: Contiguous = False,
    limits: Limits = None,
    switches: Switches = None,
    slack: Slack = None,
) -> None:
    """Score any plan and list the rules that it breaks.

    The exit code is 0 for a feasible plan and 1 for one with violations.

    \b
    Example:
      cellassign check net.json plan.csv
      cellassign check net.json plan.xlsx --contiguous --report plan.html
    """
    from cellassign_cli.commands.files import Delivery, check_outputs, load_instance
    from cellassign_cli.formats.plan_file import check_document
    from cellassign_cli.formats.plan_reader import load_assignment
    from cellassign_cli.problem.contiguity import reported_islands
    from cellassign_cli.problem.scoring import by_index, evaluate
    from cellassign_cli.reporting.deliverables import check_report, save_report
    from cellassign_cli.reporting.summary import print_check

    if report:
        check_outputs([path, plan], report)
        check_report(report)
    instance = load_instance(path, parse_limits(limits), switches, slack)
    assignment = load_assignment(plan, instance, warn)
    score = evaluate(instance, assignment, contiguous)
    index, _ = by_index(instance, assignment)
    islands = reported_islands(instance, index, contiguous)
    today = instance.current.items()
    moves = sum(assignment.get(instance.cell_ids[i], switch) != switch for i, switch in today)
    with Delivery() as delivery:
        if as_json:
            document = check_document(instance, score, moves, islands, contiguous)
            delivery.attempt(print_json, document)
        else:
            delivery.attempt(print_check, instance, score, moves, islands)
        if report:
            rules = {"contiguous": contiguous, "violations": score.violations}
            delivery.attempt(save_report, instance, index, report, **rules)
    if not score.feasible:
        raise typer.Exit(1)
