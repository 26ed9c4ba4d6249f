"""A pandas data frame as a grid, as if it had been saved as a sheet."""

import numpy as np
import pandas as pd

from cellassign_cli.formats.tables.common.values import Value
from cellassign_cli.formats.tables.read.bounds import check_shape
from cellassign_cli.formats.tables.read.grid import Coded, Grid


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The labels of the columns are row 1. The index is a column, unless it only counts rows."""
    counts_rows = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index.dtype)
    if not counts_rows:
        frame = frame.reset_index(allow_duplicates=True)
    height = len(frame) + 1
    width = len(frame.columns)
    check_shape(name, height, width)
    grid = Grid(
        columns=tuple(_column(header, values) for header, values in frame.items()),
        numbers=np.arange(1, height + 1, dtype=np.int32),
        widths=np.full(height, width, np.int32),
    )
    return grid.without_blank_rows()


def _column(header: object, series: pd.Series) -> Coded[Value]:
    try:
        codes, distinct = pd.factorize(series, use_na_sentinel=False)
    except TypeError:  # it holds lists or the like
        codes, distinct = pd.factorize(series.map(str))
    levels = header if isinstance(header, tuple) else (header,)
    values = [" ".join(map(str, levels)).strip(), *map(_value, distinct)]
    header_first = np.concatenate([[0], codes + 1]).astype(np.int32)
    merged = Coded.of(values)
    return Coded(merged.values, merged.codes[header_first])


def _value(field: object) -> Value:
    if field is None or field is pd.NA or field is pd.NaT:
        return ""
    if isinstance(field, float | np.floating):
        return "" if np.isnan(field) else float(field)
    return str(field).strip()  # also a whole number, which may have more digits than a float
