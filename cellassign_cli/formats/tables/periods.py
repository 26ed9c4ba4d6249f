"""Dates and times: as the values of a column, and in the headers of a column for each day."""

import re
from functools import lru_cache

from cellassign_cli.formats.tables.values import Value, folded, text

_MONTH = (
    "(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?|(янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)[а-я]*)"
)
_WEEKDAY = (
    "((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|(周|星期)[一二三四五六日天]"
    "|пн|вт|ср|чт|пт|сб|вс)"
)
_DATE = (
    r"(19|20)\d\d[-/._]\d\d?([-/._]\d\d?)?|\d\d?[-/._]\d\d?[-/._](20)?\d\d|20\d\d[01]\d[0-3]\d(\d\d){0,3}"
    rf"|(\d{{4}}年)?\d\d?月\d\d?日|\d\d?[-/. ]?{_MONTH}([-/. ]*(20)?\d\d)?"
    rf"|{_MONTH}([-/. ]\d\d?)?([-/., ]+20\d\d)?"
)
_TIME = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m|z|[-+]\d\d:?\d\d)?"
_COUNTED = r"(day|d|20\d\d-?w|week|wk|w|cw|hour|hr|h|день|неделя|час)[ _]?\d\d?|\d\d? ?(h|时|点|日)"
_ONE = rf"(({_WEEKDAY},? )?({_DATE})([ t]{_TIME})?|{_TIME}|{_WEEKDAY}|{_COUNTED})"
_PERIOD = re.compile(rf"{_ONE}( ?[-~] ?{_ONE})?")
_IN_HEADER = re.compile(
    rf"(?<![a-zа-я\d])({_PERIOD.pattern}|\d\d?[-/]\d\d?|\d\d\.\d\d)(?![a-zа-я\d])"
)
_BARE_NUMBER = re.compile(r"[0-3]?\d|[45]\d{4}")  # an hour, a day, or a date as Excel counts them
_NAMES_A_PERIOD = re.compile(r"date|time|day|hour|period|week|month|时间|日期|дата|время|день|час")


def is_period(value: Value) -> bool:
    """Whether a field is a date, a time or the like."""
    return len(shown := text(value)) < 60 and bool(_PERIOD.fullmatch(folded(shown)))


def holds_periods(header: str, sample: list[str]) -> bool:
    """Whether a column says when its row was measured."""
    if 2 * sum(map(is_period, sample[:20])) > len(sample[:20]):
        return True
    return len(header) < 20 and bool(_NAMES_A_PERIOD.search(folded(header)))


@lru_cache(maxsize=4096)
def stem(header: str) -> str:
    """The folded header with `*` for its period: 'traffic *' for 'Traffic 2026-03-02'."""
    key = folded(header)
    if len(key) > 120:
        return key
    return "*" if _BARE_NUMBER.fullmatch(key) else _IN_HEADER.sub("*", key)
