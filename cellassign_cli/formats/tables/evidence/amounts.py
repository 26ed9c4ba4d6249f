"""Which columns hold a count, a volume or a capacity. It may be spread over parts or periods."""

import re
from collections import defaultdict

import numpy as np

from cellassign_cli.formats.tables.choices import Column, Periods, joined
from cellassign_cli.formats.tables.numbers import holds_numbers, rough_numbers
from cellassign_cli.formats.tables.periods import stem
from cellassign_cli.formats.tables.questions import Question, unrecognised
from cellassign_cli.formats.tables.roles import is_no_amount, plain, qualifier, roles_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import folded, quoted
from cellassign_cli.problem.arrays import Floats

_PART = re.compile(
    r"(intra|inter)(nal)?|external|同频|异频|[站内间][内间]|внутри|меж|x2|s1|上行|下行"
    r"|(up|down)link|(?<![a-z])([du]l|[fh]r)(?![a-z])|(?<=vol)[du]l"
)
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
_NAMES_A_PART = re.compile(
    r"(carrier|trx|band|[eu]?arfcn|frequency|layer|qci|5qi|service|bearer|slice|plmn|direction|link"
    r"|载波|载频|频点|业务类型)(id|type|name)?"
)
_SETTINGS = re.compile(r".*(pci|arfcn|azimuth|height|tilt|band|bsic|bcch|psc|index|period|id)")


def choose_amount(table: Table, role: str) -> Question | None:
    """Settle the columns of an amount, or say what must be asked."""
    if role in table.asked:
        return _check_asked(table, role)
    own = [column[0] for column in table.candidates.pop(role, ())]
    spare = [i for i in table.free_columns() if holds_numbers(table, i)]
    if own and set(own).isdisjoint(spare):
        table.candidates[role] = [(i,) for i in own]  # reading it reports what is wrong
        return Question(table, role, table.candidates[role]) if own[1:] else None
    groups = _by_period(table, spare)
    first = [c for c in groups if _fits(table, c, role, False) and (c[0] in own or c[1:])]
    further = [c for c in groups if c not in first and _fits(table, c, role, True)]
    doubts = {c: doubt for c in first + further if (doubt := _doubt(table, role, c))}
    sound = [c for c in first if c not in doubts]
    if all(_is_speed(table.headers[c[0]]) for c in sound):
        sound += [c for c in further if c not in doubts]
    options = _with_sums(table, role, table.without_copies(sound), groups)
    others = [c for c in groups if c not in doubts] if role == "count" and len(options) == 1 else []
    if missing := [c for c in others if _completes(table, c, options[0])]:
        reason = f"{quoted(table.header_of(missing[0]))} may be another part of the 'count'"
        return Question(table, role, [joined([*options, *missing]), *options], reason)
    if len(options) == 1:
        table.candidates[role] = options
        for column, doubt in doubts.items():
            if column in first:
                table.note(f"{quoted(table.headers[column[0]])} {doubt}, so it is not the {role}")
        if _is_speed(header := table.headers[options[0][0]]):
            table.warn(f"the volume is {quoted(header)}, a speed: right only if it is the cell's")
        return None
    if options:
        return Question(table, role, options)
    rest = [c for c in groups if c not in doubts and _could_be_amount(table, c)]
    if len(rest) == 1 and not table.header_row and table.wanted.kind in ("handoffs", "volumes"):
        table.candidates[role] = rest
        return None
    offered = [*dict.fromkeys(_sums(table, rest, groups) + rest + list(doubts))]
    for column, doubt in doubts.items():
        header = quoted(table.headers[column[0]])
        return Question(table, role, offered, f"{header} {doubt}, so it is hardly the {role}")
    return unrecognised(table, role, offered)


def part_columns(table: Table) -> list[int]:
    """The columns that say which part of a cell's traffic a row holds, such as its carrier."""
    return [i for i in table.free_columns() if _NAMES_A_PART.fullmatch(plain(table.headers[i]))]


