"""The errors that reach users, and helpers to word them."""

import difflib
from collections.abc import Iterable, Sequence

LONGEST_SHOWN = 60  # characters
MOST_COMPARED_CHARACTERS = 100  # comparing two texts takes the square of their length


class CellassignError(Exception):
    """A failure whose message is fit to show as it is."""

    exit_code = 2


class InputError(CellassignError, ValueError):
    """A file, option or parameter is wrong."""


class NoPlanError(CellassignError):
    """The search found no feasible plan. One may still exist."""

    exit_code = 3


class InfeasibleError(NoPlanError):
    """It is proved that no feasible plan exists."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " (did you mean 'x'?)" for the known word nearest to `word`, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:MOST_COMPARED_CHARACTERS], by_folded, n=1)
    return f" (did you mean {by_folded[close[0]]!r}?)" if close else ""


def listing(names: Sequence[str], most: int = 8) -> str:
    """Quote the first few names and count the rest."""
    shown = ", ".join(repr(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def shortened(text: str) -> str:
    """A user's text, cut to a length that fits on a line."""
    return text if len(text) <= LONGEST_SHOWN else f"{text[: LONGEST_SHOWN - 3]}..."


def counted(count: int, noun: str) -> str:
    """Such as "1 cell" or "1,200 switches"."""
    if count == 1:
        return f"1 {noun}"
    ending = "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{ending}"
