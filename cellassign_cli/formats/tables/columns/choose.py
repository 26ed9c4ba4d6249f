"""The order in which the roles of each table are settled.

`choose_by_headers` settles all that needs no matching, so that those questions come together.
Once the cell list has been read, `choose_references` settles which columns name its cells.
"""

from collections.abc import Mapping, Sequence
from functools import partial

from cellassign_cli.errors import InputError, listing, shortened, suggestion
from cellassign_cli.formats.tables.columns import amounts, areas, cell_ids, ends, replay
from cellassign_cli.formats.tables.columns.candidates import (
    Basis,
    Candidate,
    accepted,
    put_forward,
    reject_copies,
)
from cellassign_cli.formats.tables.columns.flags import find_columns, means_no_column
from cellassign_cli.formats.tables.columns.mapping import Draft, MappedTable, Support
from cellassign_cli.formats.tables.columns.parents import parent_supports
from cellassign_cli.formats.tables.columns.references import ListedCells, Reference
from cellassign_cli.formats.tables.columns.resolver import (
    always_alike,
    ask,
    decide,
    divide_alike,
    resolve,
)
from cellassign_cli.formats.tables.columns.unmatched import no_cells_named, refuse_matrix
from cellassign_cli.formats.tables.common.ids import id_key
from cellassign_cli.formats.tables.common.messages import Log, shell_argument
from cellassign_cli.formats.tables.common.roles import ENDS, POSITION, WHOLE_ROW, is_amount, is_load
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.layout.widths import check_widths

Drafts = Mapping[str, Sequence[Draft]]  # by the kind of table

_OTHER_AXIS = {"lon": "lat", "lat": "lon", "x": "y", "y": "x"}

_MOST_TABLES_NAMED = 4
_MOST_HEADERS_LISTED = 40


def choose_by_headers(drafts: Drafts, kept_switches: Sequence[str], log: Log) -> Drafts:
    """Settle the cell list, the switch table, and the amounts that headers show in the others.

    `kept_switches` are the ids of an earlier instance's, which stand in for a switch table.
    """
    _check_flags([draft for own in drafts.values() for draft in own])
    cells = _cell_list(drafts, kept_switches, log)
    settled = {
        "cells": [cells],
        "handoffs": [_handovers(draft, log) for draft in drafts["handoffs"]],
        "volumes": [_traffic(draft, log) for draft in drafts["volumes"]],
        "switches": [_switch_list(draft, cells, log) for draft in drafts["switches"]],
    }
    every_draft = [draft for own in settled.values() for draft in own]
    ask(every_draft)
    for draft in every_draft:
        _check_widths(draft)
    return settled


def choose_references(draft: Draft, cells: ListedCells, log: Log) -> MappedTable:
    """Settle the columns that name cells in a handover or traffic table, and then the rest."""
    if draft.table.size:
        draft = _references(draft, cells, log)
    # An amount with no known header can only be told once the columns of ids are out of the way.
    if draft.wanted.kind == "handoffs" and "count" not in draft.mapped:
        draft = _amount(draft, "count", log)
    elif draft.wanted.kind == "volumes" and not any(map(is_amount, draft.mapped.mapping.roles)):
        draft = _amount(draft, "volume", log)
    ask([draft])
    return draft.with_supports(_row_supports(draft)).mapped


def _cell_list(drafts: Drafts, kept_switches: Sequence[str], log: Log) -> Draft:
    [draft] = drafts["cells"]
    traffic = drafts["volumes"]
    referring = [other.table for other in (*drafts["handoffs"], *traffic)]
    kept_keys = set(map(id_key, kept_switches)) or None
    switch_keys = next(map(areas.switch_keys_in, drafts["switches"]), kept_keys)

    id_rules = partial(cell_ids.id_candidates, others=referring)
    if draft.given.get("cell") == [] and "name" in draft.proposed:  # then the name is the id
        draft = decide(draft, "cell", id_rules(draft), log, divide_alike)
    else:
        draft = resolve(draft, "cell", id_rules, log, divide_alike)
    draft = resolve(draft, "name", cell_ids.name_candidates, log, always_alike)
    for role in filter(is_amount, draft.wanted.roles):
        if any(_gives_amount(other, role) for other in traffic):
            draft = draft.with_role(role, None)
        else:
            draft = _amount(draft, role, log)
    current_rules = partial(areas.current_candidates, switch_keys=switch_keys)
    # A switch table may tell a controller's id from its name, though both divide the cells alike.
    draft = resolve(draft, "current", current_rules, log, None if switch_keys else divide_alike)
    draft = _position(draft, log)
    for role in ("group", "pin", "allowed", "zone"):  # no header stands for a zone by itself
        draft = resolve(draft, role, partial(_by_header, role=role), log)
    if replay.is_replayed(draft, "cell"):
        return draft.with_supports(replay.saved_supports(draft, "cell"))
    return draft.with_supports(cell_ids.cell_supports(draft))


def _switch_list(draft: Draft, cells: Draft, log: Log) -> Draft:
    if not cells.open_roles:  # which column is the id depends on what the cells refer to
        id_rules = partial(areas.switch_id_candidates, cells=cells.mapped)
        draft = resolve(draft, "switch", id_rules, log)
    for role in filter(is_load, draft.wanted.roles):
        limit_rules = partial(areas.limit_candidates, role=role, cells=cells.mapped)
        draft = resolve(draft, role, limit_rules, log)
    draft = _amount(draft, "capacity", log)
    return _position(draft, log)


