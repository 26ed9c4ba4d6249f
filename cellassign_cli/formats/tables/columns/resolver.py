"""The one place where a column is picked for a role, or the user is asked."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from cellassign_cli.errors import listing, shortened
from cellassign_cli.formats.tables.columns.candidates import (
    Basis,
    Candidate,
    Status,
    accepted,
    put_forward,
    reject_copies,
)
from cellassign_cli.formats.tables.columns.mapping import Draft, MappedTable, OpenRole
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.roles import is_load, role_name
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import combinations

Alike = Callable[[Table, Column, Column], bool]  # whether two columns give the same network

_MOST_OFFERED = 12
_MOST_HEADERS_LISTED = 40
_EXAMPLES = 3
_LONGEST_EXAMPLE = 24
_FLAG_WIDTH = 36
_OTHER_WAYS = {
    "volume": "give --volumes TABLE or --volume-from one|handoffs",
    "current": "give --switches TABLE in place of --headroom",
}
_VOLUME_SOURCES = (
    Answer("--volume-from", "one", meaning="every cell has volume 1"),
    Answer("--volume-from", "handoffs", meaning="a cell's volume is its handovers"),
)


def resolve(
    draft: Draft,
    role: str,
    rules: Callable[[Draft], list[Candidate]],
    log: Log,
    alike: Alike | None = None,
) -> Draft:
    """Settle a role by what the user has given, or else by its rules."""
    if role in draft.given:
        given = put_forward(draft.given[role], Basis.GIVEN)
        return decide(draft, role, reject_copies(given, draft.table), log)
    return decide(draft, role, rules(draft), log, alike)


def decide(
    draft: Draft, role: str, candidates: list[Candidate], log: Log, alike: Alike | None = None
) -> Draft:
    """Pick the first accepted candidate if the others are `alike`. Else leave the role open."""
    columns = list(dict.fromkeys(accepted(candidates)))
    if not all(alike and alike(draft.table, columns[0], other) for other in columns[1:]):
        return draft.with_open_role(OpenRole(role, tuple(columns)))
    doubted = [candidate for candidate in candidates if candidate.status is Status.DOUBTED]
    if not columns:
        problem = _problem(draft, role, doubted)
        if problem:
            offered = tuple(dict.fromkeys(candidate.column for candidate in doubted))
            has_header = any(candidate.reason for candidate in doubted)
            return draft.with_open_role(OpenRole(role, offered, problem, has_header))
    _explain(draft, role, candidates, log)
    return draft.with_role(role, columns[0] if columns else None)


def divide_alike(table: Table, one: Column, other: Column) -> bool:
    """Whether two columns part the rows alike, as a controller's id and its name do.

    Two that leave several rows undivided show nothing.
    """
    ones = table.labels(one)
    others = table.labels(other)
    parts = combinations(ones.codes, others.codes).size
    return parts == len(ones.values) == len(others.values) and (parts > 1 or table.size == 1)


def always_alike(table: Table, one: Column, other: Column) -> bool:
    """For a role in which the choice cannot change the network."""
    return True


def ask(drafts: Sequence[Draft]) -> None:
    """Raise the questions about all open roles at once, if there are any."""
    questions = [
        _question(draft.mapped, open_role)
        for draft in drafts
        for open_role in _without_overlap(draft.open_roles)
    ]
    if questions:
        raise OpenQuestions(*questions)


def reopen(mapped: MappedTable, role: str, problem: str, columns: list[Column]) -> OpenQuestions:
    """The question to raise where a later stage has cause to doubt a role. It cannot choose."""
    return OpenQuestions(_question(mapped, OpenRole(role, tuple(columns), problem)))


def list_headers(table: Table) -> str:
    """A table's headers, for a message."""
    return listing([shortened(header) for header in table.headers if header], _MOST_HEADERS_LISTED)


