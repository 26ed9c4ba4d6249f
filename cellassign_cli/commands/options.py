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
Floors = Annotated[
    list[str] | None,
    typer.Option(
        "--floor",
        metavar="NAME=VALUE",
        help="The least of 'volume', 'cells' or a load on each switch; repeatable.",
    ),
]
Splits = Annotated[
    list[str] | None,
    typer.Option(
        "--split",
        metavar="ID",
        help="Add a switch ID-2, and share ID's cells between the two; repeatable.",
    ),
]
Retired = Annotated[
    list[str] | None,
    typer.Option(
        "--retire", metavar="ID", help="Remove a switch, whose cells must move; repeatable."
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
Contiguous = Annotated[
    bool, typer.Option("--contiguous", help="Keep each switch's area whole: no new islands.")
]
Mend = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="With --contiguous: today's strays of at most N cells must join an area they touch.",
    ),
]
MoveUnmeasured = Annotated[
    bool,
    typer.Option(
        "--move-unmeasured", help="Let cells move whose handovers are not fully measured."
    ),
]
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
    return _parse_amounts(items, "--limit", none=math.inf)


def parse_floors(items: list[str] | None) -> dict[str, float]:
    """Turn repeated `--floor NAME=VALUE` options into what `Instance.with_floors` takes."""
    return _parse_amounts(items, "--floor", none=0.0)


def _parse_amounts(items: list[str] | None, option: str, none: float) -> dict[str, float]:
    amounts = {}
    for name, text in parse_assignments(items, option, "NAME").items():
        try:
            amounts[name] = none if text.lower() == "none" else float(text)
        except ValueError:
            amounts[name] = math.nan
        if not amounts[name] >= 0:
            raise InputError(f"{option} {name} takes a number from 0, or 'none', not {text!r}")
    return amounts
