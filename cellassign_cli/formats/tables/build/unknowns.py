"""Numbers and words that systems write where they know no value."""

import re
from collections.abc import Collection, Set

import numpy as np

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.ids import id_key, is_hexadecimal
from cellassign_cli.formats.tables.common.vocabulary import listed
from cellassign_cli.problem.arrays import Bools, Floats

_INTEGER = re.compile(r"-?[0-9]{1,20}")
_ALL_BITS_IN_HEXADECIMAL = re.compile("0*f{3,7}[ef]", re.I)
_WORD_SIZES = (31, 32, 63, 64)  # in bits
_ALL_BITS = {2**bits - less for bits in _WORD_SIZES for less in (1, 2)} | {2**31}
_ALL_BITS_OF_A_CODE = {2**bits - less for bits in (16, 24, 28) for less in (1, 2)}
_NINES = {10**digits - 1 for digits in range(4, 13)}
_NEGATIVE = {-1, -99, -999, -(2**15), -(2**31)} | {-nines for nines in _NINES}
_LARGEST_SHORT = 2**15 - 1
_SUSPECT_AMOUNTS = [float(n) for n in (*_ALL_BITS, *_ALL_BITS_OF_A_CODE, *_NINES, _LARGEST_SHORT)]
_AS_SPREADSHEETS_SHOW = [  # such as 4.29E+09
    float(f"{2**bits:.{decimals}e}") for bits in _WORD_SIZES for decimals in (2, 5)
]
_NINES_AFTER_THE_POINT = 0.85  # a fraction above this, as in 9999.99
_STANDS_OUT = 20  # times the largest ordinary amount
_STANDS_OUT_ALONE = 2**30
_SERIES_GAP = 100  # a code that is as near as this to another is one of their series


def unknown_amounts(numbers: Floats) -> Bools:
    """Which amounts are all bits set or all nines, and far above the rest; or -1 and the like."""
    fractions, wholes = np.modf(numbers)
    rounded_down = np.where(fractions > _NINES_AFTER_THE_POINT, wholes, numbers)
    suspect = np.isin(rounded_down, _SUSPECT_AMOUNTS) | np.isin(numbers, _AS_SPREADSHEETS_SHOW)
    ordinary = numbers[~suspect & (numbers > 0) & np.isfinite(numbers)]
    threshold = _STANDS_OUT * ordinary.max() if ordinary.size else _STANDS_OUT_ALONE
    return (suspect & (numbers > threshold)) | np.isin(numbers, list(_NEGATIVE))


def unknown_labels(labels: Collection[str], zero_is_reserved: bool) -> set[str]:
    """Which of the distinct names of switches or sites stand for none."""
    names = set(labels) - {""}
    numbers = _numbers_of(names)
    unknown = {name for name in names if folded(name) in listed("unknown") or not name.strip("?")}
    unknown |= {name for name, number in numbers.items() if number in _ALL_BITS | _NEGATIVE}
    words = {name for name in names if folded(name) in listed("unknown among numbers")}
    if numbers and names == {*numbers, *words, *unknown}:
        unknown |= words
    suspects = _ALL_BITS_OF_A_CODE | _NINES | ({0} if zero_is_reserved else set())
    ordinary = [n for name, n in numbers.items() if n not in suspects and name not in unknown]
    for name, number in numbers.items():
        if number in suspects and ordinary and _stands_apart(number, ordinary):
            unknown.add(name)
    return unknown


def _numbers_of(names: Set[str]) -> dict[str, int]:
    """The value of each name that is a number. Among hexadecimal codes, so is '1234'."""
    codes = set(filter(is_hexadecimal, names))
    if not all(code.isdecimal() or _ALL_BITS_IN_HEXADECIMAL.fullmatch(code) for code in codes):
        return {code: int(code, 16) for code in codes} | _numbers_of(names - codes)
    keys = {name: id_key(name) for name in names}
    numbers = {name: int(key) for name, key in keys.items() if _INTEGER.fullmatch(key)}
    return numbers | {code: int(code, 16) for code in codes if not code.isdecimal()}


def _stands_apart(number: int, ordinary: list[int]) -> bool:
    gap = 1 if number == 0 else _SERIES_GAP
    if any(abs(number - other) <= gap for other in ordinary):
        return False
    return number not in _NINES or number >= 10 * max(ordinary)
