"""`cellassign configs`."""

from typing import Annotated

import typer

from cellassign_cli.experiments.reading.catalog import locate, shipped
from cellassign_cli.formats.text import read_text
from cellassign_cli.reporting.console import stdout_console


def configs(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A config to print.")] = None,
) -> None:
    """List the shipped experiment configs, or print one.

    `sweep` and `compare` run them by name.

    \b
    Example:
      cellassign configs
      cellassign configs beta > mine.yaml
    """
    if name is not None:
        typer.echo(read_text(locate(name)).encode(), nl=False)  # UTF-8 on every system
        return
    from cellassign_cli.formats.yaml_document import parse
    from cellassign_cli.reporting.study.grid import Grid, print_grid

    rows = []
    for stem, path in shipped().items():
        values = parse(read_text(path), path.name).values
        command = "tune" if "tune" in values else "compare" if "algorithms" in values else "sweep"
        rows.append([stem, command, values.get("description", "")])
    grid = Grid("Shipped configs", ["Name", "Command", "What it shows"], rows, text_columns=3)
    print_grid(grid, stdout_console())
