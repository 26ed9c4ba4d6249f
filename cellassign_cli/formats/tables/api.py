"""`import_tables`: the import of `cellassign import`, for Python programs."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import check_writable
from cellassign_cli.formats.tables.common.options import (
    Aggregate,
    DecimalMark,
    Options,
    VolumeSource,
)
from cellassign_cli.formats.tables.common.request import Request, Source, all_loads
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
    switches: Tables | None = None,
    volumes: Tables | None = None,
    headroom: float | None = None,
    volume_from: VolumeSource | None = None,
    aggregate: Aggregate | None = None,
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
    """Build an instance from a planner's tables, as `cellassign import` does.

    A table is a path, `"book.xlsx#Sheet"` or a data frame. Each keyword is the flag of that name;
    `columns` is `{"current": "TAC"}` or `["current=TAC"]`. What the command would ask is raised as
    an `InputError`. `warn` hears of all that is skipped or filled in; without it, each is a Python
    warning.
    """
    if isinstance(columns, Mapping):
        columns = [f"{role}={header or ''}" for role, header in columns.items()]
    request = Request(
        cells=_sources(cells, "cells"),
        handoffs=_sources(handoffs, "handoffs"),
        volumes=_sources(volumes, "volumes"),
        switches=_sources(switches, "switches"),
        options=Options(
            headroom=headroom,
            volume_from=volume_from,
            aggregate=aggregate,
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
