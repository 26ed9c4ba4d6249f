"""Archives, and workbooks other than xlsx."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile
from pathlib import Path

import pytest

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.read import archives
from importing.exports import BARE, CELLS, HANDOVERS, HEAD, Export, book, each, table, zipped

FIXTURES = Path(__file__).parent / "fixtures"
ONE_FILE = "--cells cells.csv --handoffs cells.csv"
ROWS = HANDOVERS.removeprefix(HEAD)


def tarred(**files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"./export/{name}.csv")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content.encode()))
    return data.getvalue()


def xlsb(content, last_row=None, merged=()):
    """A binary workbook of one sheet, written record by record after [MS-XLSB]."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    rows = [line.split(",") for line in content.splitlines()]
    sheet = (
        record(129)
        + record(148, struct.pack("<4I", 0, last_row or len(rows) - 1, 0, 99))
        + record(145)
    )
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for place, value in enumerate(row):
            kind, body = (5, struct.pack("<d", int(value))) if value.isdigit() else (6, wide(value))
            sheet += record(kind, struct.pack("<2I", place, 0) + body)
    sheet += record(146)
    if merged:
        sheet += record(177, struct.pack("<I", 1)) + record(176, struct.pack("<4I", *merged))
        sheet += record(178)
    listed = record(156, struct.pack("<2I", 0, 1) + wide("rId1") + wide("Sheet"))
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return zipped(
        {
            "_rels/.rels": link.format(f"{kinds}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": link.format(
                f"{kinds}/worksheet", "worksheets/sheet1.bin"
            ),
            "xl/worksheets/sheet1.bin": sheet + record(130),
        }
    )


def xlsb_of_one_long_string():
    """20,000 cells that share a string of 32,000 characters."""
    with zipfile.ZipFile(io.BytesIO(xlsb(CELLS))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    body = b"\0" + struct.pack("<I", 32_000) + "x".encode("utf-16-le") * 32_000
    length = bytes([len(body) & 127 | 128, len(body) >> 7 & 127 | 128, len(body) >> 14])
    parts["xl/sharedStrings.bin"] = bytes([19]) + length + body
    parts["xl/worksheets/sheet1.bin"] += (bytes([7, 12]) + bytes(12)) * 20_000
    return zipped(parts)


def far_flung_ods():
    with zipfile.ZipFile(FIXTURES / "network.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    blank = b'table:number-columns-repeated="16384"'
    filled = blank + b' office:value-type="float" office:value="1"'
    return zipped(parts | {"content.xml": parts["content.xml"].replace(blank, filled)})


@each(
    Export("bzip2", handoffs=bz2.compress(HANDOVERS.encode())),
    Export("xz", cells=lzma.compress(CELLS.encode("utf-16"))),
    Export(
        "gzip in two parts", handoffs=gzip.compress(HEAD.encode()) + gzip.compress(ROWS.encode())
    ),
    Export("a gzipped workbook", cells=gzip.compress(book(Cells=CELLS))),
    Export(
        "a zipped workbook", cells=zipped({"n.xlsx": book(C=CELLS, H=HANDOVERS)}), tables=ONE_FILE
    ),
    Export(
        "a zip from a Mac",
        handoffs=zipped(
            {"ho.csv": HANDOVERS, "__MACOSX/._ho.csv": b"\0\5", "logo.png": b"\x89PNG\0\0\1"}
        ),
    ),
    Export(
        "a zip of both tables",
        cells=zipped({"c.csv": CELLS, "h.csv.gz": gzip.compress(HANDOVERS.encode())}),
        tables=ONE_FILE,
    ),
    Export("a tar of both tables", cells=tarred(cells=CELLS, handovers=HANDOVERS), tables=ONE_FILE),
    Export(
        "a zip of two cell lists",
        cells=zipped({"old.csv": BARE.replace("TAC", "TAC,Erl"), "d/new.csv": CELLS}),
        answer="--cells 'cells.csv#d/new.csv'",
    ),
    Export(
        "a zip with an old copy",
        handoffs=zipped({"ho.csv": HANDOVERS, "ho_old.csv": HANDOVERS.replace("40", "44")}),
        answer="--handoffs 'handoffs.csv#ho.csv'",
    ),
    Export(
        "a zip of undated parts",
        handoffs=zipped(
            {"north.csv": HEAD + "AA1,AA2,100\nAA2,BB1,40", "south.csv": HEAD + "BB1,BB2,70"}
        ),
    ),
    Export(
        "a zip of numbered days",
        handoffs=zipped(
            {
                f"ho_{day}.csv": table(HEAD.strip(), "AA1 AA2 BB1", "AA2 BB1 BB2", "50 20 35")
                for day in (1, 2)
            }
        ),
    ),
    Export(
        "a gzip cut short",
        handoffs=gzip.compress(HANDOVERS.encode())[:-12],
        asks=("handoffs.csv", "cut short"),
    ),
    Export(
        "a zip cut short",
        handoffs=zipped({"h.csv": HANDOVERS})[:-30],
        asks=("handoffs.csv", "cut short"),
    ),
    Export("an empty zip", handoffs=zipped({}), asks=("handoffs.csv is empty",)),
    Export("a rar", handoffs=b"Rar!\x1a\x07\0", asks=("RAR",)),
    Export(
        "xls", cells=(FIXTURES / "network.xls").read_bytes(), tables=ONE_FILE, says="hidden 'Old'"
    ),
    Export("ods", cells=(FIXTURES / "network.ods").read_bytes(), tables=ONE_FILE),
    Export("xlsb", cells=xlsb(CELLS), handoffs=xlsb(HANDOVERS)),
    Export(
        "merged cells in xlsb",
        cells=xlsb(CELLS.replace("AA2,10", "AA2,"), merged=(1, 2, 1, 1)),
        right={"current": ["10", "10", "20", "20"]},
    ),
    Export("a wordy xlsb", cells=xlsb_of_one_long_string(), asks=("1,280,100,000 bytes of text",)),
    Export("a vast ods", cells=far_flung_ods(), asks=("column 16,384",)),
    Export("a vast xlsb", cells=xlsb(CELLS, last_row=2**20 - 1), asks=("row 1,048,576",)),
)
def test_containers(export, tmp_path):
    export.check(tmp_path)


def test_an_archive_counts_by_its_unpacked_size_whatever_it_states(monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 2**21)
    large, fitting = bytes(2**23), bytes(2**20)
    assert archives.unpack(gzip.compress(fitting), "a") == {"": fitting}
    for data, size in [
        (gzip.compress(large), 2**23),  # as stated, so before any of it is unpacked
        (zipped({"a.csv": large}), 2**23),
        (zipped(dict.fromkeys("abc", fitting)), 3 * 2**20),
        (gzip.compress(large) + gzip.compress(b"x"), 2**21),  # which states 1
        (lzma.compress(large, preset=0), 2**21),
    ]:
        with pytest.raises(InputError, match=f"a unpacks to {size:,} bytes"):
            archives.unpack(data, "a")