def _handovers(draft: Draft, log: Log) -> Draft:
    if "count" in draft.proposed or all(role in draft.proposed for role in ENDS):
        return _amount(draft, "count", log)
    return draft


def _traffic(draft: Draft, log: Log) -> Draft:
    if _gives_amount(draft, "volume"):
        if "volume" not in draft.wanted.roles:
            name = draft.table.name
            raise InputError(f"{name} has no --load, and --volume-from gives the volumes")
        if draft.proposed:
            draft = _amount(draft, "volume", log)
    for role in filter(is_load, draft.wanted.roles):
        draft = _amount(draft, role, log)
    return draft


def _gives_amount(traffic: Draft, role: str) -> bool:
    """Whether a traffic table has a load. It must have the volume, unless it has loads alone."""
    if role in traffic.proposed:
        return True
    return role == "volume" and not any(map(is_load, traffic.proposed))


def _amount(draft: Draft, role: str, log: Log) -> Draft:
    rules = _by_header if is_load(role) else amounts.amount_candidates
    draft = resolve(draft, role, partial(rules, role=role), log)
    amounts.warn_about_amount(draft, role, log)
    return draft


def _position(draft: Draft, log: Log) -> Draft:
    """One coordinate is of no use without the other."""
    lone = [r for r in POSITION if r in draft.proposed and _OTHER_AXIS[r] not in draft.proposed]
    for role in POSITION:
        if role in lone:
            flag = draft.mapped.flag(_OTHER_AXIS[role], "HEADER")
            log.warn(draft.table.name, f"{role!r} is not used without {flag}")
            draft = draft.with_role(role, None)
        elif role in draft.proposed:
            draft = resolve(draft, role, partial(_by_header, role=role), log)
    return draft


def _by_header(draft: Draft, role: str) -> list[Candidate]:
    """The rules of a role that has none of its own."""
    return reject_copies(put_forward(draft.proposed.get(role, ()), Basis.HEADER), draft.table)


def _references(draft: Draft, cells: ListedCells, log: Log) -> Draft:
    if draft.wanted.kind == "handoffs":
        refuse_matrix(draft.table, cells)
        if draft.wanted.saved:
            draft = replay.with_saved_halves(draft, {*cells.ids, *cells.names} - {""})
        draft, references = ends.handover_references(draft, cells)
    else:
        draft, references = ends.traffic_references(draft, cells)
    for role, own in references.items():
        if not own or ends.needs_its_site(ends.surest_first(own)[0]):
            others = [r for other in references if other != role for r in references[other]]
            raise no_cells_named(draft, role, cells, {i for r in others for i in r.column.indices})
    parents = parent_supports(draft, references, cells)
    for role, own in references.items():
        draft = _end(
            draft, role, own, [support for support in parents if support.role == role], log
        )
    return draft.with_role("name", None)


def _end(
    draft: Draft, role: str, references: list[Reference], parents: list[Support], log: Log
) -> Draft:
    """Settle the column of one end. The other accepted ones support it.

    They are no rivals, as the match stage compares them row by row, and asks if they disagree.
    """
    if replay.is_replayed(draft, role):
        given = put_forward(draft.given[role], Basis.GIVEN)
        supports = replay.saved_supports(draft, role)
        return decide(draft, role, reject_copies(given, draft.table), log).with_supports(supports)
    candidates = ends.end_candidates(draft, role, references)
    draft = decide(draft, role, candidates, log, alike=always_alike)
    others = set(accepted(candidates)) - {draft.mapped.column(role)}
    supports = [Support(role, "cell", r.column) for r in references if r.column in others]
    return draft.with_supports(supports + parents)


def _row_supports(draft: Draft) -> list[Support]:
    """The columns that say when a row was measured, and which part of a cell's traffic it holds."""
    if replay.is_replayed(draft, WHOLE_ROW):
        return replay.saved_supports(draft, WHOLE_ROW)
    supports = []
    for index in draft.mapped.unused_columns():
        if draft.holds_periods(index):
            supports.append(Support(WHOLE_ROW, "period", Column.of(index)))
        elif draft.wanted.kind == "volumes" and fits(draft.table.headers[index], "<part column>"):
            supports.append(Support(WHOLE_ROW, "part", Column.of(index)))
    return supports


def _check_widths(draft: Draft) -> None:
    role_of = {
        index: role
        for role in draft.wanted.roles
        for column in draft.columns_of(role)[:1]
        for index in column.indices
    }
    with_amounts = [index for index, role in role_of.items() if is_amount(role)]
    check_widths(draft.table, used=role_of, amounts=with_amounts)


def _check_flags(drafts: Sequence[Draft]) -> None:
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
            flags = " and ".join(f"--column {shell_argument(flag.written)}" for flag, _ in found)
            raise InputError(f"{table.name}: {flags} both give {role!r}; keep one")
    for role in filter(is_amount, draft.given):
        for column in draft.given[role]:
            commonest = max(column.indices, key=column.indices.count)
            if column.indices.count(commonest) > 1:
                twice = table.describe(commonest)
                raise InputError(f"{table.name}: {twice} would be added twice to {role!r}")
