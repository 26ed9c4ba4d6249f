"""Each cell's load in the period in which its area is busiest.

Offices and homes peak at different hours, so an area never carries the sum of its cells' peaks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Bools, Floats

_MOST_ABSENT = 0.25  # of the cells, in a table that lacks most of its cells in most periods
_WORTH_A_WARNING = 0.05


class BusyHour(NamedTuple):
    """Each cell's value, NaN if it has none in that period; and whether it has some in others.

    It `is_shown` if the cells were measured together, and not each in its own busiest hour.
    """

    values: Floats
    is_absent: Bools
    is_shown: bool


def busy_hour(frame: pd.DataFrame, today: Coded[str], is_area_load: bool) -> BusyHour:
    """From a frame of `cell`, `period` and `value`. Cells of no area follow the network."""
    cell = frame["cell"].to_numpy()
    period = frame["period"].to_numpy()
    area = today.codes[cell]
    totals = frame["value"].groupby([area, period]).agg("median" if is_area_load else "sum")
    busiest = np.zeros(len(today.values), np.int64)
    areas, periods = np.array(totals.groupby(level=0).idxmax().tolist()).T
    busiest[areas] = periods
    if "" in today.values:
        busiest[today.values.index("")] = np.bincount(period, frame["value"]).argmax()
    chosen = frame[period == busiest[area]].groupby("cell")["value"]
    cells = range(today.codes.size)
    values = chosen.agg("max" if is_area_load else "sum").reindex(cells).to_numpy(dtype=np.float64)
    is_measured = np.bincount(cell, minlength=len(cells)) > 0
    is_absent = is_measured & np.isnan(values)
    is_full = 2 * len(frame) > is_measured.sum() * np.count_nonzero(np.bincount(period))
    is_shown = is_full or is_absent.sum() <= _MOST_ABSENT * is_measured.sum()
    return BusyHour(values, is_absent, bool(is_shown))


def busy_hour_loads(busy: BusyHour, load: str, ids: Sequence[str], log: Log) -> Floats:
    """The values to plan with. A cell that has others, but none in that period, was idle."""
    absent = [ids[cell] for cell in np.flatnonzero(busy.is_absent).tolist()]
    lack = f"no {load} for {counted(len(absent), 'cell')} in the area's busiest period"
    if not busy.is_shown:
        raise InputError(
            f"--aggregate busy-hour finds {lack} ({listing(absent, 3)}). It needs all cells in the "
            "same periods, written alike; if each has only its own busy hour, use --aggregate peak"
        )
    if absent:
        log.warn(None, f"{lack} ({listing(absent, 3)}): took 0")
    return np.where(busy.is_absent, 0, busy.values)


def warn_of_peaks(peaks: Floats, busy: BusyHour, load: str, today: Coded[str], log: Log) -> None:
    """Say so if the cells' own peaks add up to much more than an area ever carried."""
    stated = np.bincount(today.codes, np.nan_to_num(peaks))
    carried = np.bincount(today.codes, np.nan_to_num(busy.values))
    is_area = np.array(list(map(bool, today.values))) & (carried > 0)
    excess = np.divide(stated, carried, out=np.ones(stated.size), where=is_area) - 1
    overstated = np.count_nonzero(excess > _WORTH_A_WARNING)
    if overstated and busy.is_shown:
        log.warn(
            None,
            f"cells peak at different times, so the sum of their peaks overstates the {load} of "
            f"{counted(int(overstated), 'area')} by over {_WORTH_A_WARNING:.0%}, and that of "
            f"{today.values[excess.argmax()]!r} by {excess.max():.0%}; --aggregate busy-hour takes "
            "each area's busiest period",
        )
