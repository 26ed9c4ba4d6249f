"""`cellassign generate`."""

from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import Assignments, Seed, parse_assignments
from cellassign_cli.errors import counted
from cellassign_cli.formats.atomic import check_writable
from cellassign_cli.reporting.console import tell


def generate(
    *,
    cells: Annotated[int, typer.Option(metavar="N", help="The number of cells.")],
    switches: Annotated[int, typer.Option(metavar="M", help="The number of switches.")],
    scheme: Annotated[
        str, typer.Option(metavar="gamma|uniform", help="Section 5.2 or 5.1 of the paper.")
    ] = "gamma",
    seed: Seed = 0,
    assignments: Assignments = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The instance file to write.")
    ],
) -> None:
    """Draw a random, feasible instance on a hexagonal grid.

    \b
    Example:
      cellassign generate --cells 200 --switches 10 --seed 1 -o net.json
    """
    from cellassign_cli.formats.instance_file import save
    from cellassign_cli.problem import generators

    given = {"scheme": scheme, **parse_assignments(assignments)}
    options = generators.GeneratorOptions.parse(given, "the generator")
    check_writable(output)
    save(generators.generate(cells, switches, seed=seed, **options.model_dump()), output)
    tell(f"wrote {output}: {counted(cells, 'cell')}, {counted(switches, 'switch')}")
