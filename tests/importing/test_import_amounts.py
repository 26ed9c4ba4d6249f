"""Counts and volumes that are spread over several columns, or that only look right."""

from importing.exports import (
    NAMES,
    Export,
    each,
    listed,
    pairs_with,
    table,
    volumes,
)

PARTS = pairs_with("pmHoExeAttLteIntraF,pmHoExeAttLteInterF", "100 0 70", "0 40 0")


def days(header):
    return Export(f"days as {header}", handoffs=pairs_with(header, "60 15 30", "40 25 40"))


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
    Export(
        "a day in another language",
        handoffs=pairs_with("Jan,Feb,Mär", "50 15 30", "40 20 30", "10 5 10"),
        answer="--column 'count=Jan+Feb+Mär'",
    ),
    Export(
        "days in another language",
        handoffs=pairs_with("Mo,Di", "60 15 30", "40 25 40"),
        answer="--column count=Mo+Di",
    ),
    Export(
        "days beside a distance",
        handoffs=pairs_with("Mon,Tue,Avg,Distance", "60 15 30", "40 25 40", "50 20 35", "1 2 4"),
    ),
    Export(
        "a part that only its values show",
        handoffs=pairs_with("HO,Andere", "100 0 70", "0 40 0"),
        answer="--column count=HO+Andere",
    ),
    Export(
        "a part added as an answer",
        handoffs=PARTS,
        flags="--column count=#3 --column handoffs.count=#3+#4",
    ),
    volumes(
        "remarks that sound like counters",
        table(
            "Cell,Erl,Remark",
            NAMES,
            "5 6 7 8",
            ["Low traffic", "Low traffic", "High traffic", "High traffic"],
        ),
    ),
    Export(
        "a short header for the other part",
        handoffs=pairs_with("Intra-freq HO Att,Inter-freq", "90 10 60", "10 30 10"),
        answer="--column 'count=Intra-freq HO Att+Inter-freq'",
    ),
    listed(
        "a short header for the other link",
        "DL Traffic (GB),UL (GB)",
        "4 5 6 7",
        "1 1 1 1",
        answer="--column 'volume=DL Traffic (GB)+UL (GB)'",
    ),
    listed(
        "two services",
        "Voice (Erl),Video (Erl)",
        "4 5 6 7",
        "1 1 1 1",
        answer="--column 'volume=Voice (Erl)+Video (Erl)'",
    ),
)
def test_columns(export, tmp_path):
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
    listed(
        "a cell's speed beside an unknown header",
        "DL Throughput (Mbps),Menge",
        "31 28 12 9",
        "5 6 7 8",
        answer="--column volume=Menge",
    ),
    listed(
        "a load in percent", "Load,Data (GB)", "45% 50% 20% 10%", "5 6 7 8", says="holds no numbers"
    ),
    listed(
        "a load as a share",
        "Cell Load,Data (GB)",
        "0.45 0.5 0.2 0.1",
        "5 6 7 8",
        answer="--column 'volume=Data (GB)'",
    ),
    listed("traffic in bits a second", "Traffic (Mbps),Rang", "5 6 7 8", "1 2 1 2"),
)
def test_amounts_that_only_look_right(export, tmp_path):
    export.check(tmp_path)
