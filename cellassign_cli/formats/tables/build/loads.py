"""Each cell's volume and further loads: from the cell list, traffic tables or the handovers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.build.amounts import read_periods
from cellassign_cli.formats.tables.build.busy_hour import busy_hour, busy_hour_loads, warn_of_peaks
from cellassign_cli.formats.tables.build.repeats import (
    copied_rows,
    refuse_mixed_counters,
    subtotal_rows,
)
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.periods import moment
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.common.roles import is_amount, is_load, role_name
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.rows import MatchedTable
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Floats, Ints

_UNDATED = 0  # the number of the period of a row that states none


class _Source(NamedTuple):
    """A table, and the cell that each of its rows counts for; negative if it counts for none."""

    mapped: MappedTable
    cell: Ints


def read_loads(
    tables: Sequence[MatchedTable],
    cells: CellList,
    today: Coded[str],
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
        values = _aggregated(sources, role, cells, today, options, log)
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
    sources: list[_Source],
    role: str,
    cells: CellList,
    today: Coded[str],
    options: Options,
    log: Log,
) -> Floats:
    """One value for each cell from all its periods; NaN if it has none."""
    if role not in sources[0].mapped:
        return np.full(len(cells.ids), np.nan)
    load = role_name(role)
    periods = {"": _UNDATED}
    frames = [_measurements(source, role, periods, options, log) for source in sources]
    if len(frames) > 1 and options.aggregate is None:
        _refuse_overlap(frames, sources, role, cells, list(periods))
    frame = pd.concat(frames, ignore_index=True)
    by_cell = frame.groupby("cell")["value"]
    how = options.aggregate or "peak"
    values = by_cell.agg(how if how in ("mean", "sum") else "max")
    per_cell = values.reindex(range(len(cells.ids))).to_numpy(dtype=np.float64)
    if by_cell.ngroups == len(frame):
        return per_cell

    name = sources[0].mapped.name
    is_area_load = load in options.area_loads
    undated = [
        s for s, own in zip(sources, frames, strict=True) if (own["period"] == _UNDATED).any()
    ]
    if how == "busy-hour":
        if undated:
            raise InputError(
                f"--aggregate busy-hour needs the date or time of each {load}, and "
                f"{undated[0].mapped.name} has rows without one"
            )
        log.note(name, f"a cell's {load} is that in its area's busiest period (see --aggregate)")
        if len(frames) > 1 and frame.duplicated(["cell", "period"]).any() and not is_area_load:
            log.warn(None, f"several tables give a cell's {load} for one period: added them up")
        busy = busy_hour(frame, today, is_area_load)
        return busy.values if is_area_load else busy_hour_loads(busy, load, cells.ids, log)
    log.note(name, f"a cell's {load} is the {how} of its values (see --aggregate)")
    if options.aggregate is None and not undated and not is_area_load:
        warn_of_peaks(per_cell, busy_hour(frame, today, is_area_load), load, today, log)
    return per_cell


def _measurements(
    source: _Source, role: str, periods: dict[str, int], options: Options, log: Log
) -> pd.DataFrame:
    """A frame of `cell`, `period` and `value`, with a row for each value that is there.

    `periods` numbers the periods of all the tables by their names, and gains those of this one.
    """
    mapped = source.mapped
    table = mapped.table
    values = read_periods(mapped, role, options, log)
    column, row = np.nonzero(~np.isnan(values) & (source.cell >= 0))
    of_row = Coded([""], np.zeros(table.size, np.int32))
    if mapped.row_columns("period"):
        of_row = table.labels(Column.of(*mapped.row_columns("period"))).map(moment)
    names = [
        [f"{when} {header}".strip() for when in of_row.values]
        for header in mapped.period_headers(role)
    ]
    number = np.array(
        [[periods.setdefault(name, len(periods)) for name in own] for own in names], int
    )
    period = number[column, of_row.codes[row]]
    frame = pd.DataFrame({"cell": source.cell[row], "period": period, "value": values[column, row]})
    if mapped.kind == "cells":
        return frame
    blank = np.flatnonzero(np.isnan(values).all(axis=0) & (source.cell >= 0))
    if blank.size:
        skipped = f"{counted(blank.size, 'row')} with no {role_name(role)}"
        log.warn(table.name, f"skipped {skipped} ({table.row_list(blank)})")
    if role_name(role) in options.area_loads:  # each carrier shows the figure of the whole area
        return frame.groupby(["cell", "period"], as_index=False).max()
    return _with_parts_added(mapped, frame, row, options, log)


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
    several = f"a cell has several rows for one period ({table.row_list(again)})"
    if mapped.row_columns("period") and options.aggregate is None:
        doubt = "If they are parts of its traffic, the peak of its rows is too low"
        log.warn(table.name, f"{several}. {doubt}")
    elif options.aggregate == "busy-hour":
        log.warn(table.name, f"{several}: added them up, as parts of its traffic")
    return frame


def _refuse_overlap(
    frames: list[pd.DataFrame],
    sources: list[_Source],
    role: str,
    cells: CellList,
    periods: list[str],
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
    when = f" in {periods[second['period']]}" if second["period"] != _UNDATED else ""
    problem = (
        f"--volumes {first['table']} and {second['table']} both give a {role_name(role)} for "
        f"{quoted(cells.ids[second['cell']])}{when}"
    )
    answers = [
        Answer("--aggregate", "sum", meaning="they are parts that add up"),
        Answer("--aggregate", "peak", meaning="they are periods"),
    ]
    if len(periods) > 2 and when:  # then the sum would be over all the periods too
        answers[0] = Answer("--aggregate", "busy-hour", meaning="they are parts that add up")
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
