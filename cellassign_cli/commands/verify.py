"""`cellassign verify`."""

from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands.options import AsJson
from cellassign_cli.errors import InputError
from cellassign_cli.reporting.console import print_json, warn


def verify(
    before: Annotated[
        Path, typer.Argument(metavar="BEFORE", help="The instance that the plan was made for.")
    ],
    after: Annotated[
        Path, typer.Argument(metavar="AFTER", help="The same network, imported after the cut-over.")
    ],
    plan: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN", help="The plan: JSON, CSV or a workbook."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the result as a workbook (.xlsx).")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show that a plan was carried out, and what it saved.

    It lists the moves that are done, outstanding or unplanned, and the cells that are new or gone.
    The saving achieved is counted on AFTER's handovers alone, so a change in traffic is no saving
    or loss. Without a plan it lists what changed. The exit code is 1 if moves are outstanding.

    \b
    Example:
      cellassign verify march.json april.json --plan plan.xlsx -o verified.xlsx
    """
    from cellassign_cli.commands.files import Delivery, check_outputs
    from cellassign_cli.formats import verification
    from cellassign_cli.formats.atomic import write_bytes
    from cellassign_cli.formats.instance_file import load
    from cellassign_cli.reporting.verification import print_verification, verification_workbook

    if output and output.suffix.lower() != ".xlsx":
        raise InputError(f"{output}: the name of this file must end in .xlsx")
    check_outputs([before, after, plan] if plan else [before, after], output)
    result = verification.verify(load(before), load(after), plan, warn)
    with Delivery() as delivery:
        if as_json:
            delivery.attempt(print_json, verification.verification_document(result))
        else:
            delivery.attempt(print_verification, result)
        if output:
            delivery.attempt(write_bytes, output, verification_workbook(result))
    if result.outstanding:
        raise typer.Exit(1)
