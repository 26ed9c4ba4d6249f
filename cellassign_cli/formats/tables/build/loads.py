"""Each cell's volume and further loads: from the cell list, traffic tables or the handovers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.build.amounts import read_periods
from cellassign_cli.formats.tables.build.repeats import (
    copied_rows,
    refuse_mixed_counters,
    subtotal_rows,
)
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.common.roles import is_amount, is_load, role_name
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.rows import MatchedTable
from cellassign_cli.problem.arrays import Floats, Ints


class _Source(NamedTuple):
    """A table, and the cell that each of its rows counts for; negative if it counts for none."""

    mapped: MappedTable
    cell: Ints


def read_loads(
    tables: Sequence[MatchedTable],
    cells: CellList,
    handovers: sparse.csr_array,
    options: Options,
    log: Log,
) -> dict[str, Floats]:
    """The 'volume' of every cell, and then its further loads. `tables` are those of `--volumes`.

    An area load is still the figure that each cell shows, and NaN where it shows none.
    """
    traffic = _without_copies([_usable_rows(table, options, log) for table in tables], log)
    cell_list = _Source(cells.mapped, np.arange(len(cells.ids), dtype=np.int32))

    def per_cell(role: str, default: float) -> Floats:
        sources = [rows for rows in traffic if role in rows.mapped] or [cell_list]
        values = _aggregated(sources, role, cells, options, log)
        if role_name(role) in options.area_loads and not np.isnan(values).all():
            return values
        return _filled(sources[0].mapped, role, values, cells, default, log)

    lacks_volume = not tables and "volume" not in cells.mapped
    if options.volume_from is None and lacks_volume:
        log.warn(
            cells.mapped.name,
            "no header is recognised as 'volume', so every cell has volume 1. If there is such a "
            f"column, name it with {cells.mapped.flag('volume', 'HEADER')}",
        )
        volume = np.ones(len(cells.ids))
    elif options.volume_from == "one":
        log.note(cells.mapped.name, "every cell has volume 1")
        volume = np.ones(len(cells.ids))
    elif options.volume_from == "handoffs":
        how = "a cell's volume is its handovers, in and out, with other listed cells"
        log.note(cells.mapped.name, how)
        volume = handovers.sum(axis=0) + handovers.sum(axis=1)
    else:
        volume = per_cell("volume", options.missing_volume or 0.0)
    load_roles = filter(is_load, cells.mapped.wanted.roles)
    return {"volume": volume} | {role_name(role): per_cell(role, 0.0) for role in load_roles}


def _usable_rows(matched: MatchedTable, options: Options, log: Log) -> _Source:
    """A traffic table without its subtotals."""
    mapped = matched.mapped
    role = next(role for role in mapped.wanted.roles if is_amount(role) and role in mapped)
    refuse_mixed_counters(matched, role)
    subtotals = subtotal_rows(matched, mapped.table.rough_numbers(mapped.column(role)))
    matched = matched.skipping(subtotals, "of subtotals", log)
    for rows, description in matched.unmatched(options.strict):
        log.warn(mapped.name, f"skipped {counted(rows.size, 'row')} {description}")
    return _Source(matched.mapped, matched.cells["cell"])


def _without_copies(traffic: list[_Source], log: Log) -> list[_Source]:
    tables = [mapped for mapped, _ in traffic if "volume" in mapped]
    if not tables:
        return traffic
    amounts = [mapped.table.rough_numbers(mapped.column("volume")) for mapped in tables]
    is_copy = dict(zip(tables, copied_rows(tables, "volume", amounts, log), strict=True))
    return [
        _Source(mapped, np.where(is_copy.get(mapped, False), -1, cell)) for mapped, cell in traffic
    ]


def _aggregated(
    sources: list[_Source], role: str, cells: CellList, options: Options, log: Log
) -> Floats:
    """One value for each cell from all its periods; NaN if it has none."""
    if role not in sources[0].mapped:
        return np.full(len(cells.ids), np.nan)
    frames = [_measurements(rows, role, options, log) for rows in sources]
    if len(frames) > 1 and options.aggregate is None:
        _refuse_overlap(frames, sources, role, cells)
    frame = pd.concat([own[["cell", "value"]] for own in frames], ignore_index=True)
    by_cell = frame.groupby("cell")["value"]
    how = options.aggregate or "peak"
    if by_cell.ngroups < len(frame):
        message = f"a cell's {role_name(role)} is the {how} of its values (see --aggregate)"
        log.note(sources[0].mapped.name, message)
    values = by_cell.agg("max" if how == "peak" else how)
    return values.reindex(range(len(cells.ids))).to_numpy(dtype=np.float64)


def _measurements(rows: _Source, role: str, options: Options, log: Log) -> pd.DataFrame:
    """A frame of `cell`, `period` and `value`, with a row for each value that is there."""
    mapped = rows.mapped
    table = mapped.table
    values = read_periods(mapped, role, options, log)
    period, row = np.nonzero(~np.isnan(values) & (rows.cell >= 0))
    frame = pd.DataFrame({"cell": rows.cell[row], "value": values[period, row]})
    if mapped.kind == "cells":
        return frame
    blank = np.flatnonzero(np.isnan(values).all(axis=0) & (rows.cell >= 0))
    if blank.size:
        skipped = f"{counted(blank.size, 'row')} with no {role_name(role)}"
        log.warn(table.name, f"skipped {skipped} ({table.row_list(blank)})")
    period_names = [""]
    if len(values) > 1:
        period_names = [table.headers[i] for i in mapped.column(role).indices[: len(values)]]
    elif mapped.row_columns("period"):
        labels = table.labels(Column.of(*mapped.row_columns("period")))
        period = labels.codes[row]
        period_names = labels.values
    frame = frame.assign(period=period)
    if role_name(role) in options.area_loads:  # each carrier shows the figure of the whole area
        frame = frame.groupby(["cell", "period"], as_index=False).max()
    else:
        frame = _with_parts_added(mapped, frame, row, options, log)
    return frame.assign(period=np.array(period_names, object)[frame["period"]])


def _with_parts_added(
    mapped: MappedTable, frame: pd.DataFrame, row: np.ndarray, options: Options, log: Log
) -> pd.DataFrame:
    """Rows for the carriers or services of one cell in one period add up."""
    table = mapped.table
    again = row[frame.duplicated(["cell", "period"]).to_numpy()]
    if not again.size:
        return frame
    if mapped.row_columns("part"):
        parts = Column.of(*mapped.row_columns("part"))
        with_part = frame.assign(part=table.labels(parts).codes[row])
        if not with_part.duplicated(["cell", "period", "part"]).any():
            part = quoted(mapped.header(parts))
            log.note(table.name, f"a cell's rows for each {part} are added up")
            return frame.groupby(["cell", "period"], as_index=False).sum()
    if mapped.row_columns("period") and options.aggregate is None:
        log.warn(
            table.name,
            f"a cell has several rows for one period ({table.row_list(again)}). If they are parts "
            "of its traffic, the peak of its rows is too low",
        )
    return frame


def _refuse_overlap(
    frames: list[pd.DataFrame], sources: list[_Source], role: str, cells: CellList
) -> None:
    """Two tables with a value for one cell could be two periods, or two parts of its traffic."""
    named = [
        frame.assign(table=rows.mapped.name) for frame, rows in zip(frames, sources, strict=True)
    ]
    once = pd.concat([frame.drop_duplicates(["cell", "period"]) for frame in named])
    repeats = once[once.duplicated(["cell", "period"])]
    if repeats.empty:
        return
    second = repeats.iloc[0]
    first = once[(once["cell"] == second["cell"]) & (once["period"] == second["period"])].iloc[0]
    when = f" in {second['period']}" if second["period"] else ""
    problem = (
        f"--volumes {first['table']} and {second['table']} both give a {role_name(role)} for "
        f"{quoted(cells.ids[second['cell']])}{when}"
    )
    answers = [
        Answer("--aggregate", "sum", meaning="they are parts that add up"),
        Answer("--aggregate", "peak", meaning="they are periods"),
    ]
    raise OpenQuestions(Question.in_one_line(problem, answers))


def _filled(
    mapped: MappedTable, role: str, values: Floats, cells: CellList, default: float, log: Log
) -> Floats:
    name = role_name(role)
    missing = [cells.ids[cell] for cell in np.flatnonzero(np.isnan(values)).tolist()]
    if len(missing) == len(values):
        other_way = ", or use --volume-from one|handoffs" if role == "volume" else ""
        raise InputError(
            f"{mapped.name} gives no cell a {name}; choose another column with "
            f"{mapped.flag(role, 'HEADER')}{other_way}"
        )
    if missing:
        hint = " (see --missing-volume)" if role == "volume" else ""
        log.warn(
            mapped.name,
            f"no {name} for {len(missing):,} of {counted(len(values), 'cell')} "
            f"({listing(missing, 3)}): took {default:g}{hint}",
        )
    return np.nan_to_num(values, nan=default)
