"""`cellassign solve`."""

from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import (
    AsJson,
    Assignments,
    Contiguous,
    InstancePath,
    Jobs,
    Limits,
    Report,
    Seed,
    Slack,
    Switches,
    parse_assignments,
    parse_limits,
)
from cellassign_cli.reporting.console import print_json


def solve(
    path: InstancePath,
    algorithm: Annotated[
        str,
        typer.Option(
            "--algorithm",
            "-a",
            metavar="NAME",
            help="One of those listed below, or your own: FILE.py or MODULE:NAME.",
        ),
    ] = "aco",
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop with the best plan by then.")
    ] = None,
    assignments: Assignments = None,
    jobs: Jobs = 1,
    bound: Annotated[
        bool, typer.Option("--bound", help="Add a lower bound and the certified gap.")
    ] = False,
    max_moves: Annotated[
        int | None,
        typer.Option(metavar="K", help="Move at most K cells off today's switch (hybrid, opt)."),
    ] = None,
    move_cost: Annotated[
        float, typer.Option(metavar="C", help="The price of moving one cell.")
    ] = 0.0,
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
    contiguous: Contiguous = False,
    limits: Limits = None,
    switches: Switches = None,
    slack: Slack = None,
) -> None:
    """Find a cheap, feasible plan for an instance.

    Ctrl-C ends the search and gives the best plan so far.

    \b
    Example:
      cellassign solve net.json --set beta=3 -o plan.json --plot map.png
      cellassign solve net.json -a hybrid --time-limit 10 -o plan.csv
      cellassign solve net.json -a hybrid --contiguous --report plan.html
      cellassign solve net.graph -a hybrid --switches 8 -o plan.part
    """
    from cellassign_cli.commands.files import Delivery, check_outputs, load_instance
    from cellassign_cli.commands.search import attended, search
    from cellassign_cli.formats.plan_file import plan_document, save_trace
    from cellassign_cli.reporting.deliverables import check_report, save_report
    from cellassign_cli.reporting.plan_outputs import check_plan_fits, check_plan_name, save_plan
    from cellassign_cli.reporting.summary import print_plan
    from cellassign_cli.solvers.own.diversion import prints_diverted
    from cellassign_cli.solvers.registry import canonical_name

    name = canonical_name(algorithm)
    params = parse_assignments(assignments)
    check_outputs([path], output, trace, report, plot=plot)
    if output:
        check_plan_name(output)
    if report:
        check_report(report)
    instance = load_instance(path, parse_limits(limits), switches, slack)
    if output:
        check_plan_fits(instance, output)
    with attended() as interrupt:
        with prints_diverted():
            plan = search(
                name,
                instance,
                name,
                seed=seed,
                params=params,
                time_limit=time_limit,
                jobs=jobs,
                bound=bound,
                max_moves=max_moves,
                move_cost=move_cost,
                contiguous=contiguous,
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
                delivery.attempt(print_plan, plan)
            if report:
                delivery.attempt(save_report, instance, plan.switch_index, report, plan=plan)
            if plot:
                from cellassign_cli.reporting.plan_figure import save_plan_figure

                delivery.attempt(save_plan_figure, plan, plot)
