"""The files inside gzip, bzip2, xz, zip and tar archives."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.bounds import MAX_UNPACKED_BYTES, check_unpacked
from cellassign_cli.formats.tables.workbook import is_workbook
from cellassign_cli.formats.text import MAX_FILE_BYTES

MAX_MEMBERS = 1_000

_GZIP = b"\x1f\x8b"
_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    _GZIP: gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_DEEPEST = 3  # such as a zip of gzipped files


def unpack(data: bytes, name: str) -> dict[str, bytes]:
    """The content of each file in an archive, by name. What is no archive is the one file ""."""
    if data.startswith((b"Rar!\x1a", b"7z\xbc\xaf")):
        raise InputError(f"{name} is a RAR or 7z archive; unpack it, or pack it as zip")
    try:
        return _Unpacker(name).files(data, "", _DEEPEST)
    except InputError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
        raise InputError(
            f"{name} cannot be unpacked ({error}); it is cut short, damaged or has a password"
        ) from None


class _Unpacker:
    """Counts all that it unpacks, and stops at the limits whatever sizes the archive states."""

    def __init__(self, name: str) -> None:
        self.name, self.size, self.members = name, 0, 0

    def files(self, data: bytes, title: str, depth: int) -> dict[str, bytes]:
        inner = self._members(data) if depth else None
        if inner is None:
            return {title: data}
        found: dict[str, bytes] = {}
        for member, content in inner.items():
            found |= self.files(content, "/".join(filter(None, (title, member))), depth - 1)
        return found

    def _members(self, data: bytes) -> dict[str, bytes] | None:
        source = io.BytesIO(data)
        for magic, opener in _COMPRESSED.items():
            if re.match(magic, data):
                stated = int.from_bytes(data[-4:], "little") if magic == _GZIP else 0
                # A file that is cut short ends in any number, but gzip packs at most 1032 to 1.
                self._expect([stated if stated <= 1032 * len(data) else 0])
                return {"": self._read(opener(source))}
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(data):
            with zipfile.ZipFile(source) as archive:
                parts = [p for p in archive.infolist() if not p.is_dir() and _kept(p.filename)]
                self._expect([part.file_size for part in parts])
                return {part.filename: self._read(archive.open(part)) for part in parts}
        if data[257:263] in (b"ustar\0", b"ustar "):
            with tarfile.open(fileobj=source) as tape:
                entries = [entry for entry in tape if entry.isfile() and _kept(entry.name)]
                self._expect([entry.size for entry in entries])
                return {entry.name: self._read(tape.extractfile(entry)) for entry in entries}
        return None

    def _expect(self, sizes: list[int]) -> None:
        self.members += len(sizes)
        if self.members > MAX_MEMBERS:
            raise InputError(f"{self.name} holds more files than the limit of {MAX_MEMBERS:,}")
        check_unpacked(self.name, max(sizes, default=0), MAX_FILE_BYTES)
        check_unpacked(self.name, self.size + sum(sizes), MAX_UNPACKED_BYTES)

    def _read(self, stream: Any) -> bytes:
        content = io.BytesIO()
        with stream:
            while block := stream.read(2**20):
                self.size += content.write(block)
                check_unpacked(self.name, content.tell(), MAX_FILE_BYTES)
                check_unpacked(self.name, self.size, MAX_UNPACKED_BYTES)
        return content.getvalue()


def _kept(member: str) -> bool:
    """Leave out what macOS and Excel put beside a user's files."""
    return not any(part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(member).parts)
