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

_CODE_PAGES = ("gb18030", "big5", "cp932", "cp949", "cp866", *(f"cp125{i}" for i in range(7)))
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def decode_table(data: bytes, name: str, encoding: str | None, report: Report) -> str:
    """Text that is plainly Unicode is read as such; other text as `encoding`, or as detected."""
    unicode = data.startswith(_MARKS) or _mostly_utf8(data)
    try:
        return decode(data, name, None if unicode else encoding)
    except EncodingError as error:
        if unicode or b"\0" in data:  # no code page has zero bytes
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
            known[page] = sum(bool(roles_of(field)) for field in _foreign_fields(data.decode(page)))
    if not known:
        return None
    pages = [page for page in known if known[page] == max(known.values())]
    sample = " ".join(_foreign_fields(data.decode("latin-1"))).encode("latin-1")
    found = chardet.detect(sample, include_encodings=pages, no_match_encoding=pages[0])
    return found["encoding"] or pages[0]


def _foreign_fields(content: str) -> list[str]:
    """The first few different fields that are not plain ASCII."""
    start = re.search(r"[^\x00-\x7f]", content)
    begin = max(0, start.start() - 200) if start else 0
    fields = re.split(r'[,;\t"\r\n]', content[begin : begin + 2**16])
    return [field for field in dict.fromkeys(fields) if not field.isascii()][:200]
