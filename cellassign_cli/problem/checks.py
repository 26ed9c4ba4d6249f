"""What an `Instance` asks of its parts. Each fault names the cell or switch."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.arrays import Floats

Axis = tuple[str, Sequence[str]]  # "cell" or "switch", and the ids


def check_ids(kind: str, ids: Sequence[str]) -> None:
    """Refuse no ids, and repeated ones."""
    if not ids:
        raise InputError(f"an instance needs at least one {kind}")
    if len(set(ids)) < len(ids):
        name, count = Counter(ids).most_common(1)[0]
        raise InputError(f"the {kind} id {name!r} is repeated ({count} times)")


def frozen(what: str, given: ArrayLike, *axes: Axis, endless: bool = False) -> Floats:
    """A read-only copy of amounts, one for each id. They may be infinite if `endless`."""
    values = np.array(given, dtype=np.float64, order="C")
    shape = tuple(len(ids) for _, ids in axes)
    if values.shape != shape:
        raise InputError(f"{what} has shape {values.shape}, expected {shape}")
    if (bad := first_bad(np.where(values == np.inf, 0, values) if endless else values)) is not None:
        at = zip(axes, np.unravel_index(bad, shape), strict=True)
        place = " to ".join(f"{kind} {ids[int(i)]!r}" for (kind, ids), i in at)
        raise value_error(f"the {what} of {place}", values.flat[bad])
    values.flags.writeable = False
    return values


def check_points(points: Floats, axis: Axis, geographic: bool, needed: bool) -> None:
    """Refuse positions that are out of range, or missing although `needed` for cabling."""
    kind, ids = axis
    reach = (360, 90) if geographic else (MAX_VALUE, MAX_VALUE)
    names = ("lon", "lat") if geographic else ("x", "y")
    if points.shape != (len(ids), 2):
        raise InputError(f"{kind} positions have shape {points.shape}, not {(len(ids), 2)}")
    for i, side in np.argwhere(np.abs(points) > reach)[:1]:
        raise InputError(
            f"the {names[side]} of {kind} {ids[i]!r} is {points[i, side]:g}, "
            f"outside ±{reach[side]:g}"
        )
    if needed:
        for i, _ in np.argwhere(np.isnan(points))[:1]:
            raise InputError(f"per_distance cabling needs a position for {kind} {ids[i]!r}")


def first_bad(values: Floats) -> int | None:
    """The flat index of the first value that is no amount."""
    bad = np.flatnonzero(~((values >= 0) & (values <= MAX_VALUE)))
    return int(bad[0]) if bad.size else None


def value_error(what: str, value: float) -> InputError:
    """The error for a value that is no amount."""
    return InputError(f"{what} is {value:g}; it must be a number from 0 to {MAX_VALUE:g}")
