"""Sizes past which input is refused before it can exhaust time or memory."""

from cellassign_cli.errors import InputError

MAX_CELLS = 1_000_000
MAX_SWITCHES = 5_000
MAX_PAIRS = 50_000_000  # cells × switches: solvers keep a few arrays of this size
MAX_VALUE = 1e30  # sums and products of volumes and costs stay far from overflow


def check_size(cells: int, switches: int) -> None:
    """Refuse a network that is too large."""
    for count, limit, what in (
        (cells, MAX_CELLS, "cells"),
        (switches, MAX_SWITCHES, "switches"),
        (cells * switches, MAX_PAIRS, "cells × switches"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} is above the limit of {limit:,}")
