"""Looking words up in `vocabulary.yaml`, whose first lines explain its notation."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal

import yaml

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.folding import folded, plain
from cellassign_cli.formats.text import read_text

FILE = Path(__file__).parents[1] / "vocabulary.yaml"

_ANY_TEXT = "..."
_SIGN = re.compile(r"(<[^<>]+>|[()]|\.\.\.)")
_LETTER = "[a-zа-яё]"  # of the scripts that put spaces between words
_START_OF_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")  # as in pmPdcpVolDlDrb


def roles_with_header(form: str, strength: Literal["sure", "weak"]) -> set[str]:
    """The roles that list this header, which is given in its `plain` form."""
    return {role for role, pattern in _headers(strength).items() if pattern.fullmatch(form)}


def fits(text: str, entry: str) -> bool:
    """Whether the whole text is what an entry such as `<site column>` stands for."""
    return bool(_compiled(entry).fullmatch(plain(text)))


def without(text: str, entry: str) -> str:
    """The `plain` form of the text, without each piece that the entry stands for."""
    return _compiled(entry).sub("", plain(text))


def mentions(text: str, topic: str) -> bool:
    """Whether the text holds a word of one of the lists under `mentions`."""
    return bool(_mention(topic).search(spaced(text)))


def without_mentions(text: str, topic: str) -> str:
    """The `spaced` text without the words of one of the lists under `mentions`."""
    return _mention(topic).sub("", spaced(text))


def spaced(text: str) -> str:
    """Folded text in which words that only capitals set apart have a space between them."""
    return folded(_START_OF_WORD.sub(" ", text))


@cache
def listed(name: str) -> frozenset[str]:
    """One of the lists under `values`, folded."""
    return frozenset(map(folded, _sections()["values"][name]))


def any_of(*names: str) -> str:
    """A regular expression for any entry of some lists under `values`."""
    words = [word for name in names for word in listed(name)]
    longest_first = sorted(words, key=lambda word: (-len(word), word))
    return _either(map(re.escape, longest_first))


@cache
def _sections() -> dict[str, dict]:
    # The base loader reads every entry as text, also `no` and `1`.
    loader = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
    try:
        return yaml.load(read_text(FILE), loader)
    except yaml.YAMLError as error:
        raise InputError(f"{FILE} is not valid YAML: {error}") from None


@cache
def _headers(strength: str) -> dict[str, re.Pattern[str]]:
    return {
        role: re.compile(_either(map(_expression, entries[strength])))
        for role, entries in _sections()["headers"].items()
        if entries.get(strength)
    }


@cache
def _compiled(entry: str) -> re.Pattern[str]:
    return re.compile(_expression(entry))


def _expression(entry: object) -> str:
    """The regular expression for an entry of `headers` or `words`."""
    if not isinstance(entry, str):
        raise InputError(f"{FILE}: put the entry {entry} in double quotes")
    if entry.count("(") != entry.count(")"):
        raise InputError(f"{FILE}: the brackets of {entry!r} do not pair up")
    signs = {"(": "(?:", ")": ")?", _ANY_TEXT: ".*"}
    expression = ""
    for piece in _SIGN.split(entry):
        if piece in signs:
            expression += signs[piece]
        elif _SIGN.fullmatch(piece):
            expression += _word_list(piece.strip("<>"))
        else:
            expression += plain(piece)
    return expression


@cache
def _word_list(name: str) -> str:
    words = _sections()["words"]
    if name not in words:
        raise InputError(f"{FILE}: there is no list {name!r} under `words`")
    return _either(map(_expression, words[name]))


@cache
def _mention(topic: str) -> re.Pattern[str]:
    expressions = []
    for entry in map(folded, _sections()["mentions"][topic]):
        words = entry.removeprefix(_ANY_TEXT).removesuffix(_ANY_TEXT).split()
        expression = r"[\W_]*".join(map(re.escape, words))
        if re.match(_LETTER, entry):
            expression = f"(?<!{_LETTER}){expression}"
        if re.match(_LETTER, entry[-1]):
            expression = f"{expression}(?!{_LETTER})"
        expressions.append(expression)
    return re.compile(_either(expressions))


def _either(expressions: Iterable[str]) -> str:
    return f"(?:{'|'.join(expressions)})"
