"""Counts and volumes that are spread over columns, rows or files, or that only look right."""

from importing.exports import BARE, HANDOVERS, HEAD, Export, book, each, pairs_with, table, zipped

NAMES, AREAS = "AA1 AA2 BB1 BB2", "10 10 20 20"
PARTS = pairs_with("pmHoExeAttLteIntraF,pmHoExeAttLteInterF", "100 0 70", "0 40 0")
DAY = "Date,Source Cell,Target Cell,HO Attempts\n"
MONDAY = "2026-03-02,AA1,AA2,60\n2026-03-02,AA2,BB1,15\n2026-03-02,BB1,BB2,30\n"
TUESDAY = "2026-03-03,AA1,AA2,40\n2026-03-03,AA2,BB1,25\n2026-03-03,BB1,BB2,40\n"
TRAFFIC = "Date,Cell Name,Traffic\n" + "".join(
    f"2026-03-0{day},{name},{volume - day + 2}\n"
    for day in (2, 3)
    for name, volume in zip(NAMES.split(), (5, 6, 7, 8), strict=True)
)


def days(header):
    return Export(f"days as {header}", handoffs=pairs_with(header, "60 15 30", "40 25 40"))


def volumes(name, content, **options):
    return Export(
        name, cells=BARE, more={"volumes.csv": content, **options.pop("more", {})}, **options
    )


def listed(name, header, *columns, **options):
    return Export(name, cells=table(f"Cell Name,TAC,{header}", NAMES, AREAS, *columns), **options)


@each(
    Export("parts", handoffs=PARTS),
    Export("parts named one by one", handoffs=PARTS, flags="--column count=#3 --column count=#4"),
    Export(
        "one part named",
        handoffs=PARTS,
        flags="--column count=#3",
        says="one part only",
        right={"handovers": 170, "crossing": 0},
    ),
    Export(
        "part named twice",
        handoffs=PARTS,
        flags="--column count=#3 --column count=#3+#4",
        asks=("twice",),
    ),
    Export(
        "parts with gaps",
        handoffs=pairs_with("同频切换出次数,异频切换出次数", "100 NIL 70", "- 40 NIL"),
    ),
    Export(
        "parts and their total",
        handoffs=pairs_with(
            "Intra HO Att,Inter HO Att,Total HO Att", "90 0 70", "10 40 0", "100 40 70"
        ),
    ),
    Export(
        "parts with bare headers",
        handoffs=pairs_with("Intra,Inter", "100 0 70", "0 40 0"),
        answer="--column count=Intra+Inter",
    ),
    Export(
        "parts of which one is recognised",
        handoffs=pairs_with("HO Attempts,Inter-freq HO", "100 0 70", "0 40 0"),
        answer="--column 'count=HO Attempts+Inter-freq HO'",
    ),
    Export(
        "parts by band",
        handoffs=pairs_with("HO Att 900,HO Att 1800", "100 0 70", "0 40 0"),
        answer="--column 'count=HO Att 900+HO Att 1800'",
    ),
    Export(
        "nokia's attempts and successes",
        handoffs=pairs_with(
            "INTRA_HO_ATT_NB,INTRA_HO_SUCC_NB,INTER_HO_ATT_NB,INTER_HO_SUCC_NB,INTER_HO_FAIL_NB",
            "100 0 70",
            "99 0 66",
            "0 40 0",
            "0 38 0",
            "0 2 0",
        ),
        answer="--column count=INTRA_HO_ATT_NB+INTER_HO_ATT_NB",
    ),
    *map(
        days,
        [
            "2026-03-02,2026-03-03",
            "02.03.2026,03.03.2026",
            "3/2/26,3/3/26",
            "2-Mar,3-Mar",
            "Mon,Tue",
            "Day 1,Day 2",
            "20260302,20260303",
            "46083,46084",
            "08:00,09:00",
            "3月2日,3月3日",
            "HO Att 2026-03-02,HO Att 2026-03-03",
            "HO_D1,HO_D2",
            "Attempts (Mon),Attempts (Tue)",
        ],
    ),
    Export(
        "days and their total",
        handoffs=pairs_with("Mon,Tue,Grand Total", "60 15 30", "40 25 40", "100 40 70"),
    ),
    Export(
        "days of two counters",
        handoffs=pairs_with(
            "HO Att Mon,HO Succ Mon,HO Att Tue,HO Succ Tue",
            "60 15 30",
            "59 15 29",
            "40 25 40",
            "40 24 39",
        ),
        answer="--column 'count=ho att *'",
    ),
    Export(
        "days over two counters",
        handoffs=",,2026-03-02,,2026-03-03,\n"
        + pairs_with(
            "HO Att,HO Succ,HO Att,HO Succ", "60 15 30", "59 15 29", "40 25 40", "40 24 39"
        ),
        answer="--column 'count=* ho att'",
    ),
    listed("a cell's days", "2026-03-02,2026-03-03", "5 1 7 2", "4 6 NIL 8", says="peak"),
    listed(
        "a cell's hours added", "Erl 08:00,Erl 09:00", "4 1 7 2", "1 5 0 6", flags="--aggregate sum"
    ),
    listed(
        "both links",
        "DL Traffic (GB),UL Traffic (GB)",
        "4 5 6 7",
        "1 1 1 1",
        answer="--column 'volume=DL Traffic (GB)+UL Traffic (GB)'",
    ),
    listed(
        "both links on two days",
        "DL Traffic Mon,UL Traffic Mon,DL Traffic Tue,UL Traffic Tue",
        "4 1 6 1",
        "1 1 1 1",
        "1 5 1 7",
        "3 1 1 1",
        answer="--column 'volume=dl traffic *+ul traffic *'",
    ),
    volumes(
        "days of traffic", table("Cell Name,Mon,Tue,Total", NAMES, "5 1 7 2", "4 6 1 8", "9 7 8 10")
    ),
    Export(
        "a row for each counter",
        handoffs="Source Cell,Target Cell,Counter,Count\nAA1,AA2,HO Attempts,100\n"
        "AA1,AA2,HO Successes,98\n",
        asks=("different counters", "'Counter'"),
    ),
    Export(
        "a row for each part",
        handoffs="Source Cell,Target Cell,Counter,Count\nAA1,AA2,Intra HO Att,60\n"
        "AA1,AA2,Inter HO Att,40\nAA2,BB1,Inter HO Att,40\nBB1,BB2,Intra HO Att,70\n",
    ),
)
def test_columns(export, tmp_path):
    export.check(tmp_path)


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
)
def test_subtotals(export, tmp_path):
    export.check(tmp_path)


