"""Sizes past which a table is refused before it can exhaust time or memory."""

from cellassign_cli.errors import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_FIELDS = 50_000_000  # rows × columns
MAX_UNPACKED_BYTES = 2**30  # a workbook is a zip archive


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_FIELDS:
        raise InputError(
            f"{name} reaches row {rows:,} and column {columns:,}; the limits are {MAX_ROWS:,} "
            f"rows, {MAX_COLUMNS:,} columns and {MAX_FIELDS:,} rows × columns"
        )
