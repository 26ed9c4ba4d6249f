"""`cellassign savings`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cellassign_cli.commands.options import (
    AsJson,
    InstancePath,
    Jobs,
    Seed,
)
from cellassign_cli.commands.rule_flags import inputs, with_rule_flags
from cellassign_cli.errors import InputError
from cellassign_cli.reporting.console import print_json, warn

if TYPE_CHECKING:
    from cellassign_cli.problem.rules import Rules


@with_rule_flags
def savings(
    context: typer.Context,
    path: InstancePath,
    moves: Annotated[
        str | None,
        typer.Option(
            metavar="K,K,...",
            help="The limits to try; 'all' is no limit. By default 0, round numbers up to what "
            "the best plan moves, and all.",
        ),
    ] = None,
    algorithm: Annotated[
        str,
        typer.Option("--algorithm", "-a", metavar="NAME", help="hybrid, opt or your own FILE.py."),
    ] = "hybrid",
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time for each limit.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the curve (.csv or .json)."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curve (.png, .svg or .pdf).")
    ] = None,
    as_json: AsJson = False,
    jobs: Jobs = 1,
    *,
    rules: "Rules",
) -> None:
    """Show how cost falls as more cells may move.

    The instance's cells need a `current` switch.

    \b
    Example:
      cellassign savings net.json --moves 0,5,10,20 --plot curve.png
    """
    from cellassign_cli.commands.files import (
        Delivery,
        check_outputs,
        load_instance,
        under_rules,
        warn_of_coverage,
    )
    from cellassign_cli.commands.search import attended, search
    from cellassign_cli.formats.curve_file import curve_document, save_curve
    from cellassign_cli.formats.plan_file import result_format
    from cellassign_cli.reporting.curve_summary import print_curve
    from cellassign_cli.solvers.own.diversion import prints_diverted
    from cellassign_cli.solvers.savings import CurveSearch

    allowed = None if moves is None else _parse_moves(moves)
    check_outputs(inputs(context, path), output, plot=plot)
    if output:
        result_format(output)
    instance = under_rules(load_instance(path), rules)
    warn_of_coverage(instance)
    if rules.fewest_moves:
        warn("the rule fewest_moves is left out, as the curve varies the number of moves")
    with attended() as interrupt, Delivery() as delivery:
        with prints_diverted():
            curve = CurveSearch(
                instance,
                algorithm,
                rules,
                interrupt,
                search,
                seed=seed,
                time_limit=time_limit,
                jobs=jobs,
            )
            points = curve.run(allowed)
        if output:
            delivery.attempt(save_curve, instance, points, output, curve.rules)
        if as_json:
            delivery.attempt(print_json, curve_document(instance, points, curve.rules))
        else:
            delivery.attempt(print_curve, instance, points)
        if plot:
            from cellassign_cli.reporting.curve_figure import save_curve_figure

            delivery.attempt(save_curve_figure, instance, points, plot)
        curve.raise_if_planless()


def _parse_moves(text: str) -> list[int | None]:
    words = text.lower().replace(",", " ").split()
    if not words or not all(re.fullmatch(r"\d{1,9}|all", word) for word in words):
        raise InputError(f"--moves takes whole numbers from 0, such as 0,5,10,all, not {text!r}")
    return [None if word == "all" else int(word) for word in words]
