"""Rules for the columns that name a row's cell: the two ends of a handover, or a traffic row's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.columns.candidates import Basis, Candidate
from cellassign_cli.formats.tables.columns.local_ids import try_columns
from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.columns.references import (
    Cases,
    ListedCells,
    Reference,
    holds_pairs,
    try_column,
    with_halves,
)
from cellassign_cli.formats.tables.columns.wanted import Proposals, taken_columns
from cellassign_cli.formats.tables.common.headers import (
    names_something_else,
    recognise,
    roles_of,
    side_of,
)
from cellassign_cli.formats.tables.common.roles import ENDS
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import combinations

LEAST_MATCHED = 0.25  # of the rows, for a column that only its values put forward

_NEARLY_AS_MANY = 0.8
_ROWS_COMPARED = 20_000


class Found(NamedTuple):
    """The references of each role. The table may have gained the halves of a column of pairs."""

    draft: Draft
    references: dict[str, list[Reference]]


def handover_references(draft: Draft, cells: ListedCells) -> Found:
    """The references to the source and the target: by header, else by values, else in pairs."""
    table = draft.table
    given = _given_columns(draft, ENDS, cells)
    headed = sorted({i for role in ENDS for i in recognise(role, table.headers, weak=True)})
    taken = taken_columns(draft.given)
    sides = {Column.of(i): side_of(table.headers[i]) for i in headed if i not in taken}
    sides = {column: side for column, side in sides.items() if side not in given}
    found = try_columns(draft, sides | _sides_to_try(draft, given), cells)
    found += _saved_references(draft, given, cells)
    ends = _sorted_by_end(table, found, given)

    unheaded = [index for index in draft.spare_columns() if index not in headed]
    lacking = [role for role in ENDS if not ends[role]]
    if lacking and not any(role in given or _has_plain_header(draft, role) for role in lacking):
        found += _by_values(draft, unheaded, cells)
        ends = _sorted_by_end(table, found, given)

    if not ends["to"] and draft.wanted.saved is None:
        known = {*cells.ids, *cells.names} - {""}
        index = next((i for i in headed + unheaded if holds_pairs(table, i, known)), None)
        if index is not None:
            halves = map(Column.of, (len(table.headers), len(table.headers) + 1))
            draft = draft.with_table(with_halves(table, index, known))
            found += try_columns(draft, dict(zip(halves, ENDS, strict=True)), cells)
            ends = _sorted_by_end(draft.table, found, given)
    return Found(draft, ends)


def traffic_references(draft: Draft, cells: ListedCells) -> Found:
    """The references to the cell of a traffic row, where ids and names do one job."""
    table = draft.table
    given = _given_columns(draft, ("cell", "name"), cells)
    if given:
        found = try_columns(draft, _sides_to_try(draft, given), cells)
        return Found(draft, {"cell": found + _saved_references(draft, given, cells)})
    headed = [i for role in ("cell", "name") for i in recognise(role, table.headers, weak=True)]
    found = try_columns(draft, dict.fromkeys(map(Column.of, headed), ""), cells)
    if not found:
        found = _by_values(draft, draft.spare_columns(), cells)
        found = [reference for reference in found if not (headed and reference.is_local)]
    return Found(draft, {"cell": found})


def surest_first(references: Sequence[Reference]) -> list[Reference]:
    """Those that match many rows come first, and of those the ones that a header shows best."""
    most = max((reference.matched_rows for reference in references), default=0)

    def merit(reference: Reference) -> tuple[bool, bool, int, int]:
        matches_many = 2 * reference.matched_rows >= most
        return matches_many, not reference.is_local, -reference.basis, reference.matched_rows

    return sorted(references, key=merit, reverse=True)


def needs_its_site(reference: Reference) -> bool:
    """Whether a local id fits several cells more often than one."""
    return reference.is_local and reference.unclear_rows > reference.matched_rows


def end_candidates(draft: Draft, role: str, references: Sequence[Reference]) -> list[Candidate]:
    """The references of one end, the surest first. Those that fit by chance are rejected."""
    ranked = surest_first(references)
    candidates = []
    for reference in ranked:
        is_given = reference.column in draft.given.get(role, ())
        candidate = Candidate(reference.column, Basis.GIVEN if is_given else reference.basis)
        reason = _why_unusable(draft.table, ranked[0], reference)
        candidates.append(candidate.rejected(reason) if reason else candidate)
    return candidates


def _why_unusable(table: Table, main: Reference, other: Reference) -> str | None:
    sample = _sample(table)
    if np.array_equal(main.cells(sample), other.cells(sample)):
        return None
    cases = Cases(table, [main.column, other.column])
    ours = main.cells(cases.first_rows)
    theirs = other.cells(cases.first_rows)
    both = (ours >= 0) & (theirs >= 0)
    clash = both & (ours != theirs)
    if cases.count_rows(clash) > cases.count_rows(both & ~clash):
        is_stray_id = other.is_local and not main.is_local and not other.side
        if is_stray_id or cases.is_minor(other, main):
            return "fits listed cells only by chance"
    if other.basis is Basis.VALUES and main.basis < other.basis and not cases.are_few(clash):
        return "disagrees with a surer column"
    return None


def _given_columns(draft: Draft, roles: Sequence[str], cells: ListedCells) -> Proposals:
    """A flag that names a column of object strings means that its keys name the cell."""
    ids_are_objects = "=" in cells.ids[0]
    saved = draft.wanted.saved_headers(draft.table.headers)
    given = {}
    for role in roles:
        columns = draft.given.get(role, [])
        is_object = any(column.first in draft.table.object_strings for column in columns)
        if columns and (role in saved or ids_are_objects or not is_object):
            given[role] = columns
    return given


def _sides_to_try(draft: Draft, given: Proposals) -> dict[Column, str]:
    """The columns that flags have given. A local id among them may still be joined to its site."""
    saved = draft.wanted.saved_headers(draft.table.headers)
    flagged = [role for role in given if role not in saved]
    return {column: role if role in ENDS else "" for role in flagged for column in given[role]}


def _saved_references(draft: Draft, given: Proposals, cells: ListedCells) -> list[Reference]:
    """The columns that a saved mapping has given, exactly as they are."""
    saved = draft.wanted.saved_headers(draft.table.headers)
    tried = [
        try_column(draft.table, column, role if role in ENDS else "", cells)
        for role in given
        if role in saved
        for column in given[role]
    ]
    return [reference for reference in tried if reference.matched_rows]


def _has_plain_header(draft: Draft, role: str) -> bool:
    """Whether a sure header is there for this end, so that no other column may stand in for it."""
    table = draft.table
    return any(
        role in roles_of(table.headers[column.first]) and column.first not in table.object_strings
        for column in draft.proposed.get(role, ())
    )


def _by_values(draft: Draft, indices: list[int], cells: ListedCells) -> list[Reference]:
    """The columns that name cells under an unknown header. Small numbers may do so by chance."""
    table = draft.table
    sides = {
        Column.of(index): side_of(table.headers[index])
        for index in indices
        if not names_something_else(table.headers[index])
    }
    found = try_columns(draft, sides, cells)
    best_local = max((r.matched_rows for r in found if r.is_local), default=0)
    return [
        reference
        for reference in found
        if reference.matched_rows >= LEAST_MATCHED * table.size
        and (not reference.is_local or reference.matched_rows >= _NEARLY_AS_MANY * best_local)
    ]


def _sorted_by_end(
    table: Table, references: list[Reference], given: Proposals
) -> dict[str, list[Reference]]:
    """Where a header does not say which end it is, agreement with the other columns does."""
    source = [reference for reference in references if reference.side == "from"]
    target = [reference for reference in references if reference.side == "to"]
    target_is_named = bool(target)
    unsaid = [reference for reference in references if not reference.side]
    for reference in sorted(unsaid, key=lambda r: (r.is_local, r.column.last)):
        if _agrees_with_any(table, reference, target):
            target.append(reference)
        elif target_is_named or not source or _agrees_with_any(table, reference, source):
            source.append(reference)
        elif not (reference.is_local and _describes(reference, source[0])):
            target.append(reference)
    return {
        role: [reference for reference in own if role not in given or reference.side == role]
        for role, own in (("from", source), ("to", target))
    }


def _agrees_with_any(table: Table, reference: Reference, others: list[Reference]) -> bool:
    ours = reference.cells(_sample(table))
    for other in others:
        theirs = other.cells(_sample(table))
        both = (ours >= 0) & (theirs >= 0)
        if 2 * np.count_nonzero(both & (ours == theirs)) > np.count_nonzero(both):
            return True
    return False


def _describes(number: Reference, source: Reference) -> bool:
    """Whether a number is the same in all the rows of a source, as its own local id would be."""
    pairs = combinations(source.labels.codes, number.labels.codes).size
    if pairs != len(source.labels.values):
        return False
    sources_repeat = pairs < source.labels.codes.size / 2
    return not source.is_local or sources_repeat


def _sample(table: Table) -> slice:
    return slice(None, None, table.size // _ROWS_COMPARED + 1)
