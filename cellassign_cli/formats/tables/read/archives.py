"""The files inside gzip, bzip2, xz, zip and tar archives, never unpacked beyond a limit.

`zipfile` unpacks a bzip2 or LZMA block whole, however large it turns out to be. So it only lists
the members here, and the decompressors are called with a limit.
"""

import bz2
import gzip
import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.read.bounds import (
    MAX_FILES,
    MAX_UNPACKED_BYTES,
    check_entries,
    check_unpacked,
)
from cellassign_cli.formats.text import MAX_FILE_BYTES

_GZIP_START = b"\x1f\x8b"
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    _GZIP_START: gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_TAR_MARK = slice(257, 263)
_BEST_GZIP_RATIO = 1032
_BLOCK = 2**20
_DEEPEST = 3  # levels of archives within archives, such as a zip of gzipped files
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)

ZIP_START = b"PK\x03\x04"
EMPTY_ZIP_START = b"PK\x05\x06"

_XLS_START = b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = ("workbook.xml", "workbook.bin", "content.xml")
_FIRST_PART = re.compile(rb"\[Content_Types\]|xl/|docProps/|mimetype")
_DIRECTORY_ENTRY = b"PK\x01\x02"
_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of the name and the extra field
_ENCRYPTED = 0x1  # a bit of a member's flags
_LZMA_PROPERTIES = slice(4, 9)
_LZMA_UNKNOWN_SIZE = b"\xff" * 8


def unpack(data: bytes, name: str) -> dict[str, bytes]:
    """The content of each file in an archive, by name. What is no archive is the one file ""."""
    if data.startswith((b"Rar!\x1a", b"7z\xbc\xaf")):
        raise InputError(f"{name} is a RAR or 7z archive; unpack it, or pack it as zip")
    try:
        return _Unpacker(name).files(data, "", _DEEPEST)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked ({error}); it is cut short, damaged or has a password"
        ) from None


class _Unpacker:
    """Counts all that it unpacks, and stops at the limits whatever sizes the archive states."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._bytes = 0
        self._files = 0

    def files(self, data: bytes, title: str, depth: int) -> dict[str, bytes]:
        members = self._members(data) if depth else None
        if members is None:
            return {title: data}
        found: dict[str, bytes] = {}
        for member, content in members.items():
            found |= self.files(content, "/".join(filter(None, (title, member))), depth - 1)
        return found

    def _members(self, data: bytes) -> dict[str, bytes] | None:
        for start, opener in _OPENERS.items():
            if re.match(start, data):
                return self._compressed(data, opener)
        if data.startswith((ZIP_START, EMPTY_ZIP_START)) and not is_workbook(data, self._name):
            return self._zip(data)
        if _is_tar(data):
            return self._tar(io.BytesIO(data))
        return None

    def _compressed(self, data: bytes, opener: Callable[[io.BytesIO], Any]) -> dict[str, bytes]:
        with opener(io.BytesIO(data)) as stream:
            is_tar = _is_tar(stream.read(tarfile.BLOCKSIZE))
            stream.seek(0)
            if is_tar:  # read entry by entry, so that a limit stops it early
                return self._tar(stream)
            self._expect([_stated_size(data)])
            return {"": self._read(stream)}

    def _zip(self, data: bytes) -> dict[str, bytes]:
        members = [m for m in list_members(data, self._name) if _is_users_file(m.filename)]
        sizes = [member.file_size for member in members]
        self._expect(sizes)
        self._bytes += sum(sizes)
        return {member.filename: read_member(data, member) for member in members}

    def _tar(self, stream: Any) -> dict[str, bytes]:
        files = {}
        with tarfile.open(fileobj=stream, mode="r:") as archive:
            for count, entry in enumerate(archive, start=1):
                check_entries(self._name, count)
                check_unpacked(self._name, entry.offset_data + entry.size, MAX_UNPACKED_BYTES)
                if entry.isfile() and _is_users_file(entry.name):
                    self._expect([entry.size])
                    files[entry.name] = self._read(archive.extractfile(entry))
        return files

    def _expect(self, sizes: list[int]) -> None:
        """Count some files, and refuse them now if the sizes that they state are too large."""
        self._files += len(sizes)
        check_entries(self._name, self._files, MAX_FILES)
        check_unpacked(self._name, max(sizes, default=0), MAX_FILE_BYTES)
        check_unpacked(self._name, self._bytes + sum(sizes), MAX_UNPACKED_BYTES)

    def _read(self, stream: Any) -> bytes:
        content = io.BytesIO()
        while block := stream.read(_BLOCK):
            self._bytes += content.write(block)
            check_unpacked(self._name, content.tell(), MAX_FILE_BYTES)
            check_unpacked(self._name, self._bytes, MAX_UNPACKED_BYTES)
        return content.getvalue()


def _is_tar(start: bytes) -> bool:
    return start[_TAR_MARK] in (b"ustar\0", b"ustar ")


def _stated_size(data: bytes) -> int:
    """The size that a gzip file states at its end, or 0. One that is cut short ends in anything."""
    stated = int.from_bytes(data[-4:], "little")
    is_possible = data.startswith(_GZIP_START) and stated <= _BEST_GZIP_RATIO * len(data)
    return stated if is_possible else 0


def _is_users_file(member: str) -> bool:
    """Leave out what macOS and Excel put beside a user's files. Nothing is written to disk."""
    parts = [part for part in PurePosixPath(member.replace("\\", "/")).parts if part != ".."]
    return not any(part.startswith((".", "~$", "__MACOSX")) for part in parts)


