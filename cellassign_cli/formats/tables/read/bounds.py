"""Sizes past which a table is refused before it can exhaust time or memory."""

from cellassign_cli.errors import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_FIELDS = 50_000_000  # rows × columns
MAX_UNPACKED_BYTES = 2**30  # of a workbook or an archive, in all
MAX_FILES = 1_000  # of an archive
MAX_ENTRIES = 20_000  # of an archive or a workbook, with its folders and hidden files


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_FIELDS:
        raise InputError(
            f"{name} reaches row {rows:,} and column {columns:,}; the limits are {MAX_ROWS:,} "
            f"rows, {MAX_COLUMNS:,} columns and {MAX_FIELDS:,} rows × columns"
        )


def check_unpacked(name: str, size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    """Refuse what is too large once it is unpacked."""
    if size > limit:
        raise InputError(
            f"{name} unpacks to {size:,} bytes or more, above the limit of {limit / 2**20:,g} MiB"
        )


def check_entries(name: str, count: int, limit: int = MAX_ENTRIES) -> None:
    """Refuse an archive that lists too many files."""
    if count > limit:
        raise InputError(f"{name} holds more files than the limit of {limit:,}")
