"""Numbers and words that systems write where they know no value."""

import re
from collections.abc import Collection

import numpy as np

from cellassign_cli.formats.tables.values import folded, loose
from cellassign_cli.problem.arrays import Floats

_ALL_BITS = {2**bits - less for bits in (31, 32, 63, 64) for less in (1, 2)} | {2**31}
_FEWER_BITS = {2**bits - less for bits in (16, 24, 28) for less in (1, 2)} | {2**15 - 1}
_NINES = {10**digits - 1 for digits in range(4, 13)}
_NEGATIVE = {-1, -99, -999, -(2**15), -(2**31)} | {-nines for nines in _NINES}
_NEVER_A_NAME = _ALL_BITS | _NEGATIVE
_SUSPECTS = np.array([float(n) for n in _ALL_BITS | _FEWER_BITS | _NINES])
_STANDS_OUT = 20  # times the largest ordinary amount
_WORDS = re.compile(
    r"unknown|undefined|unassigned|not (set|assigned|defined)|invalid|tb[acd]|\?+|\(blank\)"
    r"|未知|待定|неизвестно|нет данных|н/д"
)
_WORDS_AMONG_NUMBERS = ("na", "nan", "none", "无", "нет")


def unknown_amounts(numbers: Floats) -> np.ndarray:
    """Which amounts are all bits set or all nines, and far above the rest; or -1 and the like."""
    suspect = np.isin(np.where(np.modf(numbers)[0] > 0.85, np.floor(numbers), numbers), _SUSPECTS)
    for bits in (31, 32, 63, 64):  # also as a spreadsheet shows them, such as 4.29E+09
        suspect |= numbers == float(f"{2**bits:.2e}")
        suspect |= numbers == float(f"{2**bits:.5e}")
    ordinary = numbers[~suspect & (numbers > 0) & np.isfinite(numbers)]
    stands_out = numbers > (_STANDS_OUT * ordinary.max() if ordinary.size else 2**30)
    return (suspect & stands_out) | np.isin(numbers, list(_NEGATIVE))


def unknown_labels(labels: Collection[str], zero_is_reserved: bool) -> set[str]:
    """Which of the distinct names of switches or sites stand for none."""
    keys = {name: loose(name) for name in labels if name}
    numbers = {name: int(key) for name, key in keys.items() if re.fullmatch(r"-?[0-9]{1,20}", key)}
    numbers |= {n: int(k, 16) for n, k in keys.items() if re.fullmatch("(0x)?f{3,7}[ef]", k)}
    found = {name for name in keys if _WORDS.fullmatch(folded(name))}
    found |= {name for name, number in numbers.items() if number in _NEVER_A_NAME}
    words = {name for name in keys if folded(name) in _WORDS_AMONG_NUMBERS}
    if numbers and len(numbers.keys() | words | found) == len(keys):
        found |= words
    suspects = _FEWER_BITS - {2**15 - 1} | _NINES | ({0} if zero_is_reserved else set())
    ordinary = [n for name, n in numbers.items() if n not in suspects and name not in found]
    for name in (name for name, number in numbers.items() if number in suspects and ordinary):
        number = numbers[name]
        in_series = any(abs(number - n) <= (1 if number == 0 else 100) for n in ordinary)
        if not in_series and (number not in _NINES or number >= 10 * max(ordinary)):
            found.add(name)
    return found
