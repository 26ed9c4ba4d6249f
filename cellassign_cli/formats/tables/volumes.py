"""Each cell's volume: from the cell list, a traffic table or the handovers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.lookup import Lookup, match_cells, skipped_rows
from cellassign_cli.formats.tables.numbers import read_numbers
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.problem.arrays import Floats


def read_volumes(
    tables: Mapping[str, Table], cells: Lookup, handoffs: sparse.csr_array, request: Request
) -> Floats:
    """A volume for every cell; `--missing-volume` where the tables have none."""
    table = tables.get("volumes", tables["cells"])
    if request.volume_from == "one":
        table.note("every cell has volume 1")
        return np.ones(len(cells.ids))
    if request.volume_from == "handoffs":
        table.note("a cell's volume is its handovers, in and out, with other listed cells")
        return handoffs.sum(axis=0) + handoffs.sum(axis=1)
    volume = read_numbers(table, "volume", request.decimal)
    if "volumes" in tables:
        volume = _per_cell(table, volume, cells, request)
    missing = [cells.ids[i] for i in np.flatnonzero(np.isnan(volume)).tolist()]
    if len(missing) == len(volume):
        raise InputError(
            f"{table.name} gives no cell a volume; choose another column with "
            f"{table.flag('volume', 'HEADER')}, or use --volume-from one|handoffs"
        )
    if missing:
        table.warn(
            f"no volume for {len(missing):,} of {counted(len(volume), 'cell')} "
            f"({listing(missing, 3)}): took {request.missing_volume:g} (see --missing-volume)"
        )
    return np.nan_to_num(volume, nan=request.missing_volume)


def _per_cell(table: Table, traffic: Floats, cells: Lookup, request: Request) -> Floats:
    # Here ids and names do one job, so they compete as one role unless the user chose.
    present = [role for role in ("cell", "name") if role in table]
    chosen = [role for role in present if role in table.wanted.asked(table.headers)] or present
    found = {role: table.candidates.pop(role) for role in present}
    key = chosen[0]
    table.candidates = {key: [c for role in chosen for c in found[role]], **table.candidates}

    cell = match_cells(table, key, cells, request.strict)
    for rows, what in skipped_rows(table, {key: cell}):
        table.warn(f"skipped {counted(rows.size, 'row')} {what}")
    if blank := np.flatnonzero(np.isnan(traffic) & (cell >= 0)).tolist():
        table.warn(f"skipped {counted(len(blank), 'row')} with no volume ({table.row_list(blank)})")
    usable = (cell >= 0) & ~np.isnan(traffic)
    by_cell = pd.Series(traffic[usable]).groupby(cell[usable])
    if by_cell.ngroups < usable.sum():
        table.note(f"a cell's volume is the {request.aggregate} of its rows (see --aggregate)")
    volume = by_cell.agg("max" if request.aggregate == "peak" else request.aggregate)
    return volume.reindex(range(len(cells.ids))).to_numpy(dtype=np.float64)
