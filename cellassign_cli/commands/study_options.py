"""The options that `sweep` and `compare` share."""

from pathlib import Path
from typing import Annotated

import typer

CLOSING_TABLES = ("best_known", "best_known_gap", "ranks", "overall", "findings")

ConfigName = Annotated[
    str,
    typer.Argument(metavar="CONFIG", help="A YAML file, or a name from `cellassign configs`."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="DIR", help="The results folder. [default: results/NAME]"),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", min=1, metavar="N", help="Worker processes. [default: one per core]"
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler instead."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key of the config, as in instances.count=2."
    ),
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Only say how many runs there are and how many are done.")
]
