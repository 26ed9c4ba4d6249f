"""JSON as our files use it: read strictly, with the place of each fault."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.formats.json_batches import Digests, digested_members

MAX_DEPTH = 32
VERSION = 1
MOST_QUOTED = 60  # characters of a value in a message
MOST_QUOTED_AT_FAULT = 20  # characters of the text from where it stops being JSON

encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
_QUOTER = json.JSONEncoder(ensure_ascii=False, default=lambda _digested: [])


@contextmanager
def located(place: str | Path) -> Iterator[None]:
    """Put `place` before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def looks_like_json(text: str) -> bool:
    """Whether text starts as a JSON object or list does."""
    return text.lstrip().startswith(("{", "["))


def parse_document(
    text: str, kind: str, newest: int = VERSION, digests: Digests | None = None
) -> dict[str, Any]:
    """The keys of a `cellassign-<kind>` file besides `format` and `version`, which are checked.

    A list under a key of `digests` is replaced by what that function makes of its batches.
    """
    document = _parse(text, digests or {})
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object {{...}} that holds the {kind}")
    expected = f"cellassign-{kind}"
    found = document.pop("format", expected)
    if found != expected:
        raise InputError(
            f"its format is {json_excerpt(found)}, but {json_excerpt(expected)} is needed here"
        )
    version = document.pop("version", VERSION)
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f"version must be a whole number from 1, not {json_excerpt(version)}")
    if version > newest:
        raise InputError(
            f"format version {version} is newer than version {newest}, which this cellassign "
            "reads; upgrade cellassign"
        )
    return document


def header(kind: str, version: int = VERSION) -> dict[str, Any]:
    """The keys that open a `cellassign-<kind>` file."""
    return {"format": f"cellassign-{kind}", "version": version}


def json_excerpt(value: Any) -> str:
    """A value as JSON, cut short for a message."""
    text = ""
    for part in _QUOTER.iterencode(value):  # lazily, as the value may be huge or deep
        text += part
        if len(text) > MOST_QUOTED:
            return text[: MOST_QUOTED - len("...")] + "..."
    return text


def _parse(text: str, digests: Digests) -> Any:
    too_deep = InputError(f"lists and objects are nested deeper than the limit of {MAX_DEPTH}")
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    try:
        members = digested_members(text, decoder, digests)
        document = _without_repeats(members) if members else decoder.decode(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {_cause(error)}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    if _is_too_deep(document):
        raise too_deep
    return document


def _is_too_deep(document: Any) -> bool:
    level: list[Any] = [[document]]
    for _ in range(MAX_DEPTH + 1):
        inside = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for children in inside for child in children if type(child) in (list, dict)]
    return bool(level)


def _cause(error: json.JSONDecodeError) -> str:
    found = error.doc[error.pos : error.pos + MOST_QUOTED_AT_FAULT].partition("\n")[0]
    if error.pos >= len(error.doc.rstrip()):
        return "the file ends too soon"
    if found.startswith(("]", "}")) and error.doc[: error.pos].rstrip().endswith(","):
        return "there is a comma after the last item"
    if found.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    reason = error.msg.removesuffix(" at")
    return f"{reason[0].lower()}{reason[1:]} at {found!r}"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        start = json_excerpt(dict(pairs[:1])).removesuffix("}")
        raise InputError(f"the key {key!r} is repeated in the object that starts {start}")
    return found
