"""Opening the tables of a request, and settling which column plays which role."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.formats.tables.choices import Choice, Wanted, parse_choice
from cellassign_cli.formats.tables.code_pages import decode_table
from cellassign_cli.formats.tables.delimited import read_delimited
from cellassign_cli.formats.tables.layout import HEADER_ROWS, find_header
from cellassign_cli.formats.tables.request import Report, Request
from cellassign_cli.formats.tables.roles import ROLES
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, text
from cellassign_cli.formats.tables.workbook import Workbook, is_workbook
from cellassign_cli.formats.text import read_bytes


def split_sheet(argument: str) -> tuple[str, str | None]:
    """Part `book.xlsx#Sheet`. Both the path and the sheet's name may hold a '#' of their own."""
    for end in range(len(argument), 0, -1):
        if argument[end : end + 1] in ("", "#") and Path(argument[:end]).exists():
            return argument[:end], argument[end + 1 :] or None
    return argument, None


def open_tables(request: Request, report: Report) -> dict[str, Table]:
    """The tables by kind. All open questions about their columns are asked in one message."""
    roles = {kind: list(ROLES[kind]) for kind in ROLES if getattr(request, kind) is not None}
    needs = {
        "cells": [["cell", "name"]],
        "handoffs": [["from"], ["to"], ["count"]],
        "volumes": [["cell", "name"], ["volume"]],
        "switches": [["switch"], ["capacity"]],
    }
    if request.volumes is None and request.volume_from is None:
        needs["cells"].append(["volume"])
    else:
        roles["cells"].remove("volume")
    if request.headroom is not None:
        needs["cells"].append(["current"])
    choices = [parse_choice(flag, roles) for flag in request.columns]
    tables = {}
    for kind in roles:
        wanted = Wanted(kind, roles[kind], needs[kind], [c for c in choices if kind in c.tables])
        tables[kind] = _open(getattr(request, kind), wanted, request.encoding, report)
    _check_choices(choices, tables)
    if problems := [problem for table in tables.values() for problem in table.problems()]:
        raise InputError("\n".join(problems))
    return tables


def _open(argument: str, wanted: Wanted, encoding: str | None, report: Report) -> Table:
    path, sheet = split_sheet(argument)
    data = read_bytes(path)
    if is_workbook(data):
        book = Workbook(data, path)
        sheet = _named_sheet(book, sheet) if sheet else _fitting_sheet(book, wanted, report)
        name = f"{path}#{sheet}" if len(book.sheets) > 1 else path
        return Table(name, book.rows(sheet), None, wanted, report)
    if sheet:
        raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    content = decode_table(data, path, encoding, report)
    if content.lstrip().startswith("<"):
        raise InputError(f"{path} is HTML or XML; open it and save it as xlsx or CSV")
    return Table(path, *read_delimited(content, path, wanted), wanted, report)


def _named_sheet(book: Workbook, sheet: str) -> str:
    for name in book.sheets:
        if folded(text(name)) == folded(text(sheet)):
            return name
    raise InputError(
        f"{book.name} has no sheet {sheet!r}{suggestion(sheet, book.sheets)}; "
        f"its sheets are {listing(book.sheets, 20)}"
    )


def _fitting_sheet(book: Workbook, wanted: Wanted, report: Report) -> str:
    """The one sheet that holds a table, or else the one that has the needed columns."""
    if len(book.sheets) == 1:
        return book.sheets[0]
    tops = {sheet: book.rows(sheet, HEADER_ROWS) for sheet in book.sheets}
    headers = {sheet: find_header(rows, wanted).names for sheet, rows in tops.items() if rows}
    fitting = [sheet for sheet, names in headers.items() if not wanted.lacking(names)]
    fitting = fitting or [sheet for sheet, names in headers.items() if wanted.candidates(names)]
    fitting = fitting or list(headers)
    if not fitting:
        raise InputError(f"{book.name} is empty")
    if len(fitting) > 1:
        raise InputError(
            f"{book.name}: the sheets {listing(fitting, 20)} could each hold the {wanted.kind}; "
            f"choose one, as in --{wanted.kind} '{book.name}#{fitting[0]}'"
        )
    if len(headers) > 1:
        report.notes.append(f"{book.name}: only sheet {fitting[0]!r} fits --{wanted.kind}")
    return fitting[0]


def _check_choices(choices: Sequence[Choice], tables: Mapping[str, Table]) -> None:
    for choice in choices:
        tried = [tables[kind] for kind in choice.tables]
        if all(choice.find(table.headers) is None for table in tried):
            headers = [name[:60] for table in tried for name in table.headers if name]
            places = " or ".join(f"{table.name}, row {table.header_row}" for table in tried)
            raise InputError(
                f"--column {choice.flag!r}: no header {choice.header!r} in {places}"
                f"{suggestion(choice.header, headers)}. The headers are {listing(headers, 40)}"
            )
