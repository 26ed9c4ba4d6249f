"""Dates and times: as the values of a column, and in the headers of a column for each day."""

import re
from collections.abc import Sequence
from functools import lru_cache

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.headers import LONGEST_HEADER
from cellassign_cli.formats.tables.common.values import Value, mostly, text
from cellassign_cli.formats.tables.common.vocabulary import any_of, fits

ANY_PERIOD = "*"  # stands for the date or time in a header

_MONTH = f"({any_of('month')}|{any_of('start of a month')}[а-я]*)"
_WEEKDAY = any_of("weekday")
_DATE = "|".join(
    [
        r"(19|20)\d\d[-/._]\d\d?([-/._]\d\d?)?",  # 2026-03-02
        r"\d\d?[-/._]\d\d?[-/._](20)?\d\d",  # 02.03.2026
        r"20\d\d[01]\d[0-3]\d(\d\d){0,3}",  # 20260302
        r"(\d{4}年)?\d\d?月\d\d?日",
        rf"\d\d?[-/. ]?{_MONTH}([-/. ]*(20)?\d\d)?",  # 2 Mar 26
        rf"{_MONTH}([-/. ]\d\d?)?([-/., ]+20\d\d)?",  # March 2, 2026
    ]
)
_TIME = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m|z|[-+]\d\d:?\d\d)?"
_BEFORE_NUMBER = any_of("before a period's number")
_AFTER_NUMBER = any_of("after a period's number")
_NUMBERED = rf"({_BEFORE_NUMBER}|20\d\d-?w)[ _]?\d\d?|\d\d? ?{_AFTER_NUMBER}"  # Day 1
_MOMENT = rf"(({_WEEKDAY},? )?({_DATE})([ t]{_TIME})?|{_TIME}|{_WEEKDAY}|{_NUMBERED})"
_DAY_AND_MONTH = r"\d\d?[-/]\d\d?|\d\d\.\d\d"  # a date in a header, but an id in a field

_ONE_MOMENT = re.compile(_MOMENT)
_IN_HEADER = re.compile(rf"(?<![a-zа-я\d])({_MOMENT}|{_DAY_AND_MONTH})(?![a-zа-я\d])")
_UNTIL = re.compile(r" ?[-~] ?")
_SPAN_IN_HEADER = re.compile(rf"\*{_UNTIL.pattern}\*")
_BARE_NUMBER = re.compile(r"[0-3]?\d|[45]\d{4}")  # an hour, a day, or a date as Excel counts them
_CLOCK = re.compile(rf"(?:(?<=\d)t)?{_TIME}")
_A_DATE = re.compile(rf"(?<![a-zа-я\d])({_DATE})(?![a-zа-я\d])")
_NAMED_DAY = re.compile(rf"(?<![a-zа-я])({_WEEKDAY}|(day|d|день)[ _]?\d\d?)(?![a-zа-я\d])")
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/._年](?P<month>\d+)[-/._月](?P<day>\d+)日?")
_UNSPACED = re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)\d*")
_DAY_FIRST = re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})")
_LEADING_ZERO = re.compile(r"(?<![\d:])0(?=\d)")
_NO_SECONDS = re.compile(r"(?<=:\d\d):00(\.0+)?")
_NUMBER_OF_A_DAY = re.compile(r"(\d{1,5})(?:[.,]\d+)?")  # or Excel's count
_LONGEST_PERIOD = 60
_LONGEST_PERIOD_HEADER = 20  # a longer header with 'time' in it is that of a counter
_VALUES_TRIED = 20


def is_period(value: Value) -> bool:
    """Whether a field is a date, a time or the like, or the span between two of them."""
    written = folded(text(value))
    if len(written) >= _LONGEST_PERIOD:
        return False
    if _ONE_MOMENT.fullmatch(written):
        return True
    return any(
        _ONE_MOMENT.fullmatch(written[: until.start()])
        and _ONE_MOMENT.fullmatch(written[until.end() :])
        for until in _UNTIL.finditer(written)
    )


def day_in(written: str) -> str:
    """The date that a field or header holds, or else a day such as 'Mon' or 'Day 2', or "".

    A date is given as 2026-03-02 where its form leaves no doubt. 3/2/2026 stays as it is.
    """
    without_time = _CLOCK.sub(" ", folded(written[:LONGEST_HEADER]))
    found = _A_DATE.search(without_time) or _NAMED_DAY.search(without_time)
    if not found:
        return ""
    for form in (_YEAR_FIRST, _UNSPACED, _DAY_FIRST):
        if date := form.fullmatch(found[0]):
            return f"{date['year']}-{int(date['month']):02}-{int(date['day']):02}"
    return _LEADING_ZERO.sub("", found[0])


def numbered_day(written: str) -> str:
    """The same for a field that is known to hold a day, and gives its number."""
    number = _NUMBER_OF_A_DAY.fullmatch(folded(written))
    return f"day {int(number[1])}" if number else ""


def moment(written: str) -> str:
    """A date with a time in one spelling, so that two tables agree on it. Other text stays."""
    day = day_in(written)
    times = [time[0].removeprefix("t") for time in _CLOCK.finditer(folded(written))]
    if not (day and len(times) == 1 and _ONE_MOMENT.fullmatch(folded(written))):
        return written
    return f"{day} {_LEADING_ZERO.sub('', _NO_SECONDS.sub('', times[0]))}"


def holds_periods(header: str, sample: Sequence[str]) -> bool:
    """Whether a column says when its row was measured."""
    if mostly([is_period(value) for value in sample[:_VALUES_TRIED]]):
        return True
    return len(header) < _LONGEST_PERIOD_HEADER and fits(header, "<period column>")


@lru_cache(maxsize=4096)
def undated(header: str) -> str:
    """The folded header with `*` for its period: 'traffic *' for 'Traffic 2026-03-02'."""
    key = folded(header)
    if len(key) > LONGEST_HEADER:
        return key
    if _BARE_NUMBER.fullmatch(key):
        return ANY_PERIOD
    return _SPAN_IN_HEADER.sub(ANY_PERIOD, _IN_HEADER.sub(ANY_PERIOD, key))
