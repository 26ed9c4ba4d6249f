"""The members of a zip file, never unpacked beyond the size that they state.

`zipfile` unpacks a bzip2 or LZMA block whole, however large it turns out to be. So it only lists
the members here, and the decompressors are called with a limit.
"""

import bz2
import io
import lzma
import struct
import zipfile
import zlib

from cellassign_cli.formats.tables.read.bounds import check_entries

ZIP_START = b"PK\x03\x04"
EMPTY_ZIP_START = b"PK\x05\x06"

_DIRECTORY_ENTRY = b"PK\x01\x02"
_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of the name and the extra field
_ENCRYPTED = 0x1  # a bit of a member's flags
_LZMA_PROPERTIES = slice(4, 9)
_LZMA_UNKNOWN_SIZE = b"\xff" * 8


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
