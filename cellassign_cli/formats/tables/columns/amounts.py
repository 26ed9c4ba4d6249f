"""Rules for a count, a volume or a capacity: which columns hold one, and which only seem to.

An amount may be spread over columns: one for each period, or for each part such as a link.
"""

import re
from collections import defaultdict

import numpy as np

from cellassign_cli.formats.tables.columns.candidates import (
    Basis,
    Candidate,
    Status,
    accepted,
    doubt,
    put_forward,
    reject,
    reject_copies,
    suggest,
)
from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.common.folding import folded, plain
from cellassign_cli.formats.tables.common.headers import (
    is_no_amount,
    is_setting,
    qualifier,
    roles_of,
)
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.periods import ANY_PERIOD, undated
from cellassign_cli.formats.tables.common.roles import KINDS_THAT_ADD_UP
from cellassign_cli.formats.tables.common.values import quoted, shape
from cellassign_cli.formats.tables.common.vocabulary import fits, listed, mentions, without_mentions
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.problem.arrays import Floats

_LOOKALIKES = {"volume": "<not a volume>", "count": "<not a count>"}
_PERIOD_IN_HEADER = re.compile(r"[(\[] ?\* ?[)\]]|\*")
_LOWEST_SUCCESS_RATE = 0.8  # a network's typical rate is above this
_MOST_ADDED = 11  # columns of unknown numbers that are offered as one count

_MOST_COMPARED = 6  # ways to count handovers; more are offered as they are
_COUNTER_NUMBER = re.compile(r"\d{3,}")


def amount_candidates(draft: Draft, role: str) -> list[Candidate]:
    """The columns of numbers whose headers fit, judged and added up where they are parts."""
    table = draft.table
    numeric = [index for index in draft.spare_columns(role) if table.holds_numbers(index)]
    columns = _by_period(table, numeric)
    candidates = _fitting_headers(draft, role, columns)
    if role in draft.proposed and not accepted(candidates):
        return put_forward(draft.proposed[role], Basis.HEADER)  # reading it reports what is wrong
    candidates = doubt(candidates, lambda column: _why_no_amount(table, column, role))
    doubted = [c.column for c in candidates if c.status is Status.DOUBTED]
    undoubted = [column for column in columns if column not in doubted]
    if not accepted(candidates):
        return _unknown_numbers(draft, role, undoubted) + candidates
    candidates = [c.rejected(c.reason) if c.column in doubted else c for c in candidates]
    candidates = _prefer_sure_headers(candidates, table)
    candidates = reject_copies(candidates, table)
    candidates = _add_up_parts(candidates, table, role, undoubted)
    candidates = _doubt_one_part(candidates, draft, role, undoubted)
    return _doubt_speed(candidates, draft, role, undoubted)


def warn_about_amount(draft: Draft, role: str, log: Log) -> None:
    """Warn of a given count that is only a part, and of a speed that was taken for the volume."""
    if role not in draft.mapped:
        return
    table = draft.table
    column = draft.mapped.column(role)
    header = table.headers[column.first]
    if role == "count" and role in draft.given:
        others = _by_period(table, draft.spare_columns())
        for whole in _sums_of_parts(table, [column], [column, *others]):
            flag = draft.mapped.flag(role, whole)
            log.warn(table.name, f"the count is one part only; {flag} adds the rest")
    if role == "volume" and role not in draft.given and _is_speed(header):
        problem = f"the volume is {quoted(header)}, a speed: right only if it is the whole cell's"
        log.warn(table.name, problem)


def _fitting_headers(draft: Draft, role: str, numeric: list[Column]) -> list[Candidate]:
    table = draft.table
    proposed = draft.proposed.get(role, [])
    sure = [
        column
        for column in numeric
        if _header_fits(table, column, role, weak=False)
        and (column in proposed or column.periods > 1)
    ]
    weak = [c for c in numeric if c not in sure and _header_fits(table, c, role, weak=True)]
    wordy = [column for column in proposed if not table.holds_numbers(column.first)]
    return [
        *put_forward(sure, Basis.HEADER),
        *put_forward(weak, Basis.WEAK_HEADER),
        *[Candidate(column, Basis.HEADER).rejected("holds no numbers") for column in wordy],
    ]


def _header_fits(table: Table, column: Column, role: str, weak: bool) -> bool:
    header = table.headers[column.first]
    if undated(header) == ANY_PERIOD:  # a column for each day, and nothing to say what it holds
        return weak and role != "capacity" and column.periods > 1
    without_period = _PERIOD_IN_HEADER.sub("", undated(header)).strip()
    return role in roles_of(header, weak) or role in roles_of(without_period, weak)


