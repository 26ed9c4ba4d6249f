"""Each cell's volume and further loads: from the cell list, traffic tables or the handovers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.choices import is_amount
from cellassign_cli.formats.tables.evidence.amounts import choose_amount
from cellassign_cli.formats.tables.evidence.parts import part_columns
from cellassign_cli.formats.tables.evidence.repeats import refuse_mixed_counters, repeated_rows
from cellassign_cli.formats.tables.evidence.subtotals import summary_rows
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.references import match_cells, skipped_rows
from cellassign_cli.formats.tables.numbers import read_periods, rough_numbers
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.roles import LOAD
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.problem.arrays import Floats, Ints

Rows = dict[Table, Ints]  # the cell in each row of some tables; negative where there is none


def read_loads(
    tables: Sequence[Table], cells: Cells, handoffs: sparse.csr_array, request: Request
) -> tuple[Floats, dict[str, Floats]]:
    """The volume of every cell, and its named loads. `tables` are those of `--volumes`."""
    traffic = {table: _cell_of_rows(table, cells, request) for table in tables}
    if timed := [table for table in traffic if "volume" in table]:
        amounts = [rough_numbers(table, *table.column("volume")) for table in timed]
        for table, again in zip(timed, repeated_rows(timed, "volume", amounts), strict=True):
            traffic[table] = np.where(again, -1, traffic[table])

    def per_cell(role: str, missing: float) -> Floats:
        rows = {table: cell for table, cell in traffic.items() if role in table}
        if rows:
            cells.table.candidates.pop(role, None)
        rows = rows or {cells.table: np.arange(len(cells.ids), dtype=np.int32)}
        return _filled(
            next(iter(rows)), role, _aggregated(rows, role, cells, request), cells, missing
        )

    if request.volume_from == "one":
        cells.table.note("every cell has volume 1")
        volume = np.ones(len(cells.ids))
    elif request.volume_from == "handoffs":
        cells.table.note("a cell's volume is its handovers, in and out, with other listed cells")
        volume = handoffs.sum(axis=0) + handoffs.sum(axis=1)
    else:
        volume = per_cell("volume", request.missing_volume)
    return volume, {name: per_cell(LOAD + name, 0) for name in request.loads}


def _cell_of_rows(table: Table, cells: Cells, request: Request) -> Ints:
    ends = match_cells(table, cells)
    if not _amount_roles(table) and (question := choose_amount(table, "volume")):
        raise question.error()  # only now is it known which column names the cell
    role = _amount_roles(table)[0]
    refuse_mixed_counters(table, role, list(ends.values()))
    amount = rough_numbers(table, *table.column(role))
    if (totals := summary_rows(table, list(ends.values()), amount)).any():
        table.skip(totals, "of subtotals")
        ends = {key: index[~totals] for key, index in ends.items()}
    for rows, what in skipped_rows(table, ends, request.strict):
        table.warn(f"skipped {counted(rows.size, 'row')} {what}")
    return next(iter(ends.values()))


def _amount_roles(table: Table) -> list[str]:
    return [role for role in table.wanted.roles if is_amount(role) and role in table]


def _aggregated(rows: Rows, role: str, cells: Cells, request: Request) -> Floats:
    """One value for each cell from all its periods; NaN if it has none."""
    frames = [_measured(table, cell, role, request, len(rows) > 1) for table, cell in rows.items()]
    frame = pd.concat([own.assign(table=k) for k, own in enumerate(frames)], ignore_index=True)
    if len(rows) > 1 and request.aggregate is None:
        _refuse_overlap(frame, list(rows), role, cells)
    by_cell, how = frame.groupby("cell")["value"], request.aggregate or "peak"
    if by_cell.ngroups < len(frame):
        name = role.removeprefix(LOAD)
        next(iter(rows)).note(f"a cell's {name} is the {how} of its values (see --aggregate)")
    found = by_cell.agg("max" if how == "peak" else how)
    return found.reindex(range(len(cells.ids))).to_numpy(dtype=np.float64)


def _measured(table: Table, cell: Ints, role: str, request: Request, dated: bool) -> pd.DataFrame:
    """A row for each value that is there: its cell and, if `dated`, its period."""
    values = read_periods(table, role, request.decimal)
    blank = np.flatnonzero(np.isnan(values).all(axis=0) & (cell >= 0))
    if blank.size and table.wanted.kind == "volumes":
        what = f"{counted(blank.size, 'row')} with no {role.removeprefix(LOAD)}"
        table.warn(f"skipped {what} ({table.row_list(blank)})")
    layer, row = np.nonzero(~np.isnan(values) & (cell >= 0))
    frame = pd.DataFrame({"cell": cell[row], "period": layer, "value": values[layer, row]})
    names = [table.headers[i] for i in table.column(role)] if len(values) > 1 else [""]
    if table.wanted.kind == "volumes":
        if len(values) == 1 and (periods := tuple(table.period_columns())):
            frame["period"], names = table.labels(periods).codes[row], table.labels(periods).values
        frame = _parts_added(table, frame, row, request)
    return frame.assign(period=np.array(names, object)[frame["period"]]) if dated else frame


def _parts_added(
    table: Table, frame: pd.DataFrame, row: np.ndarray, request: Request
) -> pd.DataFrame:
    """Rows for the carriers or services of one cell in one period add up."""
    again = row[frame.duplicated(["cell", "period"]).to_numpy()]
    if not again.size:
        return frame
    parts = tuple(part_columns(table))
    if parts and not frame.assign(value=table.labels(parts).codes[row]).duplicated().any():
        table.note(f"a cell's rows for each {quoted(table.header_of(parts))} are added up")
        return frame.groupby(["cell", "period"], as_index=False).sum()
    if table.period_columns() and request.aggregate is None:
        table.warn(
            f"a cell has several rows for one period ({table.row_list(again)}). If they are parts "
            "of its traffic, the peak of its rows is too low"
        )
    return frame


def _refuse_overlap(frame: pd.DataFrame, tables: list[Table], role: str, cells: Cells) -> None:
    """Two tables with a value for one cell could be two periods, or two parts of its traffic."""
    once = frame.drop_duplicates(["cell", "period", "table"])
    again = once[once.duplicated(["cell", "period"])].head(1)
    for cell, period, k in zip(again["cell"], again["period"], again["table"], strict=True):
        first = once[(once["cell"] == cell) & (once["period"] == period)]["table"].iloc[0]
        raise InputError(
            f"--volumes {tables[first].name} and {tables[k].name} both give a "
            f"{role.removeprefix(LOAD)} for {quoted(cells.ids[cell])}"
            f"{f' in {period}' if period else ''}. Add --aggregate sum if they are parts that add "
            "up, or --aggregate peak if they are periods"
        )


def _filled(table: Table, role: str, values: Floats, cells: Cells, default: float) -> Floats:
    name = role.removeprefix(LOAD)
    missing = [cells.ids[i] for i in np.flatnonzero(np.isnan(values)).tolist()]
    if len(missing) == len(values):
        raise InputError(
            f"{table.name} gives no cell a {name}; choose another column with "
            f"{table.flag(role, 'HEADER')}" + ", or use --volume-from one|handoffs" * (name == role)
        )
    if missing:
        hint = " (see --missing-volume)" if role == "volume" else ""
        table.warn(
            f"no {name} for {len(missing):,} of {counted(len(values), 'cell')} "
            f"({listing(missing, 3)}): took {default:g}{hint}"
        )
    return np.nan_to_num(values, nan=default)
