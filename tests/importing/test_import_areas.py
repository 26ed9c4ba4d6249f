"""A switch that is spelt in two ways, and areas, sites and sheets that only look right."""

from importing.exports import (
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


def areas(name, written, **options):
    return Export(name, cells=table("Cell Name,TAC,Traffic", NAMES, written, VOLUMES), **options)


@each(
    areas("zeros", "10 0010 20 20", says="'0010' as '10'"),
    areas("a decimal", "10.0 10 20 20.00", right={"current": ["10", "10", "20", "20"]}),
    areas("hexadecimal", "10 0x000A 20 0x14"),
    areas("marks", ["BSC-01", "bsc 1", "BSC_2", "BSC02"]),
    areas("letters of two scripts", "BSC1 ВSС1 BSC2 BSC2"),
    areas("two that are not one", "R1-1 R1-1 R11 R11"),
    areas(
        "in the switch table",
        "10 0010 20 20.0",
        more={"switches.csv": "TAC,Capacity\n010,50\n20,50\n"},
        right={"current": ["010", "010", "20", "20"]},
    ),
    Export(
        "twice in the switch table", more={"switches.csv": "TAC,Capacity\n10,50\n0010,50\n20,50\n"}
    ),
    Export(
        "twice in the switch table, unequal",
        more={"switches.csv": "TAC,Capacity\n10,50\n10.0,60\n20,50\n"},
        asks=("repeated",),
    ),
    areas(
        "both listed and in use", "1 1 01 01", more={"switches.csv": "TAC,Capacity\n1,50\n01,50\n"}
    ),
    Export(
        "a site", cells=cells_with("Site ID", "7 007 8 8.0"), right={"groups": ["7", "7", "8", "8"]}
    ),
    Export("a pin", cells=cells_with("pin", "0010 - - 20.0")),
    areas("as a spreadsheet shows numbers", "+10 1.0E+01 20 20.000"),
    areas("hexadecimal without its mark", "000A A 0014 14"),
    areas("with a word or a code in front", "10 TAC10 20 001-01-20"),
    areas(
        "with a mark for thousands",
        "4101 4101 4102 4102",
        more={"switches.csv": "TAC,Capacity\n4 101,50\n4 102,50\n"},
        right={"current": ["4101", "4101", "4102", "4102"]},
    ),
    areas(
        "with a mark for thousands on an idle switch",
        "4101 4101 4102 4102",
        more={"switches.csv": "TAC,Capacity\n4 101,50\n4 102,50\n4 103,50\n"},
        right={"areas": 3, "switches": ["4101", "4102", "4103"]},
    ),
)
def test_spellings_of_a_switch(export, tmp_path):
    export.check(tmp_path)


def many(header, area):
    """60 cells on a line, in two areas of 30."""
    cells = table(
        f"Cell,Traffic,{header},Gebiet",
        [f"C{i}" for i in range(60)],
        [1] * 60,
        list(map(area, range(60))),
        [f"G{i // 30}" for i in range(60)],
    )
    handoffs = HEAD + "".join(f"C{i},C{i + 1},1\n" for i in range(59))
    return {
        "cells": cells,
        "handoffs": handoffs,
        "right": {"volumes": [1] * 60, "handovers": 59, "crossing": 1},
    }


STALE = CELLS.replace("BB1,20", "BB1,10")


@each(
    Export("clutter beside a TAC", cells=cells_with("Area", "Urban Rural Urban Rural")),
    Export(
        "clutter beside an unknown header",
        cells=cells_with("Area", "Urban Rural Urban Suburban").replace("TAC", "Gebiet"),
        asks=("'Area'", "Urban"),
        answer="--column current=Gebiet",
    ),
    Export(
        "clutter alone",
        cells=table("Cell Name,Area,Traffic", NAMES, "市区 农村 市区 农村", VOLUMES),
        asks=("'Area'", "--switches"),
    ),
    Export(
        "square kilometres",
        cells=table("Cell Name,Area,Traffic", NAMES, "1.5 2.25 0.7 12.1", VOLUMES),
        asks=("'Area'", "measurements"),
    ),
    Export(
        "a region beside a switch table",
        cells=cells_with("Area", "N S S N").replace("TAC", "Gebiet"),
        more={"switches.csv": "Name,Capacity\n10,50\n20,50\n"},
        answer="--column current=Gebiet",
    ),
    Export(
        "the column that the switch table bears out",
        cells=cells_with("MME", "M1 M1 M1 M2"),
        more={"switches.csv": "Name,Capacity\n10,50\n20,50\n"},
    ),
    Export("a core that all share", cells=cells_with("MME", "M1 M1 M1 M1")),
    Export("an id and a name", cells=cells_with("TAC Name", "North North South South")),
    Export(
        "two levels",
        cells=cells_with("BSC", "B1 B2 B2 B2"),
        asks=("'BSC'",),
        answer="--column current=TAC",
    ),
    Export(
        "areas that handovers ignore",
        **many("Area", lambda i: "XYZ"[i % 3]),
        answer="--column current=Gebiet",
    ),
    Export(
        "a type of site",
        cells=cells_with("Site", "Macro Indoor Macro Indoor"),
        answer="--column group= ",
        right={"groups": [None] * 4},
    ),
    Export(
        "sites numbered within an area",
        cells=cells_with("Site ID,Lat,Lon", "1 1 1 1", "46.5 46.5 47 47", "7 7 7.5 7.5"),
        answer="--column 'group=TAC+Site ID'",
        right={"groups": ["10-1", "10-1", "20-1", "20-1"]},
    ),
    Export(
        "a hidden sheet beside other headers",
        cells=book(["Old"], Old=STALE, Now=CELLS.replace("Cell Name", "Objekt")),
        asks=("Old", "hidden"),
        answer="--cells 'cells.csv#Now'",
    ),
    Export(
        "a hidden sheet beside the same headers",
        cells=book(["Old"], Old=STALE, Now=CELLS),
        says="hidden 'Old'",
    ),
    Export(
        "a hidden sheet of handovers",
        handoffs=book(
            ["Old"],
            Old=pairs_with("HO", "1 2 3"),
            Now=HANDOVERS.replace("Source Cell,Target Cell", "Von,Nach"),
        ),
        answer="--handoffs 'handoffs.csv#Now'",
    ),
    Export(
        "a hidden sheet alone",
        cells=book(["Data"], Cover="Cell list", Data=CELLS),
        says="is hidden",
    ),
    Export(
        "classes in another language",
        cells=cells_with("Area", "Kent Kır Kent Kır").replace("TAC", "Bölge"),
        answer="--column 'current=Bölge'",
    ),
    Export(
        "two sheets, one with other headers",
        cells=book(Old=STALE, Now=CELLS.replace("Cell Name", "Objekt")),
        answer="--cells 'cells.csv#Now'",
    ),
)
def test_areas_and_sheets_that_only_look_right(export, tmp_path):
    export.check(tmp_path)