def _why_no_amount(table: Table, column: Column, role: str) -> str | None:
    """Why a column whose header fits is not what it seems."""
    header = table.headers[column.first]
    if role == "volume" and _is_speed(header) and mentions(header, "one user"):
        return "is a user's speed"
    if role in _LOOKALIKES and fits(header, _LOOKALIKES[role]):
        return "measures something else"
    if role != "count" or table.size < 3:
        return None
    if fits(header, "<row number column>") and _counts_up(table, column):
        return "numbers the rows"
    if is_success(header) and _holds_rates(table, column):
        return "holds percentages"
    return None


def _unknown_numbers(draft: Draft, role: str, columns: list[Column]) -> list[Candidate]:
    """No header can be trusted, so turn to the columns of numbers that mean nothing else."""
    unknown = _unexplained(draft, columns)
    if len(unknown) == 1 and not draft.table.header_row and draft.wanted.kind in KINDS_THAT_ADD_UP:
        return put_forward(unknown, Basis.VALUES)
    sums = _sums_of_parts(draft.table, unknown, columns)
    if role == "count" and not sums and 1 < len(unknown) <= _MOST_ADDED:
        return suggest([*unknown, Column.joined(unknown)])
    return suggest(sums + unknown)


def _prefer_sure_headers(candidates: list[Candidate], table: Table) -> list[Candidate]:
    """Weak headers count only where each sure one is a speed or a share of the capacity."""
    sure = accepted([candidate for candidate in candidates if candidate.basis is Basis.HEADER])
    if all(_is_speed(table.headers[c.first]) or _is_utilisation(table, c) for c in sure):
        return candidates
    return reject(candidates, lambda column: column not in sure, "has a weaker header")


def _add_up_parts(
    candidates: list[Candidate], table: Table, role: str, among: list[Column]
) -> list[Candidate]:
    """Put the ways to add the accepted columns up in their place."""
    columns = accepted(candidates)
    if role == "count":
        columns = _ways_to_count(table, columns, among)
    elif role == "volume" and len(columns) > 1:
        columns = _ways_to_measure_volume(table, columns, among)
    objected = [candidate for candidate in candidates if not candidate.is_accepted]
    return put_forward(columns, Basis.HEADER) + objected


def _doubt_one_part(
    candidates: list[Candidate], draft: Draft, role: str, among: list[Column]
) -> list[Candidate]:
    """Doubt the only candidate if another column seems to hold a further part of the amount."""
    if len(accepted(candidates)) != 1 or role == "capacity":
        return candidates
    table = draft.table
    [amount] = accepted(candidates)
    unknown = _unexplained(draft, among)
    further = [
        column
        for column in among
        if _is_other_part(table, column, amount)
        or (role == "count" and _completes_count(table, column, amount, column in unknown))
    ]
    if not further:
        return candidates
    reason = f"seems to have another part in {quoted(draft.mapped.header(further[0]))}"
    return suggest([Column.joined([amount, *further])]) + doubt(candidates, lambda _: reason)


def _doubt_speed(
    candidates: list[Candidate], draft: Draft, role: str, among: list[Column]
) -> list[Candidate]:
    """Doubt a speed as the only volume if a column of unknown numbers could be the true one."""
    columns = accepted(candidates)
    if (
        role != "volume"
        or len(columns) != 1
        or not _is_speed(draft.table.headers[columns[0].first])
    ):
        return candidates
    unknown = _unexplained(draft, among)
    return suggest(unknown) + doubt(candidates, lambda _: "is a speed") if unknown else candidates


def _unexplained(draft: Draft, columns: list[Column]) -> list[Column]:
    """Those of the columns whose headers say nothing that is known."""

    def is_explained(index: int) -> bool:
        header = draft.table.headers[index]
        if roles_of(header, weak=True) or qualifier(header) or is_no_amount(header):
            return True
        return is_setting(header) or fits(header, "<other id column>") or draft.holds_periods(index)

    return [column for column in columns if not is_explained(column.first)]


def _is_speed(header: str) -> bool:
    last_word = re.split(r"[(\[, ]", folded(header).rstrip(")]"))[-1]
    is_data = last_word in listed("unit of data") or mentions(header, "bits carried")
    if is_data or not mentions(header, "speed"):
        return False
    return mentions(header, "one user") or not mentions(header, "whole cell")


def _is_utilisation(table: Table, column: Column) -> bool:
    is_called_so = fits(table.headers[column.first], "<share of capacity>")
    return is_called_so and bool(table.rough_numbers(Column.of(column.first)).max() <= 1)


def _counts_up(table: Table, column: Column) -> bool:
    return bool((np.diff(table.rough_numbers(Column.of(column.first))) == 1).all())


def _holds_rates(table: Table, column: Column) -> bool:
    """Whether the numbers have fractions, and most lie just below 100 or just below 1."""
    numbers = table.rough_numbers(Column.of(column.first))
    if numbers.max() > 100 or not (numbers % 1).any() or not (numbers > 0).any():
        return False
    whole = 1 if numbers.max() <= 1 else 100
    return bool(np.median(numbers[numbers > 0]) > _LOWEST_SUCCESS_RATE * whole)


