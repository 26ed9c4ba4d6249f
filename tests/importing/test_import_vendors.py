"""Ids behind a network's code, and exports in the styles of vendors."""

from importing.exports import (
    AREAS,
    BARE,
    BY_SITE,
    COUNTS,
    FULL,
    HANDOVERS,
    JOINED,
    NAMES,
    VOLUMES,
    Export,
    book,
    each,
    table,
)


def targets(name, written, cells=JOINED, **options):
    written = written.split()
    counts = [100, 40, 70, 900][: len(written)]
    handoffs = table(
        "Cell Name,Neighbour,HO Attempts",
        ["AA1", "AA2", "BB1", "AA1"][: len(written)],
        written,
        counts,
    )
    return Export(name, cells=cells, handoffs=handoffs, **options)


@each(
    targets("parted", "460-00-500-2 460-00-600-1 460-00-600-2"),
    targets("short", "4600-500-2 4600-600-1 4600-600-2", FULL),
    targets("with a type", "0:460:00:500:2 1:460:00:600:1 0:460:00:600:2"),
    targets("fused to an ECI", "46000128002 46000153601 46000153602"),
    targets(
        "fused in hexadecimal",
        "46000000A0066 46000001400C9 46000001400CA",
        table("Cell Name,LAC,CI,Traffic", NAMES, AREAS, "101 102 201 202", VOLUMES),
    ),
    targets(
        "before an area",
        "250-01-10-102 250-01-20-201 250-01-20-202 250-01-77-202",
        table("Cell Name,LAC,CI,Traffic", NAMES, AREAS, "101 102 201 202", VOLUMES),
    ),
    targets("before a name", "00101-AA2 00101-BB1 00101-BB2"),
    targets("for other sites only", "AA2 4600-600-1 BB2"),
    targets("for other sites only, beside ids", "500-2 4600-600-1 600-2"),
    targets("of another network", "00101-500-2 00101-600-1 00101-600-2 00202-600-2", says="001-01"),
    targets(
        "in the list only",
        "500-2 600-1 600-2",
        JOINED.replace("\n5", "\n460-00-5").replace("\n6", "\n460-00-6"),
    ),
    targets(
        "in the list too",
        "4600-500-2 4600-600-1 4600-600-2 4601-600-2",
        JOINED.replace("\n5", "\n460-00-5").replace("\n6", "\n460-00-6"),
    ),
    targets("an ECI", "128002 153601 153602 198914", FULL),
    Export(
        "in columns",
        cells=BY_SITE,
        handoffs="eNodeB ID,Cell ID,Target MCC,Target MNC,Target eNodeB ID,Target Cell ID,HO\n"
        "500,1,1,1,500,2,100\n500,2,1,1,600,1,40\n600,1,1,1,600,2,70\n"
        "500,1,1,2,600,2,900\n",
    ),
    targets("behind a word", "auto_001_01_500_2 auto_001_01_600_1 auto_001_01_600_2"),
    targets(
        "of two networks that share cells",
        "00101-500-2 00101-600-1 00107-600-2",
        flags="--network 00101 --network 001-07",
    ),
    Export(
        "of two networks alike",
        cells=JOINED,
        handoffs=table(
            "Cell Name,Neighbour,HO",
            "AA1 AA2 BB1 " * 2,
            [f"{code}-{end}" for code in ("00202", "00101") for end in ("500-2", "600-1", "600-2")],
            f"9 9 9 {COUNTS}",
        ),
        answer="--network 001-01",
    ),
    Export(
        "that the sources show",
        cells=JOINED,
        handoffs=table(
            "Target,Source,HO",
            [f"{code}-{end}" for code in ("00202", "00101") for end in ("500-2", "600-1", "600-2")],
            "00101-500-1 00101-500-2 00101-600-1 " * 2,
            f"9 9 9 {COUNTS}",
        ),
    ),
    Export(
        "named for columns",
        cells=BY_SITE,
        handoffs="eNodeB ID,Cell ID,Target MNC,Target eNodeB ID,Target Cell ID,HO\n"
        "500,1,01,500,2,100\n500,2,01,600,1,40\n600,1,07,600,2,70\n",
        flags="--network 00101 --network 00107",
    ),
    Export("that is none", flags="--network home", asks=("MCC-MNC",)),
)
def test_network_codes(export, tmp_path):
    export.check(tmp_path)


