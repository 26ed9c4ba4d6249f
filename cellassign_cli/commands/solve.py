"""`cellassign solve`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import (
    Areas,
    AsJson,
    Assignments,
    Contiguous,
    Floors,
    InstancePath,
    Jobs,
    Limits,
    Mend,
    MoveUnmeasured,
    Report,
    Retired,
    Seed,
    Slack,
    Splits,
    Switches,
    parse_assignments,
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
    budget: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search for this long, restarting if need be."),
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
    fewest_moves: Annotated[
        bool,
        typer.Option("--fewest-moves", help="Move as few cells as the rules allow (hybrid, opt)."),
    ] = False,
    move_unmeasured: MoveUnmeasured = False,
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
    contiguous: Contiguous = False,
    mend: Mend = None,
    limits: Limits = None,
    floors: Floors = None,
    splits: Splits = None,
    retired: Retired = None,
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
      cellassign solve net.json -a hybrid --split s3 --fewest-moves -o plan.xlsx
      cellassign solve net.graph -a hybrid --switches 8 -o plan.part
    """
    from cellassign_cli.commands.files import (
        Delivery,
        change_switches,
        check_outputs,
        load_instance,
        warn_of_coverage,
    )
    from cellassign_cli.commands.search import attended, search
    from cellassign_cli.formats.plan_documents import plan_document
    from cellassign_cli.formats.plan_file import save_trace
    from cellassign_cli.problem.review import Review
    from cellassign_cli.problem.rules import Rules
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

    name = canonical_name(algorithm)
    params = parse_assignments(assignments)
    rules = Rules(
        max_moves=max_moves,
        move_cost=move_cost,
        contiguous=contiguous,
        move_unmeasured=move_unmeasured,
        fewest_moves=fewest_moves,
        mend=mend,
    )
    check_outputs([path], output, trace, report, areas, plot=plot)
    if output:
        check_plan_name(output)
    if report:
        check_report(report)
    instance = load_instance(path, switches, slack)
    instance = change_switches(
        instance, limits=limits, floors=floors, retired=retired, splits=splits
    )
    if output:
        check_plan_fits(instance, output)
    if areas:
        check_areas(instance, areas)
    warn_of_coverage(instance)
    with attended() as interrupt:
        with prints_diverted():
            plan = search(
                name,
                instance,
                name,
                seed=seed,
                params=params,
                time_limit=time_limit,
                budget=budget,
                jobs=jobs,
                bound=bound,
                interrupt=interrupt,
                **asdict(rules),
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
                delivery.attempt(write_report, Review.of_plan(plan), report)
            if areas:
                delivery.attempt(write_areas, Review.of_plan(plan), areas)
            if plot:
                from cellassign_cli.reporting.plan_figure import save_plan_figure

                delivery.attempt(save_plan_figure, plan, plot)