def _by_period(table: Table, indices: list[int]) -> list[Column]:
    """These columns, with those as one whose headers differ only in a date or the like."""
    groups: dict[str | int, list[int]] = defaultdict(list)
    for index in indices:
        header = table.headers[index]
        is_dated = ANY_PERIOD in undated(header) and table.headers.count(header) == 1
        groups[undated(header) if is_dated else index].append(index)
    return [Column(tuple(group), periods=len(group)) for group in groups.values()]


def _sums_of_parts(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
    """Each column joined with its other parts: those whose header differs as intra and inter do."""
    families = defaultdict(list)
    for column in among:
        header = table.headers[column.first]
        if mentions(header, "part"):
            whole = undated(without_mentions(header, "part"))
            families[plain(_COUNTER_NUMBER.sub("", whole))].append(column)
    sums = []
    for family in families.values():
        headers = {undated(table.headers[column.first]) for column in family}
        if len(headers) == len(family) > 1 and any(column in columns for column in family):
            sums.append(Column.joined(family))
    return sums


def _ways_to_measure_volume(
    table: Table, columns: list[Column], among: list[Column]
) -> list[Column]:
    """Each column, and their sum. One link may be all that counts, so a sum is only offered."""
    sums = _sums_of_parts(table, columns, among)
    if sums:
        return sums + columns
    headers = {column: table.headers[column.first] for column in columns}
    units = {folded(header).partition("(")[2] for header in headers.values()}
    have_one_unit = len(units) == 1 and "" not in units
    parts = [column for column in columns if have_one_unit or mentions(headers[column], "part")]
    return [Column.joined(parts), *columns] if len(parts) == 2 else columns


def _ways_to_count(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
    """The ways to count handovers. Parts add up, and a column that is their total settles it."""
    sums = _sums_of_parts(table, columns, among)
    summed = {index for column in sums for index in column.indices}
    wholes = [column for column in columns if column.first not in summed]
    ways = sums + wholes
    if not 1 < len(ways) <= _MOST_COMPARED:
        return ways
    numbers = {column: table.rough_numbers(column) for column in ways}
    everything = sum(numbers.values())
    if sums or len(ways) > 2:  # of just two equal columns, neither is a total
        for column in wholes:
            if np.allclose(numbers[column], everything - numbers[column]):
                return [column]
    are_successes = {is_success(table.headers[column.first]) for column in ways}
    if len(are_successes) == 1 and not _one_is_share(numbers[ways[0]], numbers[ways[1]]):
        return [*ways, Column.joined(ways)]
    return ways


def is_success(header: str) -> bool:
    """Whether a counter is of successes rather than attempts."""
    return fits(header, "<successes>")


def _is_other_part(table: Table, column: Column, amount: Column) -> bool:
    """Whether a header is a short one for another part, as 'UL (GB)' is beside 'DL Data (GB)'."""
    header = table.headers[column.first]
    amount_header = table.headers[amount.first]
    if column.first in amount.indices:
        return False
    if not (mentions(header, "part") and mentions(amount_header, "part")):
        return False
    return _without_part(header) in _without_part(amount_header)


def _completes_count(table: Table, column: Column, count: Column, is_unexplained: bool) -> bool:
    """Whether a column seems to hold handovers that the count lacks."""
    header = table.headers[column.first]
    is_part = mentions(header, "part") and (
        fits(_without_part(header), "(<rest of a part>)") or "count" in roles_of(header, weak=True)
    )
    if column.first in count.indices or not (is_part or is_unexplained):
        return False
    other = table.rough_numbers(column)
    day = table.headers[count.first]
    if count.periods > 1 and shape(header) == shape(day) and len(header) <= len(day) + 1:
        # It is a day in another language, unless it sums up the days.
        days = np.array([table.rough_numbers(Column.of(index)) for index in count.indices])
        summaries = (days.sum(axis=0), days.mean(axis=0), days.max(axis=0))
        return not any(np.allclose(other, summary, atol=0.5) for summary in summaries)
    counted = table.rough_numbers(count)
    fills_gaps = ((other > 1) & (counted == 0)).any()
    overlaps = ((other > 0) & (counted > 0)).any()
    return bool(fills_gaps and (is_part or not overlaps))


def _without_part(header: str) -> str:
    return plain(without_mentions(header, "part"))


def _one_is_share(one: Floats, other: Floats) -> bool:
    """Successes are a little below attempts in every row, and must not be added to them."""
    return any(
        (low <= high).all() and 2 * low.sum() > high.sum()
        for low, high in ((one, other), (other, one))
    )
