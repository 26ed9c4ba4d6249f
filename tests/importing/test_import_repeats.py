"""Options that are given twice, and rows that repeat or sum up others."""

from importing.exports import (
    BARE,
    CELLS,
    DAY,
    HANDOVERS,
    HEAD,
    MONDAY,
    NAMES,
    TRAFFIC,
    TUESDAY,
    Export,
    book,
    cells_with,
    each,
    pairs_with,
    table,
    volumes,
    zipped,
)


@each(
    Export(
        "two vendors",
        handoffs=HEAD + "AA1,AA2,100\nAA2,BB1,15\n",
        more={"b.csv": "NCELL;SCELL;HOATT\nBB2;BB1;70\nBB1;AA2;25\n"},
        flags="--handoffs b.csv",
    ),
    Export(
        "two equal days",
        handoffs=pairs_with("HO", "50 20 35"),
        more={"b.csv": pairs_with("HO", "50 20 35")},
        flags="--handoffs b.csv",
        says="identical",
    ),
    Export("one file twice", flags="--handoffs ./handoffs.csv", asks=("handoffs.csv twice",)),
    Export(
        "overlapping exports",
        handoffs=DAY + MONDAY,
        more={"b.csv": DAY + MONDAY + TUESDAY},
        flags="--handoffs b.csv",
        says="same date",
    ),
    Export("overlapping exports in one file", handoffs=DAY + MONDAY + DAY + MONDAY + TUESDAY),
    Export(
        "hours under one date",
        handoffs=DAY
        + "2026-03-02,AA1,AA2,50\n" * 2
        + "2026-03-02,AA2,BB1,20\n" * 2
        + "2026-03-02,BB1,BB2,30\n2026-03-02,BB1,BB2,40\n",
    ),
    Export(
        "a zip of days",
        handoffs=zipped(
            {"a/mon.csv": DAY + MONDAY, "a/tue.csv": DAY + TUESDAY, "notes.txt": "Made on Monday"}
        ),
        says="read all of",
    ),
    Export(
        "a sheet for each day",
        handoffs=book(Mon=DAY + MONDAY, Tue=DAY + TUESDAY),
        flags="--handoffs handoffs.csv#Mon --handoffs handoffs.csv#Tue",
    ),
    Export(
        "two cell lists",
        more={"b.csv": BARE},
        flags="--cells b.csv",
        asks=("--cells", "more than once"),
    ),
    Export(
        "two switch tables",
        more={"switches.csv": "", "b.csv": ""},
        flags="--switches b.csv",
        asks=("--switches", "more than once"),
    ),
    Export("two headrooms", flags="--headroom 20", asks=("--headroom", "twice")),
    Export(
        "two aggregates", flags="--aggregate sum --aggregate mean", asks=("--aggregate", "twice")
    ),
    Export(
        "two areas",
        flags="--column current=TAC --column current=Traffic",
        asks=("both give 'current'",),
    ),
    volumes(
        "traffic by region",
        "Cell,Erl\nAA1,5\nAA2,6\n",
        more={"b.csv": "Cell Name,Traffic\nBB1,7\nBB2,8\n"},
        flags="--volumes b.csv",
    ),
    volumes(
        "traffic by day",
        TRAFFIC,
        more={"b.csv": "Date,Cell Name,Traffic\n2026-03-04,AA1,9\n"},
        flags="--volumes b.csv",
        right={"volumes": [9, 6, 7, 8]},
    ),
    volumes(
        "traffic by part",
        table("Cell,Erl", NAMES, "4 5 6 7"),
        more={"b.csv": table("Cell,Erl", NAMES, "1 1 1 1")},
        flags="--volumes b.csv",
        answer="--aggregate sum",
    ),
    volumes(
        "traffic by carrier",
        "Date,Cell Name,Carrier,Traffic\n"
        + "".join(
            f"2026-03-0{d},{n},F1,{v - d}\n2026-03-0{d},{n},F2,2\n"
            for d in (2, 3)
            for n, v in zip(NAMES.split(), (5, 6, 7, 8), strict=True)
        ),
        says="added up",
    ),
)
def test_files(export, tmp_path):
    export.check(tmp_path)


def totalled(word, place):
    rows = [f"{word},AA1,AA2,100", f"{word},AA2,BB1,40", f"{word},BB1,BB2,70"]
    lines = [line.split(",") for line in (DAY + MONDAY + TUESDAY).split()[1:] + rows if "," in line]
    lines[0] = ["Date", "Source Cell", "Target Cell", "HO Attempts"]
    lines = [[*line[1 : place + 1], line[0], *line[place + 1 :]] for line in lines]
    return Export(
        f"{word!r} in column {place}", handoffs="\n".join(map(",".join, lines)), says="subtotals"
    )


