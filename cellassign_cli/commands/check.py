"""`cellassign check`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cellassign_cli.commands.options import (
    Areas,
    AsJson,
    Contiguous,
    Floors,
    InstancePath,
    Limits,
    Mend,
    Report,
    Retired,
    Slack,
    Splits,
    Switches,
)
from cellassign_cli.reporting.console import print_json, warn

if TYPE_CHECKING:
    from cellassign_cli.problem.instance import Instance


def check(
    path: InstancePath,
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="PLAN",
            help="A plan: JSON, CSV, a workbook or a .part file. By default, today's.",
        ),
    ] = None,
    as_json: AsJson = False,
    report: Report = None,
    areas: Areas = None,
    contiguous: Contiguous = False,
    mend: Mend = None,
    limits: Limits = None,
    floors: Floors = None,
    splits: Splits = None,
    retired: Retired = None,
    switches: Switches = None,
    slack: Slack = None,
) -> None:
    """Score any plan and list the rules that it breaks, or audit today's.

    The audit lists strays, split sites and overloads. The exit code is 0 for a feasible plan and 1
    for one with violations. Strays are only warnings.

    \b
    Example:
      cellassign check net.json --report today.html
      cellassign check net.json plan.csv
      cellassign check net.json plan.xlsx --contiguous --report plan.html
    """
    from cellassign_cli.commands.files import (
        Delivery,
        change_switches,
        check_outputs,
        load_instance,
        warn_of_coverage,
    )
    from cellassign_cli.formats.plan_documents import check_document
    from cellassign_cli.formats.plan_reader import load_assignment
    from cellassign_cli.problem.review import Review
    from cellassign_cli.problem.rules import Rules
    from cellassign_cli.reporting.audit_summary import print_audit
    from cellassign_cli.reporting.deliverables import (
        check_areas,
        check_report,
        write_areas,
        write_report,
    )
    from cellassign_cli.reporting.summary import print_check

    rules = Rules(contiguous=contiguous, mend=mend)
    if report or areas:
        check_outputs([path, plan] if plan else [path], report, areas)
    if report:
        check_report(report)
    instance = load_instance(path, switches, slack)
    instance = change_switches(
        instance, limits=limits, floors=floors, retired=retired, splits=splits
    )
    if areas:
        check_areas(instance, areas)
    if plan is None:
        review = Review.of_today(instance, rules)
        moves = 0
    else:
        assignment = load_assignment(plan, instance, warn)
        review = Review.of_assignment(instance, assignment, rules)
        moves = _count_moves(instance, assignment)
        warn_of_coverage(instance)
    with Delivery() as delivery:
        if as_json:
            delivery.attempt(print_json, check_document(review, moves))
        elif review.audit:
            delivery.attempt(print_audit, review)
        else:
            delivery.attempt(print_check, review, moves)
        if report:
            delivery.attempt(write_report, review, report)
        if areas:
            delivery.attempt(write_areas, review, areas)
    if review.violations:
        raise typer.Exit(1)


def _count_moves(instance: "Instance", assignment: Mapping[str, str]) -> int:
    """By ids, so that a move to an unknown switch counts too. A cell that is left out does not."""
    moves = 0
    for cell, today in instance.current.items():
        if assignment.get(instance.cell_ids[cell], today) != today:
            moves += 1
    return moves
