"""Options that several commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.errors import InputError

InstancePath = Annotated[
    Path,
    typer.Argument(
        metavar="INSTANCE",
        help="An instance file, a handover, .don or .dat file, or a METIS graph.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a parameter listed below; repeatable."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Limits = Annotated[
    list[str] | None,
    typer.Option(
        "--limit",
        metavar="NAME=VALUE",
        help="The most of a load, or of 'cells', on each switch; repeatable.",
    ),
]
Switches = Annotated[
    int | None, typer.Option(metavar="K", help="The number of parts, for a METIS graph.")
]
Slack = Annotated[
    float | None,
    typer.Option(metavar="PERCENT", help="A METIS graph's spare capacity.  [default: 3]"),
]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write an interactive map (.html).")
]
Jobs = Annotated[int, typer.Option(metavar="N", help="The cores that may be used.")]
Areas = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the outline of each area (.geojson or .kml)."),
]


def parse_assignments(
    items: list[str] | None, option: str = "--set", key: str = "KEY"
) -> dict[str, str]:
    """Turn repeated `KEY=VALUE` options into a mapping. The last value of a key wins."""
    values = {}
    for item in items or ():
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{option} takes {key}=VALUE, not {item!r}")
        values[name.strip()] = value.strip()
    return values


def parse_limits(items: list[str] | None) -> dict[str, float]:
    """Turn repeated `--limit NAME=VALUE` options into what `Instance.with_limits` takes."""
    from cellassign_cli.problem.rules import read_rule  # slow to import

    limits = read_rule("limits", parse_assignments(items, "--limit", "NAME"))
    return {name: math.inf if most is None else most for name, most in limits.items()}


def was_given(context: typer.Context, name: str) -> bool:
    """Whether the command line has this option, even with its default value."""
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"