KINDS = (
    "Source Cell,Target Cell,Cause,HO Attempts\nAA1,AA2,Radio,60\nAA1,AA2,Load,40\n"
    "AA2,BB1,Radio,15\nAA2,BB1,Load,25\nBB1,BB2,Radio,70\n"
)


@each(
    totalled("Subtotal", 2),
    totalled("合计", 3),
    totalled("All", 0),
    totalled("", 0),
    totalled("Toplam", 1),
    totalled("Итого за неделю", 0),
    Export("by cause", handoffs=KINDS + "AA1,AA2,ALL,100\nAA2,BB1,ALL,40\nBB1,BB2,ALL,70\n"),
    Export(
        "the only row of its pair",
        handoffs=KINDS.replace("BB2,Radio", "BB2,Total") + "AA1,AA2,Total,100\n",
    ),
    Export(
        "in the target column",
        handoffs=HANDOVERS + "AA1,Total,100\nAA2 Total,,40\nGrand Total,,210\n",
        flags="--strict",
        says="210 of 210",
    ),
    Export(
        "a word that describes", handoffs=KINDS.replace("Radio", "Average").replace("Load", "Good")
    ),
    Export(
        "a word in every row", handoffs=pairs_with("Aggregation,HO", "Sum Sum Sum", "100 40 70")
    ),
    volumes("a cell's total", TRAFFIC + "Total,AA1,9\nAverage,AA1,4.5\nSum,BB1,13\n"),
    volumes(
        "total of the hours",
        "Cell,Hour,Erl\n"
        + "".join(
            f"{n},8,{v}\n{n},9,1\n{n},Total,{v + 1}\n"
            for n, v in zip(NAMES.split(), (5, 6, 7, 8), strict=True)
        ),
    ),
    Export(
        "an area's total",
        cells="Cell Name,TAC,Traffic\nAA1,10,5\nAA2,10,6\nTAC 10 Total,10,11\nBB1,20,7\n"
        "BB2,20,8\nTotal 20,,15\n",
    ),
    Export(
        "a count of cells",
        cells="Cell Name,TAC,Traffic\nAA1,10,5\nAA2,10,6\n2,10 Total,11\nBB1,20,7\nBB2,20,8\n"
        "2,20 汇总,15\n4,Grand Total,26\n",
    ),
    Export(
        "a cell at a filling station",
        cells="Cell Name,TAC,Traffic\nAA1,10,5\nAA2,10,6\nTotal Garage,10,9\nBB1,20,7\nBB2,20,8\n",
        right={"volumes": [5, 6, 9, 7, 8]},
    ),
    Export(
        "a total of switches",
        more={
            "switches.csv": "Region,TAC,Capacity\nNorth,10,20\nNorth,20,30\nNorth,North total,50\n"
        },
    ),
    Export(
        "a pivot table",
        handoffs=HEAD
        + "AA1,AA2,100\nAA1 Total,,100\nAA2,AA1,0\n,BB1,40\nAA2 Total,,40\nBB1,AA2,0\n,BB2,70\n",
    ),
    Export("the total of a list in any language", cells=CELLS + "Toplam,,26\n", says="'Toplam'"),
    Export("all the cells", cells=CELLS + "All cells,All,26\n"),
    Export("a new cell", cells=CELLS + "New,,15\n", right={"volumes": [5, 6, 7, 8, 15]}),
    Export(
        "a total with no volume",
        cells=BARE + "TAC 20 total,20\n",
        flags="--volume-from one",
        right={"volumes": [1] * 4},
    ),
    volumes("a week among the days", TRAFFIC + "Week 10,AA1,9\n"),
    Export(
        "above their rows",
        cells="Cell Name,TAC,Traffic\nTotal,,26\nTotal North,10,11\nAA1,10,5\nAA2,10,6\n"
        "Total South,20,15\nBB1,20,7\nBB2,20,8\n",
    ),
    Export(
        "a new cell that happens to add up",
        cells=CELLS + "CC1,,26\n",
        right={"volumes": [5, 6, 7, 8, 26]},
    ),
    Export(
        "a remark on a cell that happens to add up",
        cells=cells_with("Remark", "a b c d") + "CC1,20,26,total outage\n",
        right={"volumes": [5, 6, 7, 8, 26]},
    ),
)
def test_subtotals(export, tmp_path):
    export.check(tmp_path)