def vendor(name, header, row, cells=FULL, **options):
    """`row` is filled in with the name, site and local id of the source (a) and target (b)."""
    facts = [("AA1", 500, 1), ("AA2", 500, 2), ("BB1", 600, 1), ("BB2", 600, 2)]
    rows = [
        row.format(a=a, b=b, n=n, eci=256 * b[1] + b[2])
        for a, b, n in zip(facts, facts[1:], (100, 40, 70), strict=False)
    ]
    return Export(
        name,
        cells=cells,
        handoffs="\n".join([header, *rows]),
        right={"first": [["500-1", "500-2", 100]]} if cells is FULL else {},
        **options,
    )


@each(
    vendor(
        "ericsson's database",
        "DATE_ID,ERBS,EUtranCellFDD,EUtranCellRelation,pmHoExeAttLteIntraF,pmHoExeAttLteInterF",
        "2026-03-02,S{a[1]},{a[0]},4600-{b[1]}-{b[2]},{n},0",
    ),
    vendor(
        "ericsson's names",
        "MO,pmHoExeSuccLteIntraF",
        '"SubNetwork=R,MeContext=S{a[1]},ENodeBFunction=1,EUtranCellFDD={a[0]},'
        'EUtranFreqRelation=1,EUtranCellRelation={b[0]}",{n}',
    ),
    vendor(
        "ericsson's gsm",
        "BSC,CELL,CELLR,HOVERCNT,HOVERSUC",
        "B1,{a[0]},{b[0]},{n},1",
        answer="--column count=HOVERCNT",
    ),
    vendor(
        "ericsson's umts",
        "RNC,UtranCell,UtranRelation,pmSoHoAtt",
        "R1,{a[0]},{a[0]}-{b[0]},{n}",
    ),
    vendor(
        "huawei's long objects",
        "Start Time,Period(min),NE Name,Neighboring cell,L.HHO.NCell.ExecAttOut (None)",
        '03/02/2026 00:00:00,60,S{a[1]},"eNodeB Function Name=S{a[1]}, '
        "Local cell identity={a[2]}, Local cell name={a[0]}, Mobile country code=460, "
        'Mobile network code=00, eNodeB ID={b[1]}, Cell ID={b[2]}",{n}',
    ),
    vendor(
        "huawei's chinese objects",
        "起始时间,周期,网元名称,邻小区,特定两小区间切换出尝试次数 (无)",
        '03/02/2026 00:00:00,1440,S{a[1]},"eNodeB名称=S{a[1]}, 本地小区标识={a[2]}, '
        "本地小区名称={a[0]}, 移动国家码=460, 移动网络码=00, eNodeB标识={b[1]}, 小区标识={b[2]}, "
        '目标小区名称={b[0]}",{n}',
    ),
    vendor(
        "huawei's columns",
        "Date,eNodeB Name,Local cell identity,Local cell name,eNodeB ID,Cell ID,Target Cell Name,"
        "Integrity,L.HHO.NCell.ExecAttOut",
        "2026-03-02,S{a[1]},{a[2]},{a[0]},{b[1]},{b[2]},{b[0]},100%,{n}",
    ),
    vendor(
        "huawei's gsm",
        "Result Time,Object Name,H370c:Outgoing Inter-Cell Handover Requests,"
        "H372:Failed Outgoing Inter-Cell Handovers",
        '2026-03-02,"BSC1/GCELL_NCELL:LABEL={a[0]}, CellIndex={a[2]}/NCELL:LABEL={b[0]}, '
        'CellIndex={b[2]}",{n},1',
    ),
    vendor(
        "nokia",
        "PERIOD_START_TIME;Source MRBTS name;Source LNCEL name;Target LNBTS name;"
        "Target LNCEL name;Target LCR ID;Intra eNB HO attempts per neighbor cell;"
        "Inter eNB HO attempts per neighbor cell\n;;;;;;M8015C1;M8015C8",
        "03.02.2026;S{a[1]};{a[0]};S{b[1]};{b[0]};{b[2]};0;{n}",
    ),
    vendor(
        "nokia's counters",
        "Period start time,LNBTS name,LNCEL name,ECI,M8015C8",
        "03.02.2026,S{a[1]},{a[0]},{eci},{n}",
        answer="--column count=M8015C8",
    ),
    vendor(
        "nokia's names",
        "DN,Target ECI,INTER_HO_ATT_NB",
        "PLMN-PLMN/MRBTS-{a[1]}/LNBTS-{a[1]}/LNCEL-{a[2]},{eci},{n}",
    ),
    vendor(
        "nokia's gsm",
        "BSC name,Source BTS name,Target BTS name,HO_ATT_TO_ADJ",
        "B1,{a[0]},{b[0]},{n}",
    ),
    vendor(
        "zte",
        "Index,Begin Time,End Time,Granularity,SubNetwork ID,Managed Element,"
        "E-UTRAN\xa0FDD\xa0Cell ID,E-UTRAN\xa0FDD\xa0Cell Name,eNodeB ID,Neighbor Relation,"
        "Number of Outgoing Intra-frequency Handover Requests,"
        "Number of Outgoing Inter-frequency Handover Requests",
        "{n},2026-03-02 00:00,2026-03-03 00:00,1 Day,7,S{a[1]},{a[2]},{a[0]},{a[1]},"
        "0:460:00:{b[1]}:{b[2]},{n},0",
    ),
    vendor(
        "another language",
        "Datum,Von,Nach,HO",
        "02.03.2026,{a[0]},{b[0]},{n}",
        says="by its values",
    ),
    Export(
        "an id with an unknown header",
        cells=table("Nr,Objekt,TAC,Traffic", "1 2 3 4", NAMES, AREAS, VOLUMES),
    ),
    Export(
        "traffic by object",
        cells=BARE,
        more={
            "volumes.csv": table(
                "起始时间,小区,小区1,话务量",
                ["07/17/2026 00:00:00"] * 4,
                [
                    f'"eNodeB名称=S, 本地小区标识={i % 2}, 小区名称={n}"'
                    for i, n in enumerate(NAMES.split())
                ],
                NAMES,
                VOLUMES,
            )
        },
    ),
    Export(
        "traffic under an unknown header",
        cells=BARE,
        more={"volumes.csv": table("Objekt,Erl", NAMES, VOLUMES)},
    ),
    Export(
        "a list of objects",
        cells=table(
            "Object,TAC,Traffic",
            [f'"Local Cell ID={i % 2}, Cell Name={n}"' for i, n in enumerate(NAMES.split())],
            AREAS,
            VOLUMES,
        ),
        right={"ids": NAMES.split()},
    ),
    Export(
        "several ids in the list",
        cells=table(
            "Cell ID,ECI,CGI,TAC,Traffic",
            "1 2 1 2",
            "128001 128002 153601 153602",
            NAMES,
            AREAS,
            VOLUMES,
        ),
        right={"ids": ["128001", "128002", "153601", "153602"]},
    ),
    Export(
        "one workbook",
        cells=book(
            Notes="Exported in March",
            Relations=HANDOVERS.replace("Source Cell", "Cell").replace("HO Attempts", "HO Att"),
            Cells=FULL,
        ),
        tables="--cells cells.csv --handoffs cells.csv",
    ),
    vendor("both cells in one column", "Adjacency,HO", "{a[0]} -> {b[0]},{n}"),
    vendor(
        "a header in two languages",
        "源小区,目标小区,切换次数\nSource Cell,Target Cell,HO Attempts",
        "{a[0]},{b[0]},{n}",
    ),
    vendor(
        "an object for each end",
        "Target,Source,HO",
        '"Cell Name={b[0]}, Band=3","Cell Name={a[0]}, Band=3",{n}',
    ),
    Export(
        "an object that is named",
        cells=BARE,
        more={
            "volumes.csv": table(
                "Messung,Erl", [f'"Band=3, Cell Name={n}"' for n in NAMES.split()], VOLUMES
            )
        },
        flags="--column volumes.cell=Messung",
    ),
)
def test_vendors(export, tmp_path):
    export.check(tmp_path)
