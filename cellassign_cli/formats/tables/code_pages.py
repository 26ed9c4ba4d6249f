"""Decoding a table, which unlike our own files may be in a legacy code page."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from charset_normalizer import from_bytes

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.formats.tables.roles import roles_of
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.formats.text import EncodingError, decode

_CODE_PAGES = ("gb18030", "cp950", "cp932", "cp949", "cp866", *(f"cp125{i}" for i in range(7)))
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_SAMPLE = 2**16


def decode_table(data: bytes, name: str, encoding: str | None, report: Report) -> str:
    """Text that is plainly Unicode is read as such; other text as `encoding`, or as detected."""
    unicode = data.startswith(_MARKS) or _mostly_utf8(data)
    try:
        return decode(data, name, None if unicode else encoding)
    except EncodingError as error:
        if unicode:
            raise
        page = None if encoding else _detect(data)
        if page is None:
            raise InputError(f"{error}, or name its code page with --encoding") from None
    content = decode(data, name, page)
    sample = quoted(next(iter(_foreign_fields(content)), ""))
    report.warnings.append(
        f"{name}: not Unicode, so read as {page}; if {sample} looks wrong, give --encoding"
    )
    return content


def _mostly_utf8(data: bytes) -> bool:
    """Text in a code page seldom makes many valid UTF-8 sequences by chance."""
    content = data.decode("utf-8", "replace")
    broken = content.count("\ufffd")
    valid = len(content) - len(content.encode("ascii", "ignore")) - broken
    return valid > 4 and valid > 4 * broken


def _detect(data: bytes) -> str | None:
    """The code page that gives the most known headers, and then the most natural text."""
    known = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            fields = _foreign_fields(data.decode(page))[:200]
            known[page] = sum(bool(roles_of(field)) for field in fields)
    pages = [page for page in known if known[page] == max(known.values())]
    if len(pages) < 2:
        return next(iter(pages), None)
    lines = (line for line in data.splitlines() if not line.isascii())
    fields_seen = re.split(rb'[\s,;"]', b"\n".join(islice(lines, 500)))
    words = b" ".join(dict.fromkeys(word for word in fields_seen if not word.isascii()))
    if "cp1252" in pages and _accents_only(words):
        return "cp1252"
    match = from_bytes(words, cp_isolation=pages, preemptive_behaviour=False).best()
    return match.encoding if match else None


def _accents_only(sample: bytes) -> bool:
    """Western text has its accents scattered; other scripts come in runs of high bytes."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    return sum(map(len, runs)) < 1.5 * len(runs)


def _foreign_fields(content: str) -> list[str]:
    start = re.search(r"[^\x00-\x7f]", content)
    begin = max(0, start.start() - 200) if start else 0
    fields = re.split(r'[,;\t|"\r\n]', content[begin : begin + _SAMPLE])
    return [field for field in fields if not field.isascii()]
