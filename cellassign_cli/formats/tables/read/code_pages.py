"""Decoding a table, which unlike our own files may be in a legacy code page."""

import codecs
import re
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.folding import plain
from cellassign_cli.formats.tables.common.headers import roles_of
from cellassign_cli.formats.tables.common.vocabulary import mentions
from cellassign_cli.formats.text import EncodingError, decode

UNICODE = "utf-8"  # as the name of an encoding, it stands for UTF-16 and UTF-32 too

_DOUBLE_BYTE_PAGES = ("gb18030", "big5hkscs", "cp932", "cp949")
_WINDOWS_PAGES = tuple(f"cp{number}" for number in range(1250, 1259))
_USUAL_PAGES = (*_DOUBLE_BYTE_PAGES, "cp866", *_WINDOWS_PAGES, "cp874", "koi8-r", "koi8-u")
_OLD_PAGES = ("mac_roman", "cp850")  # taken only if they spell more known words than any other
_HANDICAPS = {"cp1257": 0.85, "cp1258": 0.85, "koi8-u": 0.9}  # rarer than the pages like them
_CLOSE_SCORE = 0.5  # of the best score. A lower share asks more often, and misreads less often.
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_SAMPLE_BYTES = 2**16
_SAMPLE_FIELDS = 200
_LONGEST_FIELD = 200


@dataclass(frozen=True)
class Encoding:
    """How a text file was decoded.

    If the code page was guessed, `samples` shows one field as it reads in that page, and then in
    each page that is nearly as likely.
    """

    name: str
    samples: dict[str, str] = field(default_factory=dict)


def to_utf8(
    data: bytes, name: str, encoding: str | None, known_words: Container[str]
) -> tuple[bytes, Encoding]:
    """The text as UTF-8 with lines that end in LF or CRLF, and the encoding that it had.

    Text that is plainly Unicode is read as such, and other text as `encoding`. With none, the code
    page is guessed; `known_words` are those that the text is likely to hold.
    """
    if encoding in (None, UNICODE) and _needs_no_decoding(data):
        return data, Encoding(UNICODE)
    code_page = None if encoding in (None, UNICODE) or _is_unicode(data) else encoding
    try:
        content = decode(data, name, code_page)
        used = Encoding(code_page or UNICODE)
    except EncodingError as error:
        if _is_unicode(data) or b"\0" in data:  # no code page has zero bytes
            raise
        guess = None if encoding else _guess(data, known_words)
        if guess is None:
            raise InputError(f"{error}, or name its code page with --encoding") from None
        content = decode(data, name, guess.name)
        used = guess
    return content.encode(errors="replace"), used


def unicode_words(data: bytes) -> list[str]:
    """Some fields that are not ASCII, if the text is UTF-8. They show another table's code page."""
    top = data[: 4 * _SAMPLE_BYTES]
    return _non_ascii_fields(top.decode("utf-8", "ignore")) if _mostly_utf8(top, 0) else []


def _needs_no_decoding(data: bytes) -> bool:
    if not data.isascii() or b"\0" in data or data.endswith(b"\x1a"):
        return False
    return b"\r" not in data or not re.search(rb"\r(?!\n)", data)


def _is_unicode(data: bytes) -> bool:
    return data.startswith(_BYTE_ORDER_MARKS) or _mostly_utf8(data)


def _mostly_utf8(data: bytes, by_chance: int = 4) -> bool:
    """Text in a code page seldom makes more than a few valid UTF-8 sequences `by_chance`."""
    content = data.decode("utf-8", "replace")
    broken = content.count("\ufffd")
    valid = len(content) - len(content.encode("ascii", "ignore")) - broken
    return valid > by_chance and valid > 4 * broken


def _guess(data: bytes, known_words: Container[str]) -> Encoding | None:
    """The code page that gives the most known headers and words, then the most natural text."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start()) + 1 if first else 0
    part = data[start : start + 16 * _SAMPLE_BYTES]
    fields = {}
    for page in (*_USUAL_PAGES, *_OLD_PAGES):
        with suppress(UnicodeDecodeError):
            fields[page] = _non_ascii_fields(codecs.getincrementaldecoder(page)().decode(part))
    known = {
        page: sum(1 for word in words if word in known_words or _is_known_header(word))
        for page, words in fields.items()
    }
    most_known = max(known.values(), default=0)
    pages = [page for page in known if known[page] == most_known and fields[page]]
    pages = [page for page in pages if page in _USUAL_PAGES] or pages
    if not pages:
        return None
    scores = _naturalness(part, pages)
    best, *others = sorted(pages, key=lambda page: -scores[page])
    samples = {best: fields[best][0]}
    for page in others:
        # Between Latin pages a wrong guess spoils an accent. With these it spoils every letter.
        is_other_script = best in _DOUBLE_BYTE_PAGES or page in _DOUBLE_BYTE_PAGES
        is_close = scores[page] >= _CLOSE_SCORE * scores[best]
        if is_other_script and is_close:
            samples[page] = fields[page][0]
    return Encoding(best, samples)


def _is_known_header(field: str) -> bool:
    """A wrong page may turn letters into punctuation, which leaves a known header such as TAC."""
    if plain(field).isascii():
        return False
    return bool(roles_of(field)) or mentions(field, "new") or mentions(field, "old")


def _naturalness(part: bytes, pages: list[str]) -> dict[str, float]:
    """How much the text looks like some language in each of the pages."""
    # Each word counts once: a name that is repeated with many numbers looks like no language.
    words = dict.fromkeys(re.findall(rb"[\x40-\xff]+", part[:_SAMPLE_BYTES]))
    sample = b" ".join(word for word in words if not word.isascii())
    scores = _chardet_scores(sample, pages)
    for page in pages:
        # chardet knows prose, but names are often in capitals, so try those in small letters too.
        content = sample.decode(page, "ignore")
        if content.isupper() and len(content) == len(sample):
            small = _chardet_scores(content.lower().encode(page, "ignore"), pages)
            if small[page] == max(small.values()):
                scores[page] = max(scores[page], small[page])
    return scores


def _chardet_scores(sample: bytes, pages: list[str]) -> dict[str, float]:
    import chardet  # slow to import, and most tables are Unicode

    scores = dict.fromkeys(pages, 0.0)
    page_called = {codecs.lookup(page).name: page for page in pages}
    for found in chardet.detect_all(
        sample,
        ignore_threshold=True,
        include_encodings=pages,
        no_match_encoding=pages[0],
        compat_names=False,
    ):
        page = page_called.get(codecs.lookup(found["encoding"] or "ascii").name)
        if page:
            scores[page] = found["confidence"] * _HANDICAPS.get(page, 1)
    return scores


def _non_ascii_fields(content: str) -> list[str]:
    """The first few different fields that are not plain ASCII."""
    first = re.search(r"[^\x00-\x7f]", content)
    start = max(0, first.start() - _LONGEST_FIELD) if first else 0
    fields = dict.fromkeys(re.split(r'[,;|\t"\r\n]', content[start : start + _SAMPLE_BYTES]))
    return [word.strip() for word in fields if not word.isascii()][:_SAMPLE_FIELDS]
