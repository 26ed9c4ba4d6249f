"""`cellassign solve`."""

from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import (
    AsJson,
    Assignments,
    InstancePath,
    Seed,
    parse_assignments,
)
from cellassign_cli.reporting.console import print_json


def solve(
    path: InstancePath,
    algorithm: Annotated[
        str, typer.Option("--algorithm", "-a", metavar="NAME", help="One of those listed below.")
    ] = "aco",
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop with the best plan by then.")
    ] = None,
    assignments: Assignments = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="The cores that may be used.")] = 1,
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
        typer.Option("--output", "-o", metavar="FILE", help="Write the plan (.json or .csv)."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the map (.png, .svg or .pdf).")
    ] = None,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each iteration's costs as CSV.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find a cheap, feasible plan for an instance.

    Ctrl-C ends the search and gives the best plan so far.

    \b
    Example:
      cellassign solve net.json --set beta=3 -o plan.json --plot map.png
      cellassign solve net.json -a hybrid --time-limit 10 -o plan.csv
    """
    from cellassign_cli.commands.files import Delivery, check_outputs, load_instance
    from cellassign_cli.commands.search import attended, search
    from cellassign_cli.formats.plan_file import plan_document, save_plan, save_trace
    from cellassign_cli.reporting.summary import print_plan
    from cellassign_cli.solvers.registry import canonical_name

    name, params = canonical_name(algorithm), parse_assignments(assignments)
    check_outputs(path, output, plot, trace)
    instance = load_instance(path)
    with attended() as interrupt:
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
            if plot:
                from cellassign_cli.reporting.plan_figure import save_plan_figure

                delivery.attempt(save_plan_figure, plan, plot)
