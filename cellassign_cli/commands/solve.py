"""`cellassign solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cellassign_cli.commands.options import (
    Areas,
    AsJson,
    Assignments,
    InstancePath,
    Jobs,
    Report,
    Seed,
    Slack,
    Switches,
    parse_assignments,
    was_given,
)
from cellassign_cli.commands.rule_flags import inputs, with_rule_flags
from cellassign_cli.reporting.console import print_json, tell

if TYPE_CHECKING:
    from cellassign_cli.problem.rules import Rules


@with_rule_flags
def solve(
    context: typer.Context,
    path: InstancePath,
    algorithm: Annotated[
        str,
        typer.Option(
            "--algorithm",
            "-a",
            metavar="NAME",
            help="One of those listed below, or your own: FILE.py or MODULE:NAME. By default aco, "
            "or hybrid where aco would refuse a rule or the size.",
            show_default=False,
        ),
    ] = "aco",
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop with the best plan by then.")
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search for this long, restarting if need be."),
    ] = None,
    assignments: Assignments = None,
    jobs: Jobs = 1,
    bound: Annotated[
        bool, typer.Option("--bound", help="Add a lower bound and the certified gap.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the plan (.json, .csv, .xlsx, .geojson, .kml or .part).",
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the map (.png, .svg or .pdf).")
    ] = None,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each iteration's costs as CSV.")
    ] = None,
    as_json: AsJson = False,
    report: Report = None,
    areas: Areas = None,
    switches: Switches = None,
    slack: Slack = None,
    *,
    rules: "Rules",
) -> None:
    """Find a cheap, feasible plan for an instance.

    Ctrl-C ends the search and gives the best plan so far.

    \b
    Example:
      cellassign solve net.json --set beta=3 -o plan.json --plot map.png
      cellassign solve net.json -a hybrid --time-limit 10 -o plan.csv
      cellassign solve net.json -a hybrid --contiguous --report plan.html
      cellassign solve net.json --rules rules.yaml --split s3=s9 -o plan.xlsx
      cellassign solve net.graph -a hybrid --switches 8 -o plan.part
    """
    from cellassign_cli.commands.files import (
        Delivery,
        check_outputs,
        load_instance,
        under_rules,
        warn_of_coverage,
    )
    from cellassign_cli.commands.search import attended, search
    from cellassign_cli.formats.plan_documents import plan_document
    from cellassign_cli.formats.plan_file import save_trace
    from cellassign_cli.problem.review import Review
    from cellassign_cli.reporting.deliverables import (
        check_areas,
        check_report,
        write_areas,
        write_report,
    )
    from cellassign_cli.reporting.plan_outputs import check_plan_fits, check_plan_name, save_plan
    from cellassign_cli.reporting.summary import print_plan
    from cellassign_cli.solvers.own.diversion import prints_diverted
    from cellassign_cli.solvers.registry import canonical_name
    from cellassign_cli.solvers.run import default_algorithm

    name = canonical_name(algorithm)
    params = parse_assignments(assignments)
    check_outputs(inputs(context, path), output, trace, report, areas, plot=plot)
    if output:
        check_plan_name(output)
    if report:
        check_report(report)
    instance = under_rules(load_instance(path, switches, slack), rules)
    if output:
        check_plan_fits(instance, output)
    if areas:
        check_areas(instance, areas)
    why_hybrid = None
    if not was_given(context, "algorithm"):
        name, why_hybrid = default_algorithm(instance, rules)
    if why_hybrid and (params or as_json):
        tell(f"hybrid was chosen, as the colony {why_hybrid}")
    warn_of_coverage(instance)
    with attended() as interrupt:
        with prints_diverted():
            plan = search(
                name,
                instance,
                name,
                rules,
                seed=seed,
                params=params,
                time_limit=time_limit,
                budget=budget,
                jobs=jobs,
                bound=bound,
                interrupt=interrupt,
            )
        with Delivery() as delivery:
            if output:
                delivery.attempt(save_plan, plan, output)
            if trace:
                delivery.attempt(save_trace, plan, trace)
            if as_json:
                delivery.attempt(print_json, plan_document(plan))
            else:
                delivery.attempt(print_plan, plan, why_hybrid)
            if report:
                delivery.attempt(write_report, Review.of_plan(plan), report)
            if areas:
                delivery.attempt(write_areas, Review.of_plan(plan), areas)
            if plot:
                from cellassign_cli.reporting.plan_figure import save_plan_figure

                delivery.attempt(save_plan_figure, plan, plot)
