"""An amount that is spread over columns: one for each period, or for each part such as a link."""

import re
from collections import defaultdict

import numpy as np

from cellassign_cli.formats.tables.choices import Column, Periods, joined
from cellassign_cli.formats.tables.numbers import rough_numbers
from cellassign_cli.formats.tables.periods import stem
from cellassign_cli.formats.tables.roles import plain, roles_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, shape
from cellassign_cli.problem.arrays import Floats

SUCCESS = re.compile("suc|成功|успе")

_PART = re.compile(
    r"(intra|inter)(nal)?|external|同频|异频|[站内间][内间]|внутри|меж|x2|s1|上行|下行"
    r"|(up|down)link|(?<![a-z])([du]l|[fh]r)(?![a-z])|(?<=vol)[du]l"
)
_NAMES_A_PART = re.compile(
    r"(carrier|trx|band|[eu]?arfcn|frequency|layer|qci|5qi|service|bearer|slice|plmn|direction|link"
    r"|载波|载频|频点|业务类型)(id|type|name)?"
)


def by_period(table: Table, indices: list[int]) -> list[Column]:
    """Columns whose headers differ only in a date or the like are one."""
    groups = defaultdict(list)
    for i in indices:
        key = stem(table.headers[i])
        groups[key if "*" in key and table.headers.count(table.headers[i]) == 1 else i].append(i)
    return [Periods(group) if group[1:] else (group[0],) for group in groups.values()]


def sums_of(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
    """Each column joined with its other parts: those whose header differs as intra and inter do."""
    families = defaultdict(list)
    for column in among:
        key = stem(table.headers[column[0]])
        if _PART.search(key):
            families[re.sub(r"[\W_]|\d{3,}", "", _PART.sub("", key))].append(column)
    return [
        joined(family)
        for family in families.values()
        if len({stem(table.headers[c[0]]) for c in family}) == len(family) > 1
        and any(column in columns for column in family)
    ]


def readings_of_volume(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
    """The ways to measure traffic. One link may be all that counts, so sums are only offered."""
    parts = [column for column in columns if _PART.search(folded(table.headers[column[0]]))]
    units = {folded(table.headers[column[0]]).partition("(")[2] for column in columns}
    parts = columns if len(units) == 1 and "" not in units else parts
    return (sums_of(table, columns, among) or [joined(parts)] * (len(parts) == 2)) + columns


def readings_of_count(table: Table, columns: list[Column], among: list[Column]) -> list[Column]:
    """The ways to count handovers. Parts add up, and a column that is their total settles it."""
    sums = sums_of(table, columns, among)
    whole = [column for column in columns if not any(column[0] in own for own in sums)]
    options = sums + whole
    if not 1 < len(options) <= 6:
        return options
    totals = [rough_numbers(table, *column) for column in options]
    for option, total in zip(options, totals, strict=True):
        if option in whole and (options[2:] or sums) and np.allclose(2 * total, sum(totals)):
            return [option]
    stages = {bool(SUCCESS.search(folded(table.headers[column[0]]))) for column in options}
    may_add_up = len(stages) == 1 and not _is_share(totals[0], totals[1])
    return options + [joined(options)] * may_add_up


def is_other_part(table: Table, column: Column, amount: Column) -> bool:
    """Whether a header is a short one for another part, as 'UL (GB)' is beside 'DL Data (GB)'."""
    headers = [folded(table.headers[c[0]]) for c in (column, amount)]
    own, whole = (plain(_PART.sub("", header)) for header in headers)
    return column[0] not in amount and all(map(_PART.search, headers)) and own in whole


def completes(table: Table, column: Column, count: Column, is_unexplained: bool) -> bool:
    """Whether a column seems to hold handovers that the count lacks."""
    header = folded(table.headers[column[0]])
    bare = plain(_PART.sub("", header)) in ("", "f", "freq", "frequency", "enb", "enodeb")
    is_part = bool(_PART.search(header)) and (bare or "count" in roles_of(header, further=True))
    if column[0] in count or not (is_part or is_unexplained):
        return False
    own, other = rough_numbers(table, *count), rough_numbers(table, *column)
    day = table.headers[count[0]]
    if isinstance(count, Periods) and shape(header) == shape(day) and len(header) <= len(day) + 1:
        days = np.array([rough_numbers(table, i) for i in count])  # a day in another language?
        summaries = (days.sum(axis=0), days.mean(axis=0), days.max(axis=0))
        return not any(np.allclose(other, summary, atol=0.5) for summary in summaries)
    fills_gaps = ((other > 1) & (own == 0)).any()
    return bool(fills_gaps and (is_part or not ((other > 0) & (own > 0)).any()))


def part_columns(table: Table) -> list[int]:
    """The columns that say which part of a cell's traffic a row holds, such as its carrier."""
    return [i for i in table.free_columns() if _NAMES_A_PART.fullmatch(plain(table.headers[i]))]


def _is_share(a: Floats, b: Floats) -> bool:
    """Successes are a little below attempts in every row, and must not be added to them."""
    return any((low <= high).all() and 2 * low.sum() > high.sum() for low, high in ((a, b), (b, a)))
