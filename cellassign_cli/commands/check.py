"""`cellassign check`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cellassign_cli.commands.options import (
    Areas,
    AsJson,
    InstancePath,
    Report,
    Slack,
    Switches,
)
from cellassign_cli.commands.rule_flags import inputs, with_rule_flags
from cellassign_cli.errors import counted
from cellassign_cli.reporting.console import print_json, warn

if TYPE_CHECKING:
    from cellassign_cli.problem.instance import Instance
    from cellassign_cli.problem.review import Review
    from cellassign_cli.problem.rules import Rules


@with_rule_flags
def check(
    context: typer.Context,
    path: InstancePath,
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="PLAN",
            help="A plan: JSON, CSV, a workbook or a .part file. By default, today's.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the findings (.xlsx or .csv)."),
    ] = None,
    as_json: AsJson = False,
    report: Report = None,
    areas: Areas = None,
    switches: Switches = None,
    slack: Slack = None,
    *,
    rules: "Rules",
) -> None:
    """Score any plan and list the rules that it breaks, or audit today's.

    The audit lists scattered areas, strays, enclaves, split sites, cells outside their zone and
    overloads, and names each check that it could not make. The exit code is 0 for a feasible plan
    and 1 for one with violations. Findings that break no rule are only warnings.

    \b
    Example:
      cellassign check net.json -o audit.xlsx --report today.html
      cellassign check net.json plan.csv
      cellassign check net.json plan.xlsx --rules plan.xlsx --report plan.html
    """
    from cellassign_cli.commands.files import (
        Delivery,
        check_outputs,
        load_instance,
        under_rules,
        warn_of_coverage,
    )
    from cellassign_cli.formats.plan_documents import check_document
    from cellassign_cli.formats.plan_reader import read_assignment
    from cellassign_cli.formats.rules_file import recorded_rules
    from cellassign_cli.formats.tables.read.sheets import sheets_at
    from cellassign_cli.problem.review import Review
    from cellassign_cli.reporting.audit_summary import print_audit
    from cellassign_cli.reporting.deliverables import (
        check_areas,
        check_report,
        write_areas,
        write_report,
    )
    from cellassign_cli.reporting.summary import print_check

    check_outputs(inputs(context, path, plan), output, report, areas)
    if output:
        from cellassign_cli.reporting.deliverables.audit_table import check_audit_name, save_audit

        check_audit_name(output)
    if report:
        check_report(report)
    instance = under_rules(load_instance(path, switches, slack), rules)
    if areas:
        check_areas(instance, areas)
    if plan is None:
        review = Review.of_today(instance, rules)
        moves = 0
    else:
        sheets = sheets_at(str(plan))
        recorded = recorded_rules(sheets, str(plan))
        if recorded:
            _warn_of_other_rules(plan, recorded, rules)
        assignment = read_assignment(sheets, str(plan), instance, warn)
        review = Review.of_assignment(instance, assignment, rules)
        moves = _count_moves(instance, assignment)
        warn_of_coverage(instance)
        _warn_of_needless_moves(review)
    with Delivery() as delivery:
        if as_json:
            delivery.attempt(print_json, check_document(review, moves))
        elif review.audit:
            delivery.attempt(print_audit, review)
        else:
            delivery.attempt(print_check, review, moves)
        if output:
            delivery.attempt(save_audit, review, output)
        if report:
            delivery.attempt(write_report, review, report)
        if areas:
            delivery.attempt(write_areas, review, areas)
    if review.violations:
        raise typer.Exit(1)


def _warn_of_other_rules(plan: Path, recorded: "Rules", given: "Rules") -> None:
    """Name the rules of a plan's record that this check does not hold it to."""
    from cellassign_cli.formats.rules_file import rules_text

    others = {
        name: value for name, value in recorded.stated.items() if value != given.stated.get(name)
    }
    if others:
        warn(
            f"{plan} records rules that this check was not given: {rules_text(others)}; "
            f"add --rules {plan} to hold it to them"
        )


def _warn_of_needless_moves(review: "Review") -> None:
    """Whether a plan moves as few cells as it can is known only if none had to move."""
    from cellassign_cli.problem.scoring import rank
    from cellassign_cli.problem.today import evaluate_today

    instance = review.instance
    rules = review.rules
    if review.violations or not instance.current:
        return
    moves, held_moves, _ = rank(instance, review.switch, rules)
    if not (moves or (held_moves and instance.has_costs)):
        return
    what = counted(moves, "cell") if moves else counted(held_moves, "unmeasured cell")
    if len(instance.current) == instance.n and evaluate_today(instance, rules).feasible:
        under = "with --fewest-moves" if moves else "without --move-unmeasured"
        warn(f"the plan moves {what}, though no rule forces that; {under}, solve would move none")
    else:
        warn(f"the plan moves {what}; check cannot tell whether fewer would do")


def _count_moves(instance: "Instance", assignment: Mapping[str, str]) -> int:
    """By ids, so that a move to an unknown switch counts too. A cell that is left out does not."""
    moves = 0
    for cell, today in instance.current.items():
        if assignment.get(instance.cell_ids[cell], today) != today:
            moves += 1
    return moves
