"""Tables with no header row, in other code pages, and with degrees in other spellings."""

import pytest

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.numbers import degrees
from cellassign_cli.formats.text import decode
from importing.exports import BARE, CELLS, HANDOVERS, HEAD, Export, each, table

ROWS = HANDOVERS.removeprefix(HEAD)
NUMBERED = table("Cell,TAC,Traffic", "1 2 3 4", "10 10 20 20", "5 6 7 8")


@each(
    Export(
        "by values", handoffs=ROWS, says="no header row", right={"first": [["AA1", "AA2", 100]]}
    ),
    Export("one row", handoffs="AA2,BB1,40", right={"handovers": 40}),
    Export("under a title", handoffs="Handovers in March\n\n" + ROWS.replace(",", "\t")),
    Export(
        "with dates",
        handoffs="".join(f"02.03.2026;{row}\n" for row in ROWS.replace(",", ";").split()),
    ),
    Export("numbers only", cells=NUMBERED, handoffs="1,2,100\n2,3,40\n3,4,70\n"),
    Export("spaces only", cells=NUMBERED, handoffs="1 2 100\n2  3 40\n3 4 70\n"),
    Export("two counts", handoffs=ROWS.replace("\n", ",1\n"), answer="--column 'count=#3'"),
    Export(
        "no count",
        handoffs="AA1,AA2\nAA2,BB1\n",
        flags="--column count=",
        right={"handovers": 2, "crossing": 1},
    ),
    Export(
        "names like headers",
        cells=NUMBERED.replace("\n", "\nCell").removesuffix("Cell"),
        handoffs="Cell1,Cell2,100\nCell2,Cell3,40\nCell3,Cell4,70\n",
    ),
    Export(
        "names without digits",
        cells=table("Cell,TAC,Erl", "Mill Quay Park Dock", "10 10 20 20", "5 6 7 8"),
        handoffs="Mill,Quay,100\nQuay,Park,40\nPark,Dock,70\n",
    ),
    Export(
        "a cell list",
        cells=CELLS.partition("\n")[2],
        flags="--column cell=#1 --column current=#2 --column volume=#3",
    ),
    Export(
        "a cell list without flags",
        cells=CELLS.partition("\n")[2],
        asks=("--column 'current=#2'", "--column 'volume=#3'"),
    ),
    Export(
        "a cell list of words",
        cells="AA1,North\nAA2,North\nBB1,South\nBB2,South\n",
        flags="--column current=#2 --volume-from one",
        right={"volumes": [1] * 4},
    ),
    Export("traffic", cells=BARE, more={"volumes.csv": "AA1;5\nAA2;6\nBB1;7\nBB2;8\n"}),
    Export(
        "switches",
        more={"switches.csv": "10,50\n20,60\n"},
        flags="--column switch=#1 --column capacity=#2",
        right={"capacities": [50, 60]},
    ),
    Export(
        "a header that is not known",
        handoffs="Von,Nach,Zahl\n" + ROWS,
        flags="--column from=#1 --column to=#2 --column count=#3",
        says="header in row 1, 3 rows",
    ),
    Export(
        "a header of indices",
        handoffs="0,1,2\n" + ROWS,
        flags="--column count=#3",
        says="210 of 210",
    ),
    Export(
        "a first cell like a header",
        cells=CELLS.replace("AA1", "Home"),
        handoffs=ROWS.replace("AA1", "Home"),
    ),
    Export(
        "a first cell unlike the rest",
        cells=NUMBERED.replace("\n1", "\nA"),
        handoffs="A,2,100\n2,3,40\n3,4,70\n",
        flags="--column count=#3",
    ),
)
def test_no_header_row(export, tmp_path):
    export.check(tmp_path)


@pytest.mark.parametrize(
    ("page", "north", "south"),
    [
        ("koi8-r", "ВОКЗАЛ", "ПЛОЩАДЬ"),
        ("koi8-u", "Київ-Поділ", "Львів-Ринок"),
        ("cp866", "Вокзал", "Площадь"),
        ("cp1250", "Łódź-Śródmieście", "Kraków-Podgórze"),
        ("cp1251", "ВОКЗАЛ", "ПЛОЩАДЬ"),
        ("cp1252", "Besançon-Gare", "Orléans-Château"),
        ("cp1253", "Αθήνα-Κέντρο", "Πειραιάς"),
        ("cp1254", "Beşiktaş-Çarşı", "Kadıköy-Rıhtım"),
        ("cp1255", "ירושלים", "תל אביב"),
        ("cp1256", "القاهرة", "الإسكندرية"),
        ("cp1257", "Rīga-Āgenskalns", "Liepāja-Ezerkrasts"),
        ("cp1258", "Đông-Anh", "Sơn-Tây"),
        ("cp874", "กรุงเทพ", "เชียงใหม่"),
    ],
)
def test_code_pages(page, north, south, tmp_path):
    cells, handoffs = (
        text.replace("AA", f"{north}-").replace("BB", f"{south}-").encode(page)
        for text in (CELLS, HANDOVERS)
    )
    ids = [f"{name}-{k}" for name in (north, south) for k in (1, 2)]
    Export(page, cells, handoffs, right={"ids": ids}).check(tmp_path)


@pytest.mark.parametrize("legacy", ["cells", "handoffs"])
def test_another_table_shows_the_code_page(legacy, tmp_path):
    tables = {"cells": CELLS.replace("AA", "Щ"), "handoffs": HANDOVERS.replace("AA", "Щ")}
    Export("", **tables | {legacy: tables[legacy].encode("koi8-r")}).check(tmp_path)


def test_a_stray_zero_byte_does_not_make_a_short_file_utf16():
    with pytest.raises(InputError, match="holds zero bytes"):
        decode(b"cell,switch\nA,\0s1\n", "plan.csv")
    assert [decode("ab".encode(form), "") for form in ("utf-16-le", "utf-16-be")] == ["ab", "ab"]


@pytest.mark.parametrize(
    ("angle", "spellings"),
    {
        46.5: [
            "N46 30 00",
            "46 30 00 N",
            "46:30",
            "46d30m00s",
            "46d30m00sN",
            "46°30'",
            "46º30’00”",
            "46 deg 30' 0.00\" N",
            "46N30'00\"",
            "463000N",
            "46.30.00",
            "46,5°",
            "北纬46度30分0秒",
            "46°30′00″ с.ш.",
            "46°30'00''N",
            "+46.5",
        ],
        -7.2625: [
            "W7 15 45",
            "7°15'45\"S",
            "-7:15:45",
            "007-15-45W",
            "7d15m45sS",
            "7 15 45 S",
            "7 15.75 W",
            "0071545W",
            "7.2625 South",
            "7°15'45S",
        ],
        -0.5: ["-0 30 00", "0°30'W"],
        None: ["46 75 00", "46.5 30", "N", "46.5, 7.25"],
    }.items(),
)
def test_degrees(angle, spellings):
    assert {written: degrees(written) for written in spellings} == dict.fromkeys(
        spellings, angle and pytest.approx(angle)
    )
