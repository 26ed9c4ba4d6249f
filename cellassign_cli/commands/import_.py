"""`cellassign import`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cellassign_cli.formats.tables.request import Aggregate, DecimalMark, Request, VolumeSource


def _table(what: str) -> Any:
    return typer.Option(metavar="TABLE", help=what)


def import_tables(
    cells: Annotated[str, _table("The cell list, a row for each cell.")],
    handoffs: Annotated[str, _table("Handovers: from, to, count. Rows of one pair add up.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The instance file to write.")],
    switches: Annotated[str | None, _table("The switches and their capacities.")] = None,
    headroom: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT",
            parser=lambda given: float(given.removesuffix("%")),
            help="In place of --switches: today's switches, each with its load plus this much.",
        ),
    ] = None,
    volumes: Annotated[str | None, _table("Traffic, by cell id or name.")] = None,
    volume_from: Annotated[
        VolumeSource | None,
        typer.Option(help="In place of traffic: 1 for each cell, or its handovers in and out."),
    ] = None,
    aggregate: Annotated[
        Aggregate, typer.Option(help="How a cell's rows in --volumes become one volume.")
    ] = "peak",
    missing_volume: Annotated[
        float, typer.Option(metavar="VOLUME", help="The volume of a cell that has none.")
    ] = 0.0,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=HEADER", help="Say which column plays a role. Repeatable."),
    ] = None,
    per_distance: Annotated[
        float | None,
        typer.Option(metavar="COST", help="Cabling cost per kilometre, or per unit of x and y."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse rows that name no listed cell.")
    ] = False,
    keep_first: Annotated[
        bool, typer.Option("--keep-first", help="Use the first row of an id whose rows disagree.")
    ] = False,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The code page of text that is not Unicode, e.g. gbk."),
    ] = None,
    decimal: Annotated[
        DecimalMark | None, typer.Option(help="The decimal mark, where 1.234 or 1,234 is unclear.")
    ] = None,
) -> None:
    """Build an instance from a planner's spreadsheets.

    A TABLE is a CSV, TSV or xlsx file; book.xlsx#Sheet chooses a sheet. Common headers are
    recognised, and the mapping is printed with all that was skipped or filled in.

    \b
    Roles for --column:
      cells     cell name volume lat lon x y current group pin allowed
      handoffs  from to count
      volumes   cell name volume
      switches  switch capacity lat lon x y
    Also: volumes.cell=ECI (in one table), volume=#7 (by position),
    cell=eNodeB+CellId (two columns joined by '-'), group= (no column).

    \b
    Example:
      cellassign import --cells cells.xlsx --handoffs handovers.csv \\
        --volumes traffic.csv --headroom 10 --column current=TAC -o network.json
    """
    from cellassign_cli.formats.atomic import check_writable
    from cellassign_cli.formats.instance_file import save
    from cellassign_cli.formats.tables.build import import_instance
    from cellassign_cli.formats.tables.opening import split_sheet
    from cellassign_cli.reporting.import_summary import print_import

    request = Request(
        cells=cells,
        handoffs=handoffs,
        switches=switches,
        headroom=headroom,
        volumes=volumes,
        volume_from=volume_from,
        aggregate=aggregate,
        missing_volume=missing_volume,
        columns=tuple(column or ()),
        per_distance=per_distance,
        strict=strict,
        keep_first=keep_first,
        encoding=encoding,
        decimal=decimal,
        name=output.stem,
    )
    tables = filter(None, (cells, handoffs, switches, volumes))
    check_writable(output, [split_sheet(table)[0] for table in tables])
    instance, report = import_instance(request)
    save(instance, output)
    print_import(instance, report, output)
