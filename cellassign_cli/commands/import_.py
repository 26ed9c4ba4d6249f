"""`cellassign import`."""

from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from cellassign_cli.commands.options import Limits, parse_assignments, parse_limits
from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.request import (
    Aggregate,
    DecimalMark,
    HandoffDays,
    Options,
    VolumeSource,
)


def _table(what: str) -> Any:
    return typer.Option(metavar="TABLE", help=what)


def _one_of(literal: Any, what: str) -> Any:
    words = get_args(literal)

    def parse(given: str) -> str:
        if given not in words:
            raise typer.BadParameter(f"{given!r} is not one of {', '.join(map(repr, words))}.")
        return given

    return typer.Option(metavar="|".join(words), parser=parse, help=what)


def _once(option: str, values: list[Any] | None) -> Any:
    """The value of an option that cannot add up. The last of two would win unnoticed."""
    if values and len(set(values)) > 1:
        raise InputError(f"{option} is given twice, as {values[0]} and {values[-1]}; keep one")
    return values[0] if values else None


def _named(option: str, items: list[str] | None) -> dict[str, list[str]]:
    """The different values that each name of a `NAME=VALUE` option is given."""
    found: dict[str, list[str]] = {}
    for item in dict.fromkeys(items or ()):
        for name, value in parse_assignments([item], option).items():
            found.setdefault(name, []).append(value)
    return found


def _load_headers(option: str, items: list[str] | None) -> dict[str, str]:
    """The header of each load. Several for one name are added up."""
    return {name: "+".join(headers) for name, headers in _named(option, items).items()}


