"""Decoding a JSON object whose long lists are never whole in memory."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

BATCH_CHARACTERS = 16_384  # so few rows that they die before the garbage collector sees them

Digests = Mapping[str, Callable[[Iterator[list[Any]]], Any]]

_GAP = r"[ \t\n\r]*"
_KEY = rf'{_GAP}("(?:[^"\\]|\\.)*"){_GAP}:{_GAP}'
_FIRST_KEY, _NEXT_KEY = re.compile(rf"{_GAP}\{{{_KEY}"), re.compile(rf"{_GAP},{_KEY}")
_END = re.compile(rf"{_GAP}\}}{_GAP}\Z")
_BETWEEN_ROWS = re.compile(rf"\]{_GAP},(?={_GAP}\[)")


def digested_members(
    text: str, decoder: json.JSONDecoder, digests: Digests
) -> list[tuple[str, Any]] | None:
    """The keys and values of an object, or None if the text is anything else or is not valid.

    A list under a key of `digests` is handed to that function in batches, all of which it must
    take, and is replaced by what the function returns.
    """
    members, end, pattern = [], 0, _FIRST_KEY

    def batches(start: int) -> Iterator[list[Any]]:
        nonlocal end
        closed = False
        while not closed:
            rows, start, closed = _batch(text, start, decoder)
            yield rows
        end = start

    try:
        while found := pattern.match(text, end):
            key, pattern = decoder.decode(found[1]), _NEXT_KEY
            if key in digests and text.startswith("[", found.end()):
                value = digests[key](batches(found.end() + 1))
            else:
                value, end = decoder.raw_decode(text, found.end())
            members.append((key, value))
    except json.JSONDecodeError:
        return None
    return members if members and _END.match(text, end) else None


def _batch(text: str, start: int, decoder: json.JSONDecoder) -> tuple[list[Any], int, bool]:
    """Some items of a list from `start`, where the text goes on, and whether the list has ended.

    A cut inside a string or a row does not decode, so one that does lies between two items.
    """
    size = BATCH_CHARACTERS
    while cut := _BETWEEN_ROWS.search(text, start + size):
        part = f"[{text[start : cut.start()]}]]"
        try:
            rows, used = decoder.raw_decode(part)
        except json.JSONDecodeError:
            size = 2 * len(part)
        else:
            return (rows, cut.end(), False) if used == len(part) else (rows, start + used - 1, True)
    rows, used = decoder.raw_decode(f"[{text[start:]}")
    return rows, start + used - 1, True
