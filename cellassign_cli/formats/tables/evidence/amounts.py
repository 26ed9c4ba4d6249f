"""Which columns hold a count, a volume or a capacity, and which only look as if they did."""

import re

import numpy as np

from cellassign_cli.formats.tables.choices import Column, joined
from cellassign_cli.formats.tables.evidence.parts import (
    SUCCESS,
    by_period,
    completes,
    is_other_part,
    readings_of_count,
    readings_of_volume,
    sums_of,
)
from cellassign_cli.formats.tables.numbers import holds_numbers, rough_numbers
from cellassign_cli.formats.tables.periods import stem
from cellassign_cli.formats.tables.questions import Question, unrecognised
from cellassign_cli.formats.tables.roles import is_no_amount, plain, qualifier, roles_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, quoted

_SPEED = re.compile(r"throughput|thr?p(?!.?bits)|speed|速率|吞吐率|скорост|bps|bits?/s|бит/с")
_OF_ONE_USER = re.compile(r"user|(?<![a-z])ue|用户|абонент|пользоват|speed|скорост")
_BYTES = re.compile(r"[(\[, ]([kmgt]i?b|[kmgt]?(bytes?|bits?)|[千兆]?(比特|字节))[)\]]?$")
_SOMETHING_ELSE = {
    "volume": re.compile(
        r"(channels?|threshold|limit|capacity|rank|class|priority|growth|share|util\w*)\W*$"
        r"|per.?(user|ue|sub)|congest|blocked|dropped|lost|latency|delay"
    ),
    "count": re.compile(r"ping.?pong|乒乓|too.?(early|late)|threshold|margin|distance"),
}
_SETTINGS = re.compile(
    r".*(pci|arfcn|azimuth|height|tilt|band(width)?|power|bsic|bcch|psc|index|period|id)"
    r"(deg|k?m|mhz|dbm)?"
)


def choose_amount(table: Table, role: str) -> Question | None:
    """Settle the columns of an amount, or say what must be asked."""
    if role in table.asked:
        return _check_asked(table, role)
    own = [column[0] for column in table.candidates.pop(role, ())]
    spare = [i for i in table.free_columns() if holds_numbers(table, i)]
    groups = by_period(table, spare)
    first = [c for c in groups if _fits(table, c, role, False) and (c[0] in own or c[1:])]
    further = [c for c in groups if c not in first and _fits(table, c, role, True)]
    if own and not (first or further):
        table.candidates[role] = [(i,) for i in own]  # reading it reports what is wrong
        return Question(table, role, table.candidates[role]) if own[1:] else None
    doubts = {c: doubt for c in first + further if (doubt := _doubt(table, role, c))}
    sound = [c for c in first if c not in doubts]
    if all(_is_speed(table.headers[c[0]]) or _is_utilisation(table, c) for c in sound):
        sound += [c for c in further if c not in doubts]
    others = [c for c in groups if c not in doubts]
    if not sound:
        return _without_header(table, role, others, doubts)
    passed = {i: doubts.get((i,)) if i in spare else "holds no numbers" for i in own}
    for i in filter(passed.get, own):
        table.note(f"{quoted(table.headers[i])} {passed[i]}, so it is not the {role}")
    return _among(table, role, table.without_copies(sound), others)


def _among(table: Table, role: str, options: list[Column], others: list[Column]) -> Question | None:
    if role == "count":
        options = readings_of_count(table, options, others)
    elif role == "volume" and options[1:]:
        options = readings_of_volume(table, options, others)
    if options[1:]:
        return Question(table, role, options)
    chosen, spare = options[0], [c for c in others if _is_unexplained(table, c)]
    missing = [
        column
        for column in others
        if (role != "capacity" and is_other_part(table, column, chosen))
        or (role == "count" and completes(table, column, chosen, column in spare))
    ]
    if missing:
        reason = f"{quoted(table.header_of(missing[0]))} may be another part of the {role!r}"
        return Question(table, role, [joined([chosen, *missing]), chosen], reason)
    if role == "volume" and spare and _is_speed(header := table.headers[chosen[0]]):
        return Question(table, role, [*spare, chosen], f"{quoted(header)} is a speed, no volume")
    table.candidates[role] = options
    if role == "volume" and _is_speed(header := table.headers[options[0][0]]):
        table.warn(f"the volume is {quoted(header)}, a speed: right only if it is the whole cell's")
    return None


def _without_header(
    table: Table, role: str, others: list[Column], doubts: dict[Column, str]
) -> Question | None:
    """No header can be trusted, so offer the columns of numbers that mean nothing else."""
    rest = [column for column in others if _is_unexplained(table, column)]
    if len(rest) == 1 and not table.header_row and table.wanted.kind in ("handoffs", "volumes"):
        table.candidates[role] = rest
        return None
    sums = sums_of(table, rest, others)
    all_added = [joined(rest)] * (role == "count" and 1 < len(rest) < 12 and not sums)
    offered = [*sums, *rest, *all_added, *doubts]
    for column, doubt in doubts.items():
        header = quoted(table.headers[column[0]])
        return Question(table, role, offered, f"{header} {doubt}, so it is hardly the {role}")
    return unrecognised(table, role, offered + [()] * (role == "count"))


def _check_asked(table: Table, role: str) -> Question | None:
    columns = table.candidates.get(role, [])
    columns[:] = table.without_copies(columns)
    if len(columns) > 1:
        return Question(table, role, columns)
    others = by_period(table, table.free_columns())
    for whole in sums_of(table, columns, columns + others) if role == "count" else ():
        table.warn(f"the count is one part only; {table.flag(role, whole)} adds the rest")
    return None


def _fits(table: Table, column: Column, role: str, further: bool) -> bool:
    header = table.headers[column[0]]
    if stem(header) == "*":
        return further and role != "capacity" and len(column) > 1
    bare = re.sub(r"[(\[] ?\* ?[)\]]|\*", "", stem(header)).strip()
    return any(role in roles_of(form, further) for form in (header, bare))


def _is_speed(header: str) -> bool:
    key = folded(header)
    is_rate = bool(_SPEED.search(key)) and not _BYTES.search(key)
    return is_rate and (bool(_OF_ONE_USER.search(key)) or not re.search("traffic|load|demand", key))


def _is_utilisation(table: Table, column: Column) -> bool:
    header = plain(table.headers[column[0]])
    return header in ("load", "cellload") and bool(rough_numbers(table, column[0]).max() <= 1)


def _doubt(table: Table, role: str, column: Column) -> str | None:
    """Why a column whose header fits is not what it seems."""
    header = folded(table.headers[column[0]])
    if role == "volume" and _is_speed(header) and _OF_ONE_USER.search(header):
        return "is a user's speed"
    if role in _SOMETHING_ELSE and _SOMETHING_ELSE[role].search(header):
        return "measures something else"
    if role != "count" or table.size < 3:
        return None
    numbers = rough_numbers(table, column[0])
    if plain(header) in ("no", "num", "number") and (np.diff(numbers) == 1).all():
        return "numbers the rows"
    if SUCCESS.search(header) and numbers.max() <= 100 and (numbers % 1).any():
        typical = np.median(numbers[numbers > 0])
        if typical > 80 or (numbers.max() <= 1 and typical > 0.8):
            return "holds percentages"
    return None


def _is_unexplained(table: Table, column: Column) -> bool:
    header = table.headers[column[0]]
    named = roles_of(header, True) or qualifier(header) or _SETTINGS.fullmatch(plain(header))
    return not (named or is_no_amount(header) or column[0] in table.period_columns())