def import_tables(
    cells: Annotated[list[str], _table("The cell list, a row for each cell.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The instance file to write.")],
    handoffs: Annotated[
        list[str] | None, _table("Handovers: from, to, count. Rows and tables add up.")
    ] = None,
    switches: Annotated[
        list[str] | None,
        _table(
            "The switches and their capacities, or an earlier instance (.json) to keep its own."
        ),
    ] = None,
    headroom: Annotated[
        list[float] | None,
        typer.Option(
            metavar="PERCENT",
            parser=lambda given: float(given.removesuffix("%")),
            help="In place of --switches: today's switches, each with its loads plus this much.",
        ),
    ] = None,
    zones: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE[#FIELD]",
            help="Give each cell a zone: its polygon in a GIS layer, or the area of the nearest "
            "cell in another layer's instance.",
        ),
    ] = None,
    volumes: Annotated[list[str] | None, _table("Traffic, by cell id or name. Repeatable.")] = None,
    volume_from: Annotated[
        list[str] | None,
        _one_of(VolumeSource, "In place of traffic: 1 for each cell, or its handovers in and out."),
    ] = None,
    aggregate: Annotated[
        list[str] | None,
        _one_of(Aggregate, "How a cell's periods become one value. [default: peak]"),
    ] = None,
    handoff_days: Annotated[
        list[str] | None,
        _one_of(HandoffDays, "Add the days up, or count each as the pair's median. [default: sum]"),
    ] = None,
    missing_volume: Annotated[
        list[float] | None,
        typer.Option(metavar="VOLUME", help="The volume of a cell that has none. [default: 0]"),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=HEADER", help="Say which column plays a role. Repeatable."),
    ] = None,
    per_distance: Annotated[
        list[float] | None,
        typer.Option(metavar="COST", help="Cabling cost per kilometre, or per unit of x and y."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse rows that name no listed cell.")
    ] = False,
    keep_first: Annotated[
        bool, typer.Option("--keep-first", help="Use the first row of an id whose rows disagree.")
    ] = False,
    encoding: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The code page of text that is not Unicode, e.g. gbk."),
    ] = None,
    decimal: Annotated[
        list[str] | None, _one_of(DecimalMark, "The decimal mark, where 1.234 or 1,234 is unclear.")
    ] = None,
    load: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="A further load, each cell's own. Repeatable."),
    ] = None,
    area_load: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER",
            help="A load for which each cell shows its whole area's figure, as with pages sent.",
        ),
    ] = None,
    limit: Limits = None,
    network: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MCC-MNC", help="This network's code, where tables hold several. Repeatable."
        ),
    ] = None,
    mapping: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Read the tables as this file says, and guess nothing."),
    ] = None,
    save_mapping: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write every choice made, as YAML, for --mapping."),
    ] = None,
) -> None:
    """Build an instance from a planner's spreadsheets.

    A TABLE is a CSV or TSV file, a workbook, or a gz or zip of those; book.xlsx#Sheet chooses a
    sheet. Columns are recognised by their headers and their values, and the mapping is printed
    with all that was skipped or filled in. Where the tables leave doubt, it asks: on a
    terminal as a numbered choice, and otherwise by stopping with the flags to choose from.

    \b
    Roles for --column:
      cells     cell name volume lat lon x y current group pin allowed zone
      handoffs  from to count
      volumes   cell name volume
      switches  switch capacity lat lon x y
    Also: volumes.cell=ECI (in one table), volume=#7 (by position),
    cell=eNodeB+CellId (joined by '-'), count=Intra+Inter (added up),
    "volume=Traffic *" (a column for each day), group= (no column).

    \b
    Example:
      cellassign import --cells cells.xlsx --handoffs handovers.csv \\
        --volumes traffic.csv --headroom 10 --column current=TAC -o network.json
    """
    from cellassign_cli.commands.asking import Asker, has_terminal
    from cellassign_cli.formats.atomic import check_writable, same_file
    from cellassign_cli.formats.instance_file import save
    from cellassign_cli.formats.tables.common.request import Request, all_loads
    from cellassign_cli.formats.tables.importer import import_network, input_paths, saved_mapping
    from cellassign_cli.formats.tables.mapping_file import read_mapping, write_mapping
    from cellassign_cli.reporting.import_summary import ProgressBar, print_import

    for name, values in _named("--limit", limit).items():
        _once(f"--limit {name}", values)
    area_loads = _load_headers("--area-load", area_load)
    request = Request(
        cells=tuple(cells),
        handoffs=tuple(handoffs or ()),
        volumes=tuple(volumes or ()),
        switches=tuple(switches or ()),
        zones=_once("--zones", zones),
        options=Options(
            headroom=_once("--headroom", headroom),
            volume_from=_once("--volume-from", volume_from),
            aggregate=_once("--aggregate", aggregate),
            handoff_days=_once("--handoff-days", handoff_days),
            missing_volume=_once("--missing-volume", missing_volume),
            per_distance=_once("--per-distance", per_distance),
            strict=strict,
            keep_first=keep_first,
            decimal=_once("--decimal", decimal),
            limits=parse_limits(limit),
            networks=tuple(network or ()),
            area_loads=tuple(area_loads),
        ),
        columns=tuple(column or ()),
        loads=all_loads(_load_headers("--load", load), area_loads),
        encoding=_once("--encoding", encoding),
        name=output.stem,
        saved=read_mapping(mapping) if mapping else None,
    )
    tables = input_paths(request)
    check_writable(output, [*tables, mapping] if mapping else tables)
    if save_mapping:
        check_writable(save_mapping, tables)
        if same_file(save_mapping, output):
            raise InputError(f"--save-mapping and --output are both {output}; give two files")

    asker = Asker()
    try:
        with ProgressBar() as bar:
            ask = bar.hidden_during(asker.ask) if has_terminal() else None
            imported = import_network(request, bar.advance, ask)
            bar.advance(f"writing {output}", 0)
            save(imported.instance, output)
        if save_mapping:
            write_mapping(saved_mapping(imported), save_mapping)
        print_import(imported.instance, imported.report, output, save_mapping)
    finally:
        asker.show_flags()
