"""The flags of the rules, which `solve`, `savings` and `check` share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from cellassign_cli.commands.options import parse_assignments, was_given
from cellassign_cli.reporting.console import warn

BY_LOAD = "NAME=VALUE"
RULES_FILE = "cellassign.rules_file"  # in the context's `meta`, as no output may replace that file


class Flag(NamedTuple):
    """One rule on the command line. `problem/rules.py` reads its value."""

    spelling: str
    type: Any
    default: Any
    help: str
    metavar: str | None = None


FLAGS = {
    "contiguous": Flag(
        "--contiguous/--no-contiguous", bool, False, "Keep each area whole: no new islands."
    ),
    "mend": Flag(
        "--mend", str | None, None, "With --contiguous: leave no stray of up to N cells.", "N"
    ),
    "max_moves": Flag(
        "--max-moves", str | None, None, "Move at most K cells off today's switch.", "K"
    ),
    "fewest_moves": Flag(
        "--fewest-moves/--no-fewest-moves", bool, False, "Move as few cells as the rules allow."
    ),
    "move_cost": Flag("--move-cost", float, 0.0, "The price of moving one cell.", "C"),
    "move_unmeasured": Flag(
        "--move-unmeasured/--no-move-unmeasured",
        bool,
        False,
        "Let cells move whose handovers are not fully measured.",
    ),
    "limits": Flag(
        "--limit",
        list[str] | None,
        None,
        "The most of a load, 'cells' or 'sites' on each switch; repeatable.",
        BY_LOAD,
    ),
    "floors": Flag(
        "--floor",
        list[str] | None,
        None,
        "The least of a load, 'volume', 'cells' or 'sites' on each switch; repeatable.",
        BY_LOAD,
    ),
    "retire": Flag(
        "--retire",
        list[str] | None,
        None,
        "Remove a switch, whose cells must move; repeatable.",
        "ID",
    ),
    "keep": Flag(
        "--keep", list[str] | None, None, "Let no cell enter or leave this area; repeatable.", "ID"
    ),
    "within_zones": Flag(
        "--within-zones/--no-within-zones", bool, False, "Keep each cell in an area of its zone."
    ),
    "split": Flag(
        "--split",
        list[str] | None,
        None,
        "Share ID's cells with a new switch, called NEW or else ID-2; repeatable.",
        "ID[=NEW]",
    ),
}

_RulesFile = Annotated[
    Path | None,
    typer.Option(
        "--rules",
        metavar="FILE",
        help="Take the rules from YAML, or from a plan (.json or .xlsx). A flag overrides them.",
    ),
]


def with_rule_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command with `--rules` and every flag above, in place of its parameter `rules`.

    Its first parameter must be the context. An error about a rule from a file names the line.
    """

    @wraps(command)
    def run(context: typer.Context, rules_file: Path | None, **parameters: Any) -> None:
        from cellassign_cli.formats.rules_file import GivenRules  # slow to import

        values = {name: parameters.pop(name) for name in FLAGS}
        context.meta[RULES_FILE] = rules_file
        flags = {name: _value(name, values[name]) for name in FLAGS if was_given(context, name)}
        given = GivenRules(rules_file, flags)
        for warning in given.warnings:
            warn(warning)
        with given.located():
            command(context, rules=given.rules, **parameters)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "rules"]
    added = [_parameter("rules_file", _RulesFile, None)]
    for name, flag in FLAGS.items():
        option = typer.Option(
            flag.spelling, metavar=flag.metavar, help=flag.help, show_default=False
        )
        added.append(_parameter(name, Annotated[flag.type, option], flag.default))
    run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
    return run


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _value(name: str, value: Any) -> Any:
    flag = FLAGS[name]
    return parse_assignments(value, flag.spelling, "NAME") if flag.metavar == BY_LOAD else value


def inputs(context: typer.Context, *paths: Path | None) -> list[Path]:
    """The files that a command reads: those of `paths` that it has, and its file of rules."""
    return [path for path in (*paths, context.meta[RULES_FILE]) if path]
