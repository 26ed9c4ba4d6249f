"""Sizes past which input is refused before it can exhaust time or memory."""

from cellassign_cli.errors import InputError

MAX_INSTANCE_BYTES = 2 * 2**30
MAX_CELLS = 1_000_000
MAX_SWITCHES = 5_000
MAX_LOADS = 64  # named loads: each takes a number for every cell
MAX_PAIRS = 50_000_000  # cells × switches: dense solvers keep a few arrays of this size
MAX_TOUCHING = 100_000_000  # ordered pairs of cells that touch
MAX_VALUE = 1e30  # sums and products of volumes and costs stay far from overflow


def check_size(cells: int, switches: int, loads: int = 0) -> None:
    """Refuse a network that is too large."""
    for count, limit, what in (
        (cells, MAX_CELLS, "cells"),
        (switches, MAX_SWITCHES, "switches"),
        (loads, MAX_LOADS, "named loads"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} is above the limit of {limit:,}")


def check_dense(cells: int, switches: int, who: str) -> None:
    """Refuse a network for which `who` cannot keep a number for each cell on each switch."""
    if cells * switches > MAX_PAIRS:
        raise InputError(
            f"{cells * switches:,} cells × switches is above the limit of {MAX_PAIRS:,} for {who}; "
            "-a hybrid has no such limit"
        )
