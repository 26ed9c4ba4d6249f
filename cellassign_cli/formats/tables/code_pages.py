"""Decoding a table, which unlike our own files may be in a legacy code page."""

import codecs
import re
from contextlib import suppress

import chardet

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.formats.tables.roles import roles_of
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.formats.text import EncodingError, decode

_CODE_PAGES = (
    *("gb18030", "big5hkscs", "cp932", "cp949", "cp866"),
    *(f"cp125{i}" for i in range(9)),
    *("cp874", "koi8-r", "koi8-u"),
)
_RARER = {
    "cp1257": 0.85,
    "cp1258": 0.85,
    "koi8-u": 0.9,
}  # they must beat the pages like them clearly
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def as_utf8(data: bytes, name: str, encoding: str | None, report: Report) -> bytes:
    """`decode_table`, but as UTF-8 whose lines may end in CRLF. Most exports are so already."""
    plain = encoding is None and data.isascii() and not (b"\0" in data or data.endswith(b"\x1a"))
    if plain and not (b"\r" in data and re.search(rb"\r(?!\n)", data)):
        return data
    return decode_table(data, name, encoding, report).encode(errors="replace")


def decode_table(data: bytes, name: str, encoding: str | None, report: Report) -> str:
    """Text that is plainly Unicode is read as such; other text as `encoding`, or as detected."""
    unicode = data.startswith(_MARKS) or (encoding is not None and _mostly_utf8(data))
    try:
        return decode(data, name, None if unicode else encoding)
    except EncodingError as error:
        if unicode or b"\0" in data or _mostly_utf8(data):  # no code page has zero bytes
            raise
        page = None if encoding else _detect(data, report.words)
        if page is None:
            raise InputError(f"{error}, or name its code page with --encoding") from None
    content = decode(data, name, page)
    sample = quoted(next(iter(_foreign_fields(content)), ""))
    report.warnings.append(
        f"{name}: not Unicode, so read as {page}; if {sample} looks wrong, give --encoding"
    )
    return content


def unicode_words(data: bytes) -> list[str]:
    """Some fields that are not ASCII, if the text is UTF-8. They show another table's code page."""
    top = data[: 2**18]
    return _foreign_fields(top.decode("utf-8", "ignore")) if _mostly_utf8(top, 0) else []


def _mostly_utf8(data: bytes, least: int = 4) -> bool:
    """Text in a code page seldom makes many valid UTF-8 sequences by chance."""
    content = data.decode("utf-8", "replace")
    broken = content.count("\ufffd")
    valid = len(content) - len(content.encode("ascii", "ignore")) - broken
    return valid > least and valid > 4 * broken


def _detect(data: bytes, words: set[str]) -> str | None:
    """The code page that gives the most known headers and words, then the most natural text."""
    start = re.search(rb"[\x80-\xff]", data)
    part = data[max(0, start.start() - 200) if start else 0 :][: 2**20]
    known = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            fields = _foreign_fields(codecs.getincrementaldecoder(page)().decode(part))
            known[page] = sum(bool(field in words or roles_of(field)) for field in fields)
    if not known:
        return None
    pages = [page for page in known if known[page] == max(known.values())]
    sample = " ".join(_foreign_fields(part.decode("latin-1"))).encode("latin-1")
    scores = _scores(sample, pages)
    # chardet knows prose, but names are often in capitals, so try those in small letters too.
    for page in pages:
        if (content := sample.decode(page, "ignore")).isupper() and len(content) == len(sample):
            small = _scores(content.lower().encode(page, "ignore"), pages)
            if small[page] == max(small.values()):
                scores[page] = max(scores[page], small[page])
    return max(pages, key=scores.__getitem__)


def _scores(sample: bytes, pages: list[str]) -> dict[str, float]:
    scores = dict.fromkeys(pages, 0.0)
    called = {codecs.lookup(page).name: page for page in pages}
    for found in chardet.detect_all(
        sample,
        ignore_threshold=True,
        include_encodings=pages,
        no_match_encoding=pages[0],
        compat_names=False,
    ):
        if page := called.get(codecs.lookup(found["encoding"] or "ascii").name):
            scores[page] = found["confidence"] * _RARER.get(page, 1)
    return scores


def _foreign_fields(content: str) -> list[str]:
    """The first few different fields that are not plain ASCII."""
    start = re.search(r"[^\x00-\x7f]", content)
    begin = max(0, start.start() - 200) if start else 0
    fields = re.split(r'[,;\t"\r\n]', content[begin : begin + 2**16])
    return [field.strip() for field in dict.fromkeys(fields) if not field.isascii()][:200]
