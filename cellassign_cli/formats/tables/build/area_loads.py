"""Loads for which each cell shows the figure of its whole area, as counters of pages sent do."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.problem.arrays import Floats

# A load looks area-wide if most cells are close to their area's median. Cells' own loads differ
# severalfold, and the counts of one area's pages only by outages and lost messages.
_CLOSE = 0.1  # of the median
_MOST_CELLS = 0.75
_FEWEST_CELLS = 5  # in an area; fewer may be alike by chance


def share_area_loads(
    loads: Mapping[str, Floats], today: Sequence[str], options: Options, log: Log
) -> dict[str, Floats]:
    """The loads, with each area load shared among its cells. Warn of others that look like one.

    `today` has each cell's area, or "" if it has none.
    """
    area = pd.Series([name or None for name in today])
    shared = dict(loads)
    for name, values in loads.items():
        if name in options.area_loads:
            shared[name] = _shared(name, pd.Series(values), area, loads["volume"], log)
        elif name != "volume" and _looks_area_wide(pd.Series(values), area):
            log.warn(
                None,
                f"the cells of an area all show about the same {name}. If that is the figure of "
                f"the whole area, it must not be added up: give --area-load {name}=HEADER in "
                "place of --load",
            )
    return shared


def _shared(name: str, shown: pd.Series, area: pd.Series, volume: Floats, log: Log) -> Floats:
    """Each area's median, shared in proportion to volume, or equally if the area has no volume."""
    if area.isna().all():
        raise InputError(
            f"--area-load {name} needs each cell's area; name it with --column current=HEADER"
        )
    figure = shown.groupby(area).transform("median")
    weight = pd.Series(volume)
    weight = weight.mask(weight.groupby(area).transform("sum") == 0, 1.0)
    share = weight / weight.groupby(area).transform("sum")
    log.note(None, f"an area's {name} is the median of its cells, shared among them by volume")
    lacking = area[figure.isna()].dropna().unique().tolist()
    if lacking:
        log.warn(None, f"no {name} for any cell of {listing(lacking, 5)}: took 0")
    if area.isna().any():
        new_cells = counted(int(area.isna().sum()), "new cell")
        log.warn(None, f"no area, and so no share of its {name}, for {new_cells}: took 0")
    return (figure * share).fillna(0.0).to_numpy(dtype=np.float64)


def _looks_area_wide(values: pd.Series, area: pd.Series) -> bool:
    """Whether cells are alike within areas, and not merely alike everywhere as a count of 1 is."""
    area = area.where(values > 0)
    if area.isna().all():
        return False
    area = area.where(values.groupby(area).transform("count") >= _FEWEST_CELLS)
    values = values[area.notna()]
    if values.nunique() < 2:
        return False
    by_area = values.groupby(area)
    if by_area.ngroups > 1 and by_area.median().nunique() == 1:
        return False
    median = by_area.transform("median")
    is_close = (values - median).abs() <= _CLOSE * median
    return bool(is_close.mean() >= _MOST_CELLS)
