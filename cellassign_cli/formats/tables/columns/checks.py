"""Refusing flags that name no header, or that contradict each other."""

from collections.abc import Sequence

from cellassign_cli.errors import InputError, listing, shortened, suggestion
from cellassign_cli.formats.tables.columns.draft import Draft
from cellassign_cli.formats.tables.columns.flags import find_columns, means_no_column
from cellassign_cli.formats.tables.common.quoting import quoted
from cellassign_cli.formats.tables.common.roles import is_amount

_MOST_TABLES_NAMED = 4
_MOST_HEADERS_LISTED = 40


def check_flags(drafts: Sequence[Draft]) -> None:
    """Each flag must hold in some table, and two for one role must be amounts that add up."""
    for flag in dict.fromkeys(flag for draft in drafts for flag in draft.wanted.flags):
        tables = [draft.table for draft in drafts if flag in draft.wanted.flags]
        if flag.option == "--column" and means_no_column(flag.header):
            continue
        if not any(find_columns(flag.header, table.headers) for table in tables):
            named = [shortened(header) for table in tables for header in table.headers if header]
            headers = list(dict.fromkeys(named))
            places = " or ".join(table.where for table in tables[:_MOST_TABLES_NAMED])
            raise InputError(
                f"{flag.option} {flag.written!r}: no header {flag.header!r} in {places}"
                f"{suggestion(flag.header, headers)}. "
                f"The headers are {listing(headers, _MOST_HEADERS_LISTED)}"
            )
    for draft in drafts:
        _check_repeated_roles(draft)
        if draft.given.get("from") and draft.given["from"] == draft.given.get("to"):
            raise InputError(f"{draft.table.name}: 'from' and 'to' cannot be the same column")


def _check_repeated_roles(draft: Draft) -> None:
    table = draft.table
    for role, found in draft.wanted.found_flags(table.headers).items():
        add_up = is_amount(role) and all(len(columns) == 1 for _, columns in found)
        if len(found) > 1 and not add_up:
            flags = " and ".join(f"--column {quoted(flag.written)}" for flag, _ in found)
            raise InputError(f"{table.name}: {flags} both give {role!r}; keep one")
    for role in filter(is_amount, draft.given):
        for column in draft.given[role]:
            commonest = max(column.indices, key=column.indices.count)
            if column.indices.count(commonest) > 1:
                twice = table.describe(commonest)
                raise InputError(f"{table.name}: {twice} would be added twice to {role!r}")
