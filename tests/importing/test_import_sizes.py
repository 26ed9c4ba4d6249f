"""Small files that stand for very large ones are read, or refused, in little memory."""

import bz2
import gzip
import io
import json
import re
import struct
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from importing.exports import CELLS, HANDOVERS, Export, book, each, zipped

# It imports each file with 300 MB more memory than it starts with, and prints the results.
CAPPED = """
import json, resource, sys
import psutil
from cellassign_cli import InputError, import_tables

limit = psutil.Process().memory_info().vms + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
results = {}
for name in sys.argv[1:]:
    try:
        results[name] = import_tables(name, "handoffs.csv", headroom=0).volume.tolist()
    except InputError as error:
        results[name] = str(error)
print(json.dumps(results))
"""
FAR_PLACED = b'<row r="900000"><c r="AN900000" t="inlineStr"><is><t>x</t></is></c></row>'
FAR_SPACE = b'<row r="1048576">' + b"<c/>" * 39 + b'<c t="inlineStr"><is><t> </t></is></c></row>'


def with_stray(place, value):
    """The cell list with two areas merged, on a second sheet, and one more field far away."""
    workbook = openpyxl.Workbook()
    sheet = workbook.create_sheet("Cells")
    for line in ["March", "", *CELLS.splitlines()]:
        sheet.append(line.split(","))
    sheet.merge_cells("B4:B5")
    sheet[place] = value
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


def ods_with_stray_space():
    with zipfile.ZipFile(Path(__file__).parent / "fixtures" / "network.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    far = (
        b'<table:table-row table:number-rows-repeated="1000000">'
        b"<table:table-cell/></table:table-row>"
        b'<table:table-row><table:table-cell table:number-columns-repeated="39"/>'
        b'<table:table-cell office:value-type="string"><text:p><text:s/></text:p>'
        b"</table:table-cell></table:table-row></table:table>"
    )
    return zipped(parts | {"content.xml": parts["content.xml"].replace(b"</table:table>", far)})


def one_long_string_in_many_cells():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as workbook:
        workbook.add_worksheet().write_string(0, 0, "x" * 32_000)
    with zipfile.ZipFile(data) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    rows = (b"<row>" + b'<c t="s"><v>0</v></c>' * 20 + b"</row>") * 10_000
    sheet = parts["xl/worksheets/sheet1.xml"].replace(b"</sheetData>", rows + b"</sheetData>")
    return zipped(parts | {"xl/worksheets/sheet1.xml": sheet})


def with_sheet(change):
    """The cell list as a workbook, with a change to the XML of its sheet."""
    with zipfile.ZipFile(io.BytesIO(book(Cells=CELLS))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    path = "xl/worksheets/sheet1.xml"
    return zipped(parts | {path: change(parts[path])})


def without_places(pattern, rows=b""):
    """The places that fit the pattern are left out, and some rows are added."""
    end = b"</sheetData>"
    return with_sheet(lambda xml: re.sub(rb' r="%s"' % pattern, b"", xml).replace(end, rows + end))


def corner_without_places(width, height):
    """One long row, and many of one cell: a vast rectangle in a few kilobytes."""
    cell = b"<c><v>1</v></c>"
    rows = b"<row>" + cell * width + b"</row>" + (b"<row>" + cell + b"</row>") * height
    return without_places(rb"\w+", rows)


def understating_zip():
    """A bzip2 member that states 100 bytes and holds 3 GB: one block of zeros, many times over."""
    stream = bz2.compress(bytes(40_000_000))
    bits = "".join(f"{byte:08b}" for byte in stream)
    block = bits[32 : bits.rindex(f"{0x177245385090:048b}")]  # between the header and the end mark
    bits = bits[:32] + block * 75
    packed = bytes(int(bits[i : i + 8].ljust(8, "0"), 2) for i in range(0, len(bits), 8))
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("cells.csv", packed)
    patched = bytearray(data.getvalue())
    entry = patched.rindex(b"PK\x01\x02")
    for method_at, size_at in ((8, 22), (entry + 10, entry + 24)):
        struct.pack_into("<H", patched, method_at, zipfile.ZIP_BZIP2)
        struct.pack_into("<I", patched, size_at, 100)
    return bytes(patched)


def million_members(name, kind=tarfile.REGTYPE):
    entry = tarfile.TarInfo(name)
    entry.type = kind
    return gzip.compress(entry.tobuf() * 1_000) * 1_000


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_under_a_cap_on_memory_and_time(tmp_path):
    volumes = [5, 6, 7, 8]
    cases = {
        "space.xlsx": (with_stray("AN1048576", " "), volumes),
        "corner.xlsx": (with_stray("XFD1048576", " "), volumes),
        "remark.xlsx": (with_stray("AN1048576", "checked"), volumes),
        "space.ods": (ods_with_stray_space(), volumes),
        "string.xlsx": (
            one_long_string_in_many_cells(),
            "bytes of text, above the limit of 512 MiB",
        ),
        "wide.xlsx": (corner_without_places(16_000, 4_000), "column 16,000"),
        "empty.xlsx": (corner_without_places(1_900, 25_000), "values over 25,006 rows"),
        "long.xlsx": (corner_without_places(150, 300_000), "values over 300,006 rows"),
        "far.xlsx": (without_places(rb"[A-C]\d", FAR_SPACE), volumes),
        "bzip2.zip": (understating_zip(), "'cells.csv' is larger than the archive states"),
        "files.tgz": (million_members("a.csv"), "more files than the limit of 1,000"),
        "folders.tgz": (million_members("a", tarfile.DIRTYPE), "more files than the limit"),
    }
    (tmp_path / "handoffs.csv").write_text(HANDOVERS)
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED, *cases]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)
    for name, (_, expected) in cases.items():
        assert expected == results[name] or expected in results[name], results[name]


def zipped_by(method):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        archive.writestr("handovers.csv", HANDOVERS)
    return Export(f"method {method}", handoffs=data.getvalue())


@each(
    *map(zipped_by, (zipfile.ZIP_STORED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)),
    Export("no places", cells=without_places(rb"\w+")),
    Export("places in one column", cells=without_places(rb"[AC]\d")),
    Export("some places and a far cell", cells=without_places(rb"[BC]\d", FAR_PLACED)),
    Export("rows keep their numbers", cells=with_stray("AN1048576", "x"), says="row 1048576 'x'"),
)
def test_honest_files_of_those_kinds_are_read(export, tmp_path):
    export.check(tmp_path)
