"""The one place where a file becomes text, however it was saved."""

import codecs
import os
from pathlib import Path

from cellassign_cli.errors import InputError

MAX_FILE_BYTES = 512 * 2**20

_CHUNK_BYTES = 2**20
_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


class EncodingError(InputError):
    """The bytes are not text in the encoding tried. A caller may know of another to try."""


def read_bytes(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file or pipe of at most `limit` bytes."""
    chunks = []
    read = 0
    try:
        with Path(path).open("rb") as file:
            stated = os.fstat(file.fileno()).st_size  # a pipe states 0
            while max(stated, read) <= limit:
                chunk = file.read(max(stated - read, _CHUNK_BYTES))
                if not chunk:
                    break
                chunks.append(chunk)
                read += len(chunk)
    except OSError as error:
        # Of a folder, Windows says only that permission is denied.
        cause = "it is a folder" if os.path.isdir(path) else error.strerror  # noqa: PTH112
        raise InputError(f"cannot read {path}: {cause}") from None
    if max(stated, read) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 2**20:g} MiB")
    return b"".join(chunks)


def read_text(path: str | Path, encoding: str | None = None, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file; see `decode`."""
    return decode(read_bytes(path, limit), path, encoding)


def decode(data: bytes, path: str | Path, encoding: str | None = None) -> str:
    """Text with no byte-order mark and `\\n` line ends. `path` is for messages.

    Without `encoding`, UTF-8, UTF-16 and UTF-32 are told apart; a code page is never guessed.
    """
    used = encoding or _unicode_encoding(data)
    try:
        text = data.decode(used)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(used, "replace").count("\n") + 1
        raise EncodingError(
            f"{path}: line {line}: byte 0x{data[error.start]:02X} is not {used.upper()} text; "
            "save the file as UTF-8"
        ) from None
    except (LookupError, UnicodeError):
        raise InputError(f"unknown text encoding {used!r}; try utf-8 or cp1252") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file (it holds zero bytes)")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    """Go by the byte-order mark, or else by where the zero bytes of plain characters fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    stray_zeros = max(1, len(head) // 200) if len(head) > 4 else 0
    if head.count(0) <= stray_zeros:
        return "utf-8"
    for always_zero, encoding in ((head[3::4], "utf-32-le"), (head[::4], "utf-32-be")):
        if not any(always_zero) and b"\0\0" in head:
            return encoding
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
