"""Decoding a JSON object whose long lists are never whole in memory."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

BATCH_CHARACTERS = 16_384  # so few rows that they are freed before a garbage collection

Digests = Mapping[str, Callable[[Iterator[list[Any]]], Any]]

_GAP = r"[ \t\n\r]*"
_KEY = rf'{_GAP}(?P<key>"(?:[^"\\]|\\.)*"){_GAP}:{_GAP}'
_FIRST_KEY = re.compile(rf"{_GAP}\{{{_KEY}")
_NEXT_KEY = re.compile(rf"{_GAP},{_KEY}")
_END = re.compile(rf"{_GAP}\}}{_GAP}\Z")
_BETWEEN_ROWS = re.compile(rf"\]{_GAP},(?={_GAP}\[)")


class _Batch(NamedTuple):
    """Some items of a list."""

    rows: list[Any]
    end: int  # where the text goes on
    is_last: bool


def digested_members(
    text: str, decoder: json.JSONDecoder, digests: Digests
) -> list[tuple[str, Any]] | None:
    """The keys and values of an object, or None if the text is anything else or is not valid.

    A list under a key of `digests` is handed to that function in batches, all of which it must
    take, and is replaced by what the function returns.
    """
    members = []
    end = 0  # of the text that has been read
    pattern = _FIRST_KEY

    def batches(start: int) -> Iterator[list[Any]]:
        nonlocal end
        end = start
        while True:
            batch = _batch(text, end, decoder)
            end = batch.end
            yield batch.rows
            if batch.is_last:
                return

    try:
        while found := pattern.match(text, end):
            key = decoder.decode(found["key"])
            pattern = _NEXT_KEY
            if key in digests and text.startswith("[", found.end()):
                value = digests[key](batches(found.end() + 1))
            else:
                value, end = decoder.raw_decode(text, found.end())
            members.append((key, value))
    except json.JSONDecodeError:
        return None
    return members if members and _END.match(text, end) else None


def _batch(text: str, start: int, decoder: json.JSONDecoder) -> _Batch:
    """The items of a list from `start` on, up to a cut between two rows or to the list's end.

    A cut inside a string or a row does not decode, so one that does lies between two items.
    """
    size = BATCH_CHARACTERS
    while cut := _BETWEEN_ROWS.search(text, start + size):
        part = f"[{text[start : cut.start()]}]]"
        try:
            rows, used = decoder.raw_decode(part)
        except json.JSONDecodeError:
            size = 2 * len(part)
            continue
        if used == len(part):
            return _Batch(rows=rows, end=cut.end(), is_last=False)
        return _Batch(rows=rows, end=start + used - len("["), is_last=True)
    rows, used = decoder.raw_decode(f"[{text[start:]}")
    return _Batch(rows=rows, end=start + used - len("["), is_last=True)
