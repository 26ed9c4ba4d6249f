"""Opening the tables of a request, and settling which column plays which role."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.formats.tables.choices import (
    Choice,
    Wanted,
    is_amount,
    load_choice,
    parse_choice,
)
from cellassign_cli.formats.tables.evidence.amounts import choose_amount
from cellassign_cli.formats.tables.evidence.areas import choose_current
from cellassign_cli.formats.tables.evidence.limit_columns import choose_limits
from cellassign_cli.formats.tables.evidence.short_rows import check_widths
from cellassign_cli.formats.tables.files.fitting import ADDS_UP, fitting_sheets
from cellassign_cli.formats.tables.naming.cell_list import choose_id
from cellassign_cli.formats.tables.questions import Question, ask
from cellassign_cli.formats.tables.request import Report, Request
from cellassign_cli.formats.tables.roles import KEYS, LOAD, ROLES
from cellassign_cli.formats.tables.sheets import read_sheets, split_sheet
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.problem.loads import CELLS

Tables = dict[str, list[Table]]


def open_tables(request: Request, report: Report) -> Tables:
    """The tables by kind. All open questions about their columns are asked in one message."""
    wanted, choices = _wanted(request)
    tables: Tables = {kind: [] for kind in ROLES}
    files = [
        (kind, argument, read_sheets(argument, report, wanted[kind], request.encoding))
        for kind in wanted
        for argument in _arguments(request, kind)
    ]
    while files:
        kind, argument, sheets = files.pop(0)
        for sheet in fitting_sheets(sheets, split_sheet(argument)[0], wanted[kind], report):
            tables[kind].append(Table(sheet.name, *sheet.content, wanted[kind], report))
        for column in tables[kind][0].grid.columns if kind == "cells" else ():
            report.words |= {v for v in column.values if isinstance(v, str) and not v.isascii()}
    for table in (table for table in tables["cells"] + tables["switches"] if not table.size):
        raise InputError(f"{table.name} has no row with an id below row {table.header_row}")
    _check_choices(choices, tables)
    ask([question for question in _questions(tables) if question])
    for table in (table for own in tables.values() for table in own):
        check_widths(table)
    return tables


def _wanted(request: Request) -> tuple[dict[str, Wanted], list[Choice]]:
    roles = {kind: list(ROLES[kind]) for kind in ROLES if request.tables(kind)}
    needs = {
        "cells": [["cell", "name"]],
        "handoffs": [["from"], ["to"], ["count"]],
        "volumes": [["cell", "name"], ["volume"]],
        "switches": [["switch"], ["capacity"]],
    }
    if request.volume_from is not None:
        needs["volumes"].pop()
        roles = {kind: [role for role in roles[kind] if role != "volume"] for kind in roles}
    elif "volumes" not in roles or request.loads:  # --volumes may hold further loads alone
        needs["cells"].append(["volume"])
    else:
        roles["cells"].remove("volume")
    if request.headroom is not None:
        needs["cells"].append(["current"])
    for kind in roles.keys() - {"handoffs"}:
        roles[kind] += [LOAD + name for name in [*request.loads, *[CELLS] * (kind == "switches")]]
    choices = [parse_choice(flag, roles) for flag in request.columns]
    measured = tuple(kind for kind in ("cells", "volumes") if kind in roles)
    choices += [load_choice(name, header, measured) for name, header in request.loads.items()]
    return {
        kind: Wanted(kind, roles[kind], needs[kind], [c for c in choices if kind in c.tables])
        for kind in roles
    }, choices


def _arguments(request: Request, kind: str) -> list[str]:
    """The tables of one option. `book#Sheet`, added as an answer, takes the place of `book`."""
    given = [(*split_sheet(argument), argument) for argument in request.tables(kind)]
    narrowed = {path for path, sheet, _ in given if sheet}
    given = [(path, sheet, whole) for path, sheet, whole in given if sheet or path not in narrowed]
    places = [(Path(path).resolve(), sheet) for path, sheet, _ in given]
    if len(set(places)) < len(places):
        raise InputError(f"--{kind} has {max(given, key=given.count)[2]} twice")
    if given[1:] and kind not in ADDS_UP:
        names = listing([whole for _, _, whole in given])
        raise InputError(f"--{kind} is given more than once ({names}); put the rows in one table")
    return [whole for _, _, whole in given]


def _check_choices(choices: Sequence[Choice], tables: Tables) -> None:
    for choice in choices:
        tried = [table for kind in choice.tables for table in tables[kind]]
        switched_off = choice.option == "--column" and choice.find([]) is not None
        if not switched_off and not any(choice.find(table.headers) for table in tried):
            headers = list({name[:60]: 0 for table in tried for name in table.headers if name})
            raise InputError(
                f"{choice.option} {choice.flag!r}: no header {choice.header!r} in "
                f"{' or '.join(table.where for table in tried[:4])}"
                f"{suggestion(choice.header, headers)}. The headers are {listing(headers, 40)}"
            )
    for table in (table for own in tables.values() for table in own):
        for role, held in table.wanted.chosen(table.headers).items():
            columns = [i for _, own in held for column in own for i in column]
            if held[1:] and not (is_amount(role) and all(len(own) == 1 for _, own in held)):
                flags = " and ".join(f"--column {shlex.quote(c.flag)}" for c, _ in held)
                raise InputError(f"{table.name}: {flags} both give {role!r}; keep one")
            if is_amount(role) and len(set(columns)) < len(columns):
                twice = table.describe((max(columns, key=columns.count),))
                raise InputError(f"{table.name}: {twice} would be added twice to {role!r}")


def _questions(tables: Tables) -> Iterator[Question | None]:
    """Outside the cell list, the ids in a column show later whether it is the right one."""
    cells = tables["cells"][0]
    listed = None
    for table in tables["switches"]:
        columns = table.candidates.get("switch") or [(i,) for i in table.free_columns()]
        listed = {name for column in columns for name in table.labels(column).values if name}
        yield from choose_limits(table)
        yield choose_amount(table, "capacity")
    yield choose_id(cells, tables["handoffs"] + tables["volumes"])
    measured = [table for table in tables["volumes"] if not _has_loads_alone(table)]
    if measured:
        cells.candidates.pop("volume", None)
    elif "volume" in cells.wanted.roles:
        yield choose_amount(cells, "volume")
    yield choose_current(cells, listed)
    for table in tables["handoffs"]:
        if "count" in table or ("from" in table and "to" in table):
            yield choose_amount(table, "count")
    for table in measured:
        if "volume" not in table.wanted.roles:
            raise InputError(f"{table.name} has no --load, and --volume-from gives the volumes")
        if table.candidates:
            yield choose_amount(table, "volume")
    for table in (table for own in tables.values() for table in own):
        for role, columns in table.candidates.items():
            if role not in (*KEYS, "current", "volume", "count", "capacity"):
                columns[:] = table.without_copies(columns)
                yield Question(table, role, columns) if columns[1:] else None


def _has_loads_alone(table: Table) -> bool:
    return "volume" not in table and any(role.startswith(LOAD) for role in table.candidates)