def _check_asked(table: Table, role: str) -> Question | None:
    columns = table.candidates.get(role, [])
    columns[:] = table.without_copies(columns)
    if len(columns) > 1:
        return Question(table, role, columns)
    others = _by_period(table, table.free_columns())
    for whole in _sums(table, columns, columns + others) if role == "count" else ():
        table.warn(f"the count is one part only; {table.flag(role, whole)} adds the rest")
    return None


def _by_period(table: Table, indices: list[int]) -> list[Column]:
    """Columns whose headers differ only in a date or the like are one."""
    groups = defaultdict(list)
    for i in indices:
        key = stem(table.headers[i])
        groups[key if "*" in key and table.headers.count(table.headers[i]) == 1 else i].append(i)
    return [Periods(group) if group[1:] else (group[0],) for group in groups.values()]


def _fits(table: Table, column: Column, role: str, further: bool) -> bool:
    header = table.headers[column[0]]
    if stem(header) == "*":
        return further and role != "capacity" and len(column) > 1
    bare = re.sub(r"[(\[] ?\* ?[)\]]|\*", "", stem(header)).strip()
    return any(role in roles_of(form, further) for form in (header, bare))


def _is_speed(header: str) -> bool:
    return bool(_SPEED.search(folded(header)) and not _BYTES.search(folded(header)))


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
    if re.search("succ|成功|успе", header) and numbers.max() <= 100 and (numbers % 1).any():
        typical = np.median(numbers[numbers > 0])
        if typical > 80 or (numbers.max() <= 1 and typical > 0.8):
            return "holds percentages"
    return None


def _completes(table: Table, column: Column, count: Column) -> bool:
    """Whether a column has handovers in just those rows where the count has none."""
    header = table.headers[column[0]]
    is_part = bool(_PART.search(folded(header))) and not is_no_amount(header)
    if column[0] in count or not (is_part or _could_be_amount(table, column)):
        return False
    own, other = rough_numbers(table, *count) > 0, rough_numbers(table, *column) > 0
    return bool((other & ~own).any() and (is_part or not (other & own).any()))


def _could_be_amount(table: Table, column: Column) -> bool:
    header = table.headers[column[0]]
    named = roles_of(header, True) or qualifier(header) or _SETTINGS.fullmatch(plain(header))
    return not (named or is_no_amount(header) or column[0] in table.period_columns())


def _with_sums(table: Table, role: str, sound: list[Column], groups: list[Column]) -> list[Column]:
    """The readings to choose from. Parts of a count always add up; those of a volume may."""
    if role == "capacity":
        return sound
    sums = _sums(table, sound, groups)
    if role == "count":
        sound = [c for c in sound if not any(c[0] in whole for whole in sums)]
    elif len(sound) == 1:
        return sound
    options = sums + sound
    if not 1 < len(options) <= 6:
        return options
    totals = [rough_numbers(table, *column) for column in options]
    for option, total in zip(options, totals, strict=True) if role == "count" else ():
        rest = sum(totals) - total
        if option in sound and (len(options) > 2 or sums) and np.allclose(total, rest):
            return [option]
    if not sums and role == "count" and not _is_share(totals[0], totals[1]):
        options.append(joined(options))
    return options


def _is_share(a: Floats, b: Floats) -> bool:
    """Successes are a little below attempts in every row, and must not be added to them."""
    return any((low <= high).all() and 2 * low.sum() > high.sum() for low, high in ((a, b), (b, a)))


def _sums(table: Table, columns: list[Column], groups: list[Column]) -> list[Column]:
    """Each column joined with its other parts: those whose header differs as intra and inter do."""
    families = defaultdict(list)
    for column in groups:
        key = stem(table.headers[column[0]])
        if _PART.search(key):
            families[re.sub(r"[\W_]|\d{3,}", "", _PART.sub("", key))].append(column)
    return [
        joined(family)
        for family in families.values()
        if len({stem(table.headers[c[0]]) for c in family}) == len(family) > 1
        and any(column in columns for column in family)
    ]
