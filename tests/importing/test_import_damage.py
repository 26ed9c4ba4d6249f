"""Damage that leaves a plausible value."""

from importing.exports import (
    AREAS,
    BARE,
    CELLS,
    HANDOVERS,
    HEAD,
    NAMES,
    VOLUMES,
    Export,
    book,
    cells_with,
    each,
    pairs_with,
    table,
)

LONG = [f"46000123456789{end}" for end in ("01", "02", "10", "21")]
ROUNDED = [name[:-1] + "0" for name in LONG]
DATELIKE = ["2001-01-01", "2001-01-02", "5001-01-01", "5001-01-02"]
PLACED = cells_with("Latitude,Longitude", "46.5 46.5 46.75 46.75", "7.25 7.25 7.3 7.3")
SWITCHES = "TAC,Capacity,Latitude,Longitude\n10,50,46.5,7.25\n20,50,46.7,7.3\n"
WITH_NEW = {"volumes": [5, 6, 7, 8, 9], "current": ["10", "10", "20", "20", None]}


def linked(ids):
    return table(HEAD.strip(), ids[:3], ids[1:], "100 40 70")


def areas(name, written, **options):
    return Export(name, cells=table("Cell Name,TAC,Traffic", NAMES, written, VOLUMES), **options)


@each(
    Export(
        "rounded in a workbook",
        cells=book(Cells=table("CGI,TAC,Traffic", ROUNDED, AREAS, VOLUMES)),
        handoffs=linked(ROUNDED),
        asks=("CGI", "15 digits"),
    ),
    Export(
        "rounded, then saved as text",
        cells=table("CGI,TAC", ROUNDED, AREAS),
        handoffs=linked(ROUNDED),
        flags="--volume-from one",
        asks=("CGI", "15 digits"),
    ),
    Export(
        "rounded beside names",
        cells=book(Cells=table("CGI,Cell Name,TAC,Traffic", ROUNDED, NAMES, AREAS, VOLUMES)),
        answer="--column 'cell=Cell Name'",
    ),
    Export(
        "rounded in the handovers",
        cells=table("CGI,TAC,Traffic", LONG, AREAS, VOLUMES),
        handoffs=book(HO=linked(ROUNDED)),
        asks=("Source Cell", "15 digits"),
    ),
    Export(
        "rounded in the traffic",
        cells=table("CGI,TAC", LONG, AREAS),
        handoffs=linked(LONG),
        more={"volumes.csv": table("CGI,Erl", ["4.6E+15"] * 4, VOLUMES)},
        asks=("volumes.csv", "15 digits"),
    ),
    Export(
        "long and whole",
        cells=table("CGI,TAC,Traffic", LONG, AREAS, VOLUMES),
        handoffs=book(HO=linked(LONG)),
    ),
    Export(
        "an id made a date",
        cells=table("Cell,TAC,Traffic", "01-Jan 02-Jan 13-1 13-2", AREAS, VOLUMES),
        asks=("'01-Jan'", "date"),
    ),
    Export(
        "no address, in a workbook",
        cells=book(
            S="Cell Name,Address,TAC,Traffic\nAA1,Mill Road,10,5\nAA2,10,6\nBB1,Quay,20,7\n"
            "BB2,Quay,20,8\n"
        ),
        asks=("row 3",),
    ),
    Export("no area", cells=CELLS.replace("AA2,10", "AA2"), asks=("row 3", "'TAC'")),
    Export(
        "no date",
        handoffs="Date," + HEAD + "2026-03-02,AA1,AA2,100\nAA2,BB1,40\n2026-03-02,BB1,BB2,70\n",
        asks=("handoffs.csv, row 3",),
    ),
    Export("no target", handoffs=HANDOVERS.replace("AA2,BB1", "AA2"), asks=("row 3",)),
    Export(
        "one count of two",
        handoffs=pairs_with("HO,Failed", "100 40 70", "3 2 1").replace("40,2", "2"),
        asks=("row 3",),
    ),
    Export("cut off", handoffs=HANDOVERS[:-4], asks=("row 4", "'HO Attempts'")),
    Export(
        "no capacity",
        more={"switches.csv": SWITCHES.replace("20,50", "20")},
        asks=("switches.csv, row 3",),
    ),
    Export("no remark", cells=cells_with("Remark", "new old old new").replace(",old", "")),
    Export(
        "no position",
        cells=PLACED.replace("6,46.5,7.25", "6"),
        right={"latitudes": [46.5, None, 46.75, 46.75]},
    ),
    Export("a header with a last separator", cells=CELLS.replace("Traffic", "Traffic,")),
    *(
        Export(f"an area of {word}", cells=f"{CELLS}NR1,{word},9\n", says=word, right=WITH_NEW)
        for word in (
            "2147483647",
            "65535",
            "-1",
            "0",
            "16777215",
            "9999",
            "FFFE",
            "unknown",
            "NaN",
        )
    ),
    areas("an area 0 before 1", "0 0 1 1"),
    areas("an area 65535 after 65534", "65533 65533 65535 65535"),
    Export(
        "a listed area 65535",
        cells=CELLS.replace(",20,", ",65535,"),
        more={"switches.csv": "TAC,Capacity\n10,50\n65535,50\n"},
        right={"current": ["10", "10", "65535", "65535"]},
    ),
    *(
        Export(f"a count of {n}", handoffs=f"{HANDOVERS}AA1,BB2,{n}\n", says=str(n))
        for n in (4294967295, 18446744073709551615, "4.29E+09", 9999.99, 65535, 999999, -1)
    ),
    Export(
        "a count of 9999 among the like",
        handoffs=pairs_with("HO", "9999 40 8000"),
        right={"handovers": 18039},
    ),
    Export(
        "a volume of all bits",
        cells=BARE,
        more={"volumes.csv": table("Cell,Erl", NAMES + " AA1", VOLUMES + " 2147483647")},
    ),
    Export(
        "a capacity of all nines",
        more={"switches.csv": "TAC,Capacity\n10,20\n20,999999\n"},
        right={"capacities": [20, 999999]},
    ),
    Export(
        "a site of -1",
        cells=cells_with("Site ID", "7 -1 -1 8"),
        right={"groups": ["7", None, None, "8"]},
    ),
    Export(
        "rounded in the list, yet all different",
        cells=table("CGI,TAC,Traffic", [f"46000123456789{i}0" for i in range(4)], AREAS, VOLUMES),
        handoffs=linked([f"46000123456789{end}" for end in ("00", "10", "21", "30")]),
        asks=("CGI", "15 digits"),
    ),
    Export(
        "an id that looks like a date",
        cells=table("Cell,TAC,Traffic", DATELIKE, AREAS, VOLUMES),
        handoffs=linked(DATELIKE),
    ),
)
def test_damage(export, tmp_path):
    export.check(tmp_path)


