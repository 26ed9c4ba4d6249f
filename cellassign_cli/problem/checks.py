"""What an `Instance` asks of its parts. Each fault names the cell or switch."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.display import some_names

if TYPE_CHECKING:
    import pandas as pd

MAX_LONGITUDE = 360
MAX_LATITUDE = 90


class Axis(NamedTuple):
    """The cells or the switches, along which an array has its values."""

    kind: str  # "cell" or "switch"
    ids: Sequence[str]

    def describe(self, index: int) -> str:
        """Such as "cell 'A'"."""
        return f"{self.kind} {self.ids[index]!r}"


def check_ids(axis: Axis) -> None:
    """Refuse no ids, and repeated ones."""
    if not axis.ids:
        raise InputError(f"an instance needs at least one {axis.kind}")
    if len(set(axis.ids)) < len(axis.ids):
        name, count = Counter(axis.ids).most_common(1)[0]
        raise InputError(f"the {axis.kind} id {name!r} is repeated ({count} times)")


def frozen(what: str, given: ArrayLike, *axes: Axis, may_be_infinite: bool = False) -> Floats:
    """A checked, read-only copy of amounts, one for each id."""
    values = np.array(given, dtype=np.float64, order="C")
    shape = tuple(len(axis.ids) for axis in axes)
    if values.shape != shape:
        raise InputError(f"{what} has shape {values.shape}, expected {shape}")
    bad = first_bad(np.where(values == np.inf, 0, values) if may_be_infinite else values)
    if bad is not None:
        indices = zip(axes, np.unravel_index(bad, shape), strict=True)
        place = " to ".join(axis.describe(int(index)) for axis, index in indices)
        raise value_error(f"the {what} of {place}", values.flat[bad])
    values.flags.writeable = False
    return values


def check_points(points: Floats, axis: Axis, geographic: bool, needed: bool) -> None:
    """Refuse positions that are out of range, or missing although `needed` for cabling."""
    largest = (MAX_LONGITUDE, MAX_LATITUDE) if geographic else (MAX_VALUE, MAX_VALUE)
    names = ("lon", "lat") if geographic else ("x", "y")
    shape = (len(axis.ids), 2)
    if points.shape != shape:
        raise InputError(f"{axis.kind} positions have shape {points.shape}, not {shape}")
    outside = np.argwhere(np.abs(points) > largest)
    if outside.size:
        index, coordinate = outside[0]
        raise InputError(
            f"the {names[coordinate]} of {axis.describe(index)} is {points[index, coordinate]:g}, "
            f"outside ±{largest[coordinate]:g}"
        )
    missing = np.flatnonzero(np.isnan(points).any(axis=1))
    if needed and missing.size:
        raise InputError(f"per_distance cabling needs a position for {axis.describe(missing[0])}")


def first_bad(values: Floats) -> int | None:
    """The flat index of the first value that is no amount."""
    bad = np.flatnonzero(~((values >= 0) & (values <= MAX_VALUE)))
    return int(bad[0]) if bad.size else None


def value_error(what: str, value: float) -> InputError:
    """The error for a value that is no amount."""
    return InputError(f"{what} is {value:g}; it must be a number from 0 to {MAX_VALUE:g}")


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
