"""Which cell a row means, where ids are local or a row names its cell in several ways."""

from importing.exports import BARE, HANDOVERS, HEAD, Export, book, each, table

NAMES, AREAS, VOLUMES, COUNTS = "AA1 AA2 BB1 BB2", "10 10 20 20", "5 6 7 8", "100 40 70"
NUMBERED = table("Cell ID,Cell Name,TAC,Traffic", "1 2 3 4", NAMES, AREAS, VOLUMES)
BY_AREA = table("LAC,Cell ID,Traffic", AREAS, "101 102 201 202", VOLUMES)
BY_SITE = table("eNodeB ID,Cell ID,TAC,Traffic", "500 500 600 600", "1 2 1 2", AREAS, VOLUMES)
FULL = table(
    "eNodeB ID,Cell ID,Cell Name,TAC,Traffic", "500 500 600 600", "1 2 1 2", NAMES, AREAS, VOLUMES
)
JOINED = table("Cell ID,Cell Name,TAC,Traffic", "500-1 500-2 600-1 600-2", NAMES, AREAS, VOLUMES)
WITH_AREAS = "Source LAC,Source Cell,Target LAC,Target Cell,HO Attempts\n"
AREA_ROWS = "10,101,10,102,100\n10,102,20,201,40\n20,201,20,202,70\n"
TWO_WAYS = "Source Cell,Target Cell ID,Target Cell Name,HO Attempts\n"
SITE_ROWS = "500,1,500,2,100\n500,2,600,1,40\n600,1,600,2,70\n500,1,777,2,900\n"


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
    Export(
        "a local id beside a name that is not listed",
        cells=table("Cell ID,TAC,Traffic", "1 2 3 4", AREAS, VOLUMES),
        handoffs="Local Cell ID,Local Cell Name,Target Cell,HO Attempts\n1,AA1,2,100\n"
        "2,AA2,3,40\n1,BB1,4,70\n",
        asks=("'Local Cell Name'", "several cells"),
    ),
    Export(
        "a local id in the traffic table",
        cells=NUMBERED,
        more={
            "volumes.csv": table(
                "Cell ID,Cell Name,Erl", "1 2 1 2 1", NAMES + " CC1", VOLUMES + " 99"
            )
        },
    ),
    Export(
        "a foreign area",
        cells=BY_AREA,
        handoffs=WITH_AREAS + AREA_ROWS + "10,101,77,202,900\n",
        says="another name, site, area",
    ),
    Export(
        "a foreign area for a cell that is no target",
        cells=BY_AREA,
        handoffs=WITH_AREAS + AREA_ROWS + "20,201,77,101,900\n",
    ),
    Export(
        "a foreign source", cells=BY_AREA, handoffs=WITH_AREAS + AREA_ROWS + "77,202,10,101,900\n"
    ),
    Export(
        "a foreign area in columns that were named",
        cells=BY_AREA,
        handoffs=WITH_AREAS + AREA_ROWS + "10,101,77,202,900\n",
        flags="--column 'from=Source Cell' --column 'to=Target Cell'",
    ),
    Export(
        "a foreign area in short headers",
        cells=BY_AREA,
        handoffs="LAC,CI,NLAC,NCI,HO\n" + AREA_ROWS + "10,101,77,202,900\n",
    ),
    Export(
        "a foreign area in repeated headers",
        cells=BY_AREA,
        handoffs="LAC,CI,LAC,CI,HO\n" + AREA_ROWS + "10,101,77,202,900\n",
    ),
    Export(
        "a foreign area in a header of two rows",
        cells=BY_AREA,
        handoffs="Source,,Target,,\nLAC,CI,LAC,CI,HO\n" + AREA_ROWS + "10,101,77,202,900\n",
    ),
    Export(
        "a foreign area in the id",
        cells=BY_AREA,
        handoffs=HEAD
        + "10-101,10-102,100\n10-102,20-201,40\n20-201,20-202,70\n10-101,7777-202,900\n",
    ),
    Export(
        "a foreign area in the traffic table",
        cells=BY_AREA,
        handoffs=WITH_AREAS + AREA_ROWS,
        more={
            "volumes.csv": table(
                "LAC,CI,Erl", AREAS + " 77", "101 102 201 202 101", VOLUMES + " 99"
            )
        },
    ),
    Export(
        "a foreign controller",
        cells=BY_AREA.replace("LAC", "RNC"),
        handoffs=WITH_AREAS.replace("LAC", "RNC ID") + AREA_ROWS + "10,101,77,202,900\n",
    ),
    Export(
        "an area that the list lacks",
        cells=BY_AREA.replace("LAC", "BSC").replace("0,", "0x,"),
        handoffs=WITH_AREAS + AREA_ROWS + "10,101,77,202,900\n",
        asks=("'Target LAC'",),
    ),
    Export(
        "an id in another of our areas",
        cells=BY_AREA,
        handoffs=WITH_AREAS + AREA_ROWS + "10,101,10,202,900\n",
        answer="--column 'to=Target LAC+Target Cell'",
    ),
    Export(
        "a cell that has moved",
        cells=BY_AREA,
        handoffs=WITH_AREAS + AREA_ROWS.replace("20,201", "10,201"),
        says="moved",
    ),
    Export(
        "a named cell that has moved",
        handoffs=WITH_AREAS + "10,AA1,10,AA2,100\n10,AA2,20,BB1,40\n20,BB1,30,BB2,70\n",
    ),
    Export(
        "ids that repeat by area",
        cells=table("LAC,CI,Traffic", AREAS, "1 2 1 2", VOLUMES),
        handoffs=WITH_AREAS + "10,1,10,2,100\n10,2,20,1,40\n20,1,20,2,70\n10,1,77,2,9\n",
        right={"ids": ["10-1", "10-2", "20-1", "20-2"]},
    ),
    Export(
        "a stale row in another area",
        cells=BY_AREA + "20,102,6\n",
        handoffs=HEAD + "101,102,100\n102,201,40\n201,202,70\n",
        answer="--keep-first",
    ),
    Export(
        "ids that repeat by site, when named",
        cells=BY_SITE,
        handoffs=HEAD + "500_1,500_2,100\n500_2,600_1,40\n600_1,600_2,70\n",
        flags="--column 'cell=Cell ID'",
        answer="--column 'cells.cell=eNodeB ID+Cell ID'",
    ),
    Export(
        "ids that repeat in rows that agree",
        cells="eNodeB ID,Cell ID,TAC\n500,1,10\n600,1,10\n700,2,20\n",
        handoffs=HEAD + "500-1,600-1,170\n600-1,700-2,40\n",
        flags="--volume-from one",
        right={"volumes": [1, 1, 1]},
    ),
    Export(
        "ids that repeat beside names",
        cells=table("Cell ID,Cell Name,TAC,Traffic", "1 2 1 2", NAMES, AREAS, VOLUMES),
        right={"ids": NAMES.split()},
    ),
    Export(
        "sites in the rows",
        cells=BY_SITE,
        handoffs="Source eNodeB ID,Source Cell ID,Target eNodeB ID,Target Cell ID,HO\n" + SITE_ROWS,
    ),
    Export(
        "sites in the rows and ECIs in the list",
        cells=table("ECI,TAC,Traffic", "128001 128002 153601 153602", AREAS, VOLUMES),
        handoffs="eNodeB ID,Cell ID,Target eNodeB ID,Target Cell ID,HO\n" + SITE_ROWS,
    ),
    Export(
        "sites in the rows and names in the list",
        cells=FULL,
        handoffs="基站标识,本地小区标识,目标基站标识,目标小区标识,切换次数\n" + SITE_ROWS,
    ),
    Export(
        "a foreign site",
        cells=table("Site ID,Cell ID,TAC,Traffic", "500 500 600 600", "1 2 3 4", AREAS, VOLUMES),
        handoffs="Source Cell,Target Site,Target Cell,HO\n1,500,2,100\n2,600,3,40\n3,600,4,70\n"
        "2,777,1,900\n",
    ),
    Export(
        "a foreign name",
        cells=NUMBERED,
        handoffs=TWO_WAYS + "AA1,2,AA2,100\nAA2,3,BB1,40\nBB1,4,BB2,70\nAA1,4,ZZ9,900\n",
    ),
    Export(
        "a foreign name or a new one",
        cells=NUMBERED,
        handoffs=TWO_WAYS + "AA1,2,AA2,100\nAA2,3,BB1,40\nBB1,4,BB2,70\nBB1,1,ZZ9,900\n",
        asks=("row 5", "'ZZ9'"),
        answer="--column 'to=Target Cell Name'",
    ),
    Export(
        "a foreign id",
        cells=NUMBERED,
        handoffs=TWO_WAYS + "AA1,2,AA2,100\nAA2,3,BB1,40\nBB1,4,BB2,70\nAA1,99,BB2,900\n",
    ),
    Export(
        "a renamed cell",
        cells=JOINED,
        handoffs=TWO_WAYS + "AA1,500-2,AA2,100\nAA2,600-1,Old,40\nBB1,600-2,BB2,70\n",
        says="'Old'",
    ),
    Export(
        "names for some",
        cells=NUMBERED,
        handoffs=TWO_WAYS + "AA1,2,AA2,100\nAA2,3,,40\nBB1,,BB2,70\n",
    ),
    Export(
        "an id and a name of two cells",
        cells=JOINED,
        handoffs=TWO_WAYS + "AA1,500-2,AA2,100\nAA2,600-1,AA1,40\nBB1,600-2,BB2,70\n",
        asks=("row 3",),
        answer="--column 'to=Target Cell ID'",
    ),
    Export(
        "one column for both ends", flags="--column from=#1 --column to=#1", asks=("same column",)
    ),
)
def test_local_ids(export, tmp_path):
    export.check(tmp_path)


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
)
def test_vendors(export, tmp_path):
    export.check(tmp_path)
