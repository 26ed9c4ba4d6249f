"""`import_tables`: the import of `cellassign import`, for Python programs."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import check_writable
from cellassign_cli.formats.tables.common.request import (
    Aggregate,
    DecimalMark,
    HandoffDays,
    Options,
    Request,
    Source,
    VolumeSource,
    all_loads,
)
from cellassign_cli.formats.tables.importer import import_network, input_paths, saved_mapping
from cellassign_cli.formats.tables.mapping_file import read_mapping, write_mapping
from cellassign_cli.paths import user_path
from cellassign_cli.problem.instance import Instance

Table = str | os.PathLike[str] | pd.DataFrame
Tables = Table | Sequence[Table]


def import_tables(
    cells: Tables,
    handoffs: Tables | None = None,
    *,
    switches: Tables | Instance | None = None,
    volumes: Tables | None = None,
    zones: str | os.PathLike[str] | None = None,
    headroom: float | None = None,
    volume_from: VolumeSource | None = None,
    aggregate: Aggregate | None = None,
    handoff_days: HandoffDays | None = None,
    missing_volume: float | None = None,
    columns: Mapping[str, str | None] | Iterable[str] = (),
    loads: Mapping[str, str] | None = None,
    area_loads: Mapping[str, str] | None = None,
    limits: Mapping[str, float] | None = None,
    networks: Iterable[str] = (),
    per_distance: float | None = None,
    strict: bool = False,
    keep_first: bool = False,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    mapping: str | Path | None = None,
    save_mapping: str | Path | None = None,
    name: str = "network",
    warn: Callable[[str], None] | None = None,
) -> Instance:
    """Build an instance from tables, as `cellassign import` does.

    A table is a data frame, a path or `"book.xlsx#Sheet"`; a list of them is read as one.
    Columns are recognised by their headers, and the plain names below always serve. Messages name
    the command's flags, such as `--volume-from` for `volume_from`.

    Args:
        cells: A row for each cell: `cell`, and any of `volume`, `current`, `x` and `y`, `lat` and
            `lon`, `group`, `pin`, `allowed` and, if `columns` names it, `zone`.
        handoffs: A row for each directed pair of cells: `from`, `to` and `count`.
        switches: A row for each switch: `switch` and `capacity`, and perhaps its position. Or
            an earlier instance, or the path of one, whose switches and limits are kept.
        volumes: A row for each cell, or each cell and period: `cell` and `volume`.
        zones: A layer of polygons, as `FILE` or `FILE#FIELD`, or the file of another radio layer's
            instance. It gives each cell a zone.
        headroom: In place of `switches`: take those that the cells have today, and let each carry
            so many percent more than it does.
        volume_from: In place of volumes: 1 for each cell, or the sum of its handoffs.
        aggregate: How a cell's periods become one value. By default it is the peak.
        handoff_days: How a pair's days become one count: their `sum`, which is the default, or its
            `typical` day, the median, times the number of days.
        missing_volume: The volume of a cell that has none. By default it is 0.
        columns: The header for a role, where there is doubt: `{"current": "TAC"}` or
            `["current=TAC"]`. A header of None means that no column has the role.
        loads: The name and header of each further load, such as `{"paging": "Pages"}`.
        area_loads: The same, for columns in which each cell shows the figure of its whole area.
        limits: One limit on every switch, by the name of a load or `cells`.
        networks: This network's codes, as `MCC-MNC`, or its operator's name in the cell list,
            where the tables hold several networks.
        per_distance: The cabling cost per kilometre, or per unit of `x` and `y`.
        strict: Whether to refuse a row that names no listed cell, instead of skipping it.
        keep_first: Whether to use the first of an id's rows where they disagree, instead of
            stopping.
        encoding: The code page of text files that are not plainly Unicode.
        decimal: The decimal mark, where a table does not show it.
        mapping: A file of saved choices, to follow in place of guessing.
        save_mapping: A file to which to write this import's choices.
        name: The name of the instance.
        warn: Called with a note on each thing that is skipped or filled in. Without it, each
            note is a Python warning.

    Returns:
        The instance.

    Raises:
        InputError: A table cannot be read, or leaves a doubt. The message lists the choices.
    """
    if isinstance(columns, Mapping):
        columns = [f"{role}={header or ''}" for role, header in columns.items()]
    request = Request(
        cells=_sources(cells, "cells"),
        handoffs=_sources(handoffs, "handoffs"),
        volumes=_sources(volumes, "volumes"),
        switches=() if isinstance(switches, Instance) else _sources(switches, "switches"),
        earlier=switches if isinstance(switches, Instance) else None,
        zones=None if zones is None else os.fspath(zones),
        options=Options(
            headroom=headroom,
            volume_from=volume_from,
            aggregate=aggregate,
            handoff_days=handoff_days,
            missing_volume=missing_volume,
            per_distance=per_distance,
            strict=strict,
            keep_first=keep_first,
            decimal=decimal,
            limits=dict(limits or {}),
            networks=_words(networks),
            area_loads=tuple(area_loads or ()),
        ),
        columns=_words(columns),
        loads=all_loads(loads or {}, area_loads or {}),
        encoding=encoding,
        name=name,
        saved=read_mapping(user_path(mapping)) if mapping else None,
    )
    if save_mapping:
        check_writable(user_path(save_mapping), input_paths(request))
    imported = import_network(request)
    if save_mapping:
        write_mapping(saved_mapping(imported), user_path(save_mapping))
    for warning in imported.report.warnings:
        if warn:
            warn(warning)
        else:
            warnings.warn(warning, stacklevel=2)
    return imported.instance


def _sources(given: Tables | None, kind: str) -> tuple[Source, ...]:
    if given is None:
        return ()
    sources: list[Source] = []
    for table in given if isinstance(given, list | tuple) else [given]:
        if isinstance(table, pd.DataFrame):
            sources.append(table)
        elif isinstance(table, str | os.PathLike):
            sources.append(os.fspath(table))
        else:
            raise InputError(f"{kind} takes a path or a data frame, not {type(table).__name__}")
    return tuple(sources)


def _words(given: Iterable[str]) -> tuple[str, ...]:
    """One string is one word, and not its letters."""
    return (given,) if isinstance(given, str) else tuple(given)