def slipped(name, position):
    cells = PLACED.replace("6,46.5,7.25", f"6,{position}")
    return Export(name, cells=cells, says="row 3", right={"latitudes": [46.5, None, 46.75, 46.75]})


@each(
    slipped("no decimal point", "465000,7.25"),
    slipped("a word", "see plan,7.25"),
    slipped("exchanged", "7.25,46.5"),
    slipped("the wrong hemisphere", "-46.5,7.25"),
    slipped("no longitude", "46.5,0"),
    slipped("a default", "-1,-1"),
    slipped("a digit lost", "4.65,7.25"),
    Export(
        "an island",
        cells=PLACED.replace("46.75,7.3", "28.1,-15.4", 1).replace("46.75,7.3", "28.2,-15.5"),
        right={"latitudes": [46.5, 46.5, 28.1, 28.2]},
    ),
    Export(
        "a slip that cabling depends on",
        cells=PLACED.replace("6,46.5,7.25", "6,7.25,46.5"),
        flags="--per-distance 1",
        asks=("row 3", "far from"),
    ),
    Export(
        "exchanged columns",
        cells=cells_with("Latitude,Longitude", "112 112 113 113", "33 33 34 34"),
        answer="--column cells.lat=Longitude --column cells.lon=Latitude",
        right={"latitudes": [33, 33, 34, 34]},
    ),
    Export(
        "an exchanged switch",
        cells=PLACED,
        more={"switches.csv": SWITCHES.replace("46.7,7.3", "7.3,46.7")},
        flags="--per-distance 1",
        asks=("switches.csv, row 3", "switch '20'", "latitude and longitude"),
    ),
    Export(
        "an exchanged switch, off the map",
        cells=PLACED,
        more={"switches.csv": SWITCHES.replace("46.7,7.3", "7.3,46.7")},
        says="exchanged",
        right={"switch latitudes": [46.5, None]},
    ),
    Export(
        "all switches exchanged",
        cells=PLACED,
        more={"switches.csv": SWITCHES.replace("Latitude,Longitude", "Longitude,Latitude")},
        flags="--per-distance 1",
        answer="--column switches.lat=Longitude --column switches.lon=Latitude",
        right={"switch latitudes": [46.5, 46.7]},
    ),
    Export(
        "a switch with the wrong sign",
        cells=PLACED,
        more={"switches.csv": SWITCHES.replace("46.7,", "-46.7,")},
        flags="--per-distance 1",
        asks=("switch '20'", "far from every cell"),
    ),
    Export(
        "a switch in the capital",
        cells=PLACED,
        more={"switches.csv": SWITCHES.replace("46.7,7.3", "48.9,2.3")},
        flags="--per-distance 1",
        says="km from the nearest cell",
    ),
    slipped("nines", "999,999"),
)
def test_positions(export, tmp_path):
    export.check(tmp_path)
