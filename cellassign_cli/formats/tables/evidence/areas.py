"""The columns that many cells share: today's switch, and the site."""

import re
from collections.abc import Collection

from cellassign_cli.errors import listing
from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.grid import distinct
from cellassign_cli.formats.tables.questions import Question, unrecognised
from cellassign_cli.formats.tables.roles import plain, roles_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, is_number, loose, quoted, skeleton

_CLASSES = re.compile(
    r"((dense|sub|semi|deep|peri)?(urba[ni]n?[oae]?|rurale?)|stadt|land|city|town|village|(high|motor)way|road|industrial"
    r"|residential|commercial|(in|out)door|macro|micro|pico|rooftop|greenfield|tower|yes|no"
    r"|(密集|一般)?(城|市)区|郊区|农村|乡镇|县城|室[内外分]|宏站|город|пригород|село|трасса)(area)?"
)
_VAGUE = re.compile(r"(current|home|当前|所属)?(area|ta|зона)(id|name|code)?")


def choose_current(table: Table, switches: Collection[str] | None) -> Question | None:
    """Settle the column of today's switches. `switches` are all that the switch table names."""
    columns = table.candidates.get("current", [])
    is_needed = switches is None
    if "current" in table.asked and (columns or not is_needed):
        return Question(table, "current", columns) if columns[1:] else None
    doubts = {c: doubt for c in columns if (doubt := _doubt(table, c, switches))}
    sound = [column for column in columns if column not in doubts]
    if not sound and (doubts or is_needed):
        offered = [(i,) for i in table.free_columns() if _could_be_areas(table, i, switches)]
        for column, doubt in doubts.items():
            reason = f"{quoted(table.headers[column[0]])} {doubt}, so it is hardly 'current'"
            return Question(table, "current", offered + list(doubts), reason)
        return unrecognised(table, "current", offered)
    if switches is not None:
        sound = [c for c in sound if _listed(table, c, switches)] or sound
    if several := [column for column in sound if len(table.sample(column[0])) > 1]:
        alike = switches is None and all(_same_parts(table, several[0], c) for c in several[1:])
        sound = several[:1] if alike else several
    if sound[1:]:
        return Question(table, "current", sound)
    if columns[1:]:
        table.note(f"of {len(columns)} columns fit for 'current', took the one whose values do")
        table.candidates["current"] = sound
    return None


def holds_classes(table: Table, column: Column) -> bool:
    """Whether a column holds words such as Urban and Rural."""
    sample = table.sample(column[0])
    return 2 * sum(bool(_CLASSES.fullmatch(plain(value))) for value in sample) > len(sample) > 1


def is_vague(table: Table) -> bool:
    """Whether 'current' was taken on no more than a header such as 'Area'."""
    header = plain(table.headers[table.column("current")[0]])
    return "current" not in table.asked and bool(_VAGUE.fullmatch(header))


def other_areas(table: Table) -> list[Column]:
    """The unused columns whose values could be today's switches."""
    return [(i,) for i in table.free_columns() if _could_be_areas(table, i, None)]


def _doubt(table: Table, column: Column, switches: Collection[str] | None) -> str | None:
    sample = table.sample(column[0])
    if switches is not None and _listed(table, column, switches):
        return None
    if holds_classes(table, column):
        return f"holds {listing(sample, 3)}"
    if _are_measures(sample) or re.search(r"km|км|m2|ha\)", folded(table.headers[column[0]])):
        return "holds measurements"
    if switches is not None and sample and _VAGUE.fullmatch(plain(table.headers[column[0]])):
        return f"holds {listing(sample, 3)}, none of which is in the switch table"
    return None


def _are_measures(sample: list[str]) -> bool:
    fractions = [v for v in sample if is_number(v) and re.search(r"[.,]\d*[1-9]", loose(v))]
    return 2 * len(fractions) > len(sample) > 2


def _could_be_areas(table: Table, index: int, switches: Collection[str] | None) -> bool:
    if switches is not None:
        return _listed(table, (index,), switches)
    few = 1 < len(table.values(index).values) <= max(2, 2 * table.size / 3)
    return (
        few
        and not roles_of(table.headers[index]) - {"current", "switch"}
        and not _doubt(table, (index,), None)
    )


def _listed(table: Table, column: Column, switches: Collection[str]) -> bool:
    known = set(map(skeleton, switches))
    return not known.isdisjoint(map(skeleton, table.sample(column[0])))


def _same_parts(table: Table, a: Column, b: Column) -> bool:
    """Whether two columns part the cells alike, as a controller's id and its name do."""
    own, other = table.labels(a), table.labels(b)
    return distinct(own.codes, other.codes)[1].size == len(own.values) == len(other.values)