def _problem(draft: Draft, role: str, doubted: list[Candidate]) -> str | None:
    """Why the user must be asked about a role with no accepted candidate; None if they need not."""
    for candidate in doubted:
        if candidate.reason:
            return f"{_objection(draft, candidate)}, so it may not be {role_name(role)!r}"
    counts_rows = role == "count" and role in draft.given
    if counts_rows or not draft.wanted.is_needed(role):
        return None
    if role in draft.given:
        return f"no column is given for {role!r}"
    if draft.table.header_row:
        return f"no header is recognised as {role!r}"
    return f"there is no header row to show {role!r}"


def _explain(draft: Draft, role: str, candidates: list[Candidate], log: Log) -> None:
    """Tell the user of a pick that no header shows, and of each fitting header that lost."""
    name = role_name(role)
    picked = accepted(candidates)[:1]
    for candidate in candidates:
        if candidate.column in picked and candidate.basis is Basis.VALUES:
            column = draft.table.describe(candidate.column)
            log.note(draft.table.name, f"took {column} for {name!r} by its values")
        elif candidate.reason and candidate.basis is Basis.HEADER:
            log.note(draft.table.name, f"{_objection(draft, candidate)}, so it is not {name!r}")


def _objection(draft: Draft, candidate: Candidate) -> str:
    return f"{quoted(draft.mapped.header(candidate.column))} {candidate.reason}"


def _without_overlap(open_roles: Sequence[OpenRole]) -> list[OpenRole]:
    """Offer each column for one role only: one that its header fits, with the fewest others."""
    offered: set[int] = set()
    narrowed = {}
    for own in sorted(open_roles, key=lambda own: (bool(own.problem), len(own.columns))):
        columns = tuple(column for column in own.columns if offered.isdisjoint(column.indices))
        offered.update(index for column in columns for index in column.indices)
        narrowed[own] = replace(own, columns=columns)
    return [narrowed[own] for own in open_roles]


def _question(mapped: MappedTable, open_role: OpenRole) -> Question:
    table = mapped.table
    role = open_role.role
    is_needed = mapped.wanted.is_needed(role)
    header_count = len({index for column in open_role.columns for index in column.indices})
    problem = open_role.problem or f"{header_count} headers could be {role_name(role)!r}"
    problem = f"{table.where}: {problem}"
    answers = [
        mapped.answer(role, column, meaning=_with_examples(table, column))
        for column in open_role.columns[:_MOST_OFFERED]
    ]
    if role == "count" and not open_role.has_header:
        answers.append(mapped.answer(role, "", meaning="no column: each row is one handover"))
    elif not is_needed and not is_load(role):
        answers.append(mapped.answer(role, "", meaning="no column"))
    other_way = _OTHER_WAYS.get(role) if open_role.problem and is_needed else None
    can_do_without = other_way and role == "volume" and mapped.kind == "cells"
    all_answers = (*answers, *_VOLUME_SOURCES) if can_do_without else tuple(answers)
    return Question(problem, all_answers, _message(mapped, open_role, problem, answers, other_way))


def _message(
    mapped: MappedTable,
    open_role: OpenRole,
    problem: str,
    answers: list[Answer],
    other_way: str | None,
) -> str:
    table = mapped.table
    if not answers:
        ways = ", or ".join(filter(None, [mapped.flag(open_role.role, "HEADER"), other_way]))
        headers = list_headers(table)
        hint = f"The headers are {headers}" if headers else "#2 stands for the second column"
        return f"{problem}; name it with {ways}. {hint}"
    lines = [f"{answer.flag():<{_FLAG_WIDTH}} ({answer.meaning})" for answer in answers]
    if len(open_role.columns) > _MOST_OFFERED:
        lines.append(f"or another header: they are {list_headers(table)}")
    if other_way:
        lines.append(f"or {other_way}")
    return "\n    ".join([f"{problem}; add one of:", *lines])


def _with_examples(table: Table, column: Column) -> str:
    if not column.is_single:
        return table.describe(column)
    examples = [value[:_LONGEST_EXAMPLE] for value in table.sample(column.first)[:_EXAMPLES]]
    return f"{table.describe(column)}: {', '.join(examples) or 'blank'}"
