"""An amount that is spread over columns: one for each period, or for each part such as a link."""

import re
from collections import defaultdict

import numpy as np

from cellassign_cli.formats.tables.common.folding import folded, plain
from cellassign_cli.formats.tables.common.headers import roles_of
from cellassign_cli.formats.tables.common.periods import ANY_PERIOD, undated
from cellassign_cli.formats.tables.common.values import shape
from cellassign_cli.formats.tables.common.vocabulary import fits, mentions, without_mentions
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.problem.arrays import Floats

_MOST_COMPARED = 6  # ways to count handovers; more are offered as they are
_COUNTER_NUMBER = re.compile(r"\d{3,}")


def by_period(table: Table, indices: list[int]) -> list[Column]:
    """These columns, with those as one whose headers differ only in a date or the like."""
    groups: dict[str | int, list[int]] = defaultdict(list)
    for index in indices:
        header = table.headers[index]
        is_dated = ANY_PERIOD in undated(header) and table.headers.count(header) == 1
        groups[undated(header) if is_dated else index].append(index)
    return [Column(tuple(group), periods=len(group)) for group in groups.values()]


def sums_of_parts(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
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


def ways_to_measure_volume(
    table: Table, columns: list[Column], among: list[Column]
) -> list[Column]:
    """Each column, and their sum. One link may be all that counts, so a sum is only offered."""
    sums = sums_of_parts(table, columns, among)
    if sums:
        return sums + columns
    headers = {column: table.headers[column.first] for column in columns}
    units = {folded(header).partition("(")[2] for header in headers.values()}
    have_one_unit = len(units) == 1 and "" not in units
    parts = [column for column in columns if have_one_unit or mentions(headers[column], "part")]
    return [Column.joined(parts), *columns] if len(parts) == 2 else columns


def ways_to_count(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
    """The ways to count handovers. Parts add up, and a column that is their total settles it."""
    sums = sums_of_parts(table, columns, among)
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


def is_other_part(table: Table, column: Column, amount: Column) -> bool:
    """Whether a header is a short one for another part, as 'UL (GB)' is beside 'DL Data (GB)'."""
    header = table.headers[column.first]
    amount_header = table.headers[amount.first]
    if column.first in amount.indices:
        return False
    if not (mentions(header, "part") and mentions(amount_header, "part")):
        return False
    return _without_part(header) in _without_part(amount_header)


def completes_count(table: Table, column: Column, count: Column, is_unexplained: bool) -> bool:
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