@each(
    listed(
        "a speed beside an unknown header",
        "用户下行吞吐量 (Mbps),Menge",
        "31 28 12 9",
        "5 6 7 8",
        answer="--column volume=Menge",
    ),
    listed(
        "a speed alone", "UE throughput", "31 28 12 9", asks=("'UE throughput'", "--volume-from")
    ),
    listed(
        "a cell's speed beside a volume",
        "DL Throughput (kbit/s),Data MB",
        "31 28 12 9",
        "5 6 7 8",
        answer="--column 'volume=Data MB'",
    ),
    listed("a cell's speed alone", "Cell Throughput (Mbps)", "5 6 7 8", says="a speed"),
    listed("channels", "Traffic Channels,Erl", "14 14 6 6", "5 6 7 8"),
    listed("a class of traffic", "Traffic profile,Erl", "High Low Low High", "5 6 7 8"),
    listed("an empty column", "Traffic,Users", "NIL NIL - -", "5 6 7 8"),
    Export(
        "a success rate",
        handoffs=pairs_with("HO Success,Versuche", "98.5 100 97.1", "100 40 70"),
        answer="--column count=Versuche",
    ),
    Export(
        "a row number",
        handoffs=pairs_with("Number,Versuche", "1 2 3", "100 40 70"),
        answer="--column count=Versuche",
    ),
    Export(
        "ping-pongs", handoffs=pairs_with("Ping-pong HO attempts,HOVERCNT", "9 2 3", "100 40 70")
    ),
    Export(
        "a distance", handoffs=pairs_with("Distance", "1 2 4"), asks=("'count'", "--column count= ")
    ),
)
def test_amounts_that_only_look_right(export, tmp_path):
    export.check(tmp_path)
