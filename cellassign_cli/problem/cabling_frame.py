"""Cabling costs from a data frame, whose rows and columns are matched to ids by their labels."""

from typing import TYPE_CHECKING

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.checks import Axis, check_ids
from cellassign_cli.problem.display import some_names

if TYPE_CHECKING:
    import pandas as pd


def aligned_costs(cabling: "pd.DataFrame", cells: Axis, switches: Axis) -> Floats:
    """The frame's values in the order of the cells and switches."""
    import pandas as pd  # slow to import, and an instance needs it for nothing else

    if not isinstance(cabling, pd.DataFrame):
        raise InputError(f"cabling takes a data frame, not {type(cabling).__name__}")
    row_order = _places(cells, [str(label) for label in cabling.index], "row")
    column_order = _places(switches, [str(label) for label in cabling.columns], "column")
    try:
        return cabling.iloc[row_order, column_order].astype(np.float64).to_numpy()
    except (TypeError, ValueError) as error:
        raise InputError(f"cabling must hold only numbers: {error}") from None


def _places(axis: Axis, labels: list[str], line: str) -> list[int]:
    """Where each id stands among the labels of a cabling table. A `line` is a row or a column."""
    place = {label: index for index, label in enumerate(labels)}
    if missing := [name for name in axis.ids if name not in place]:
        raise InputError(
            f"cabling has no {line} for {axis.kind} {some_names(missing)}; "
            f"its {line}s are labelled {some_names(labels)}"
        )
    if unknown := sorted(place.keys() - set(axis.ids)):
        raise InputError(f"cabling has a {line} for unknown {axis.kind} {some_names(unknown)}")
    check_ids(Axis(kind=f"cabling {line}", ids=labels))
    return [place[name] for name in axis.ids]