def is_workbook(data: bytes, name: str) -> bool:
    """Judge by content, as exports often have the wrong extension."""
    if not data.startswith(ZIP_START):
        return data.startswith(_XLS_START)
    try:
        members = list_members(data, name)
    except InputError:
        raise
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return bool(_FIRST_PART.search(data[:100]))
    return any(member.filename.lower().endswith(_MAIN_PARTS) for member in members)


def list_members(data: bytes, name: str) -> list[zipfile.ZipInfo]:
    """The files of a zip, without its folders."""
    check_entries(name, data.count(_DIRECTORY_ENTRY))  # a million would take long even to list
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [member for member in archive.infolist() if not member.filename.endswith("/")]


def read_member(data: bytes, member: zipfile.ZipInfo) -> bytes:
    """The content of a member, whose stated size the caller has found acceptable."""
    if member.flag_bits & _ENCRYPTED:
        raise zipfile.BadZipFile(f"{member.filename!r} is encrypted")
    if not 0 <= member.header_offset <= len(data) - _LOCAL_HEADER.size:
        raise zipfile.BadZipFile(f"{member.filename!r} is missing")
    name_length, extra_length = _LOCAL_HEADER.unpack_from(data, member.header_offset)
    start = member.header_offset + _LOCAL_HEADER.size + name_length + extra_length
    packed = data[start : start + member.compress_size]
    content = _decompressed(packed, member.compress_type, most=member.file_size + 1)
    if len(content) > member.file_size:
        raise zipfile.BadZipFile(f"{member.filename!r} is larger than the archive states")
    if zlib.crc32(content) != member.CRC:
        raise zipfile.BadZipFile(f"the checksum of {member.filename!r} is wrong")
    return content


def _decompressed(packed: bytes, method: int, most: int) -> bytes:
    if method == zipfile.ZIP_STORED:
        return packed
    if method == zipfile.ZIP_DEFLATED:
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, most)
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor().decompress(packed, most)
    if method == zipfile.ZIP_LZMA:
        header = packed[_LZMA_PROPERTIES] + _LZMA_UNKNOWN_SIZE  # that of an .lzma file
        stream = header + packed[_LZMA_PROPERTIES.stop :]
        return lzma.LZMADecompressor(lzma.FORMAT_ALONE).decompress(stream, most)
    raise zipfile.BadZipFile(f"compression method {method} is not supported")
