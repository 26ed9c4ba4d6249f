"""Which cell a row means, where ids are local or a row names its cell in several ways."""

from importing.exports import (
    AREAS,
    BY_SITE,
    COUNTS,
    FULL,
    HANDOVERS,
    HEAD,
    JOINED,
    NAMES,
    VOLUMES,
    Export,
    each,
    table,
)

NUMBERED = table("Cell ID,Cell Name,TAC,Traffic", "1 2 3 4", NAMES, AREAS, VOLUMES)
BY_AREA = table("LAC,Cell ID,Traffic", AREAS, "101 102 201 202", VOLUMES)
WITH_AREAS = "Source LAC,Source Cell,Target LAC,Target Cell,HO Attempts\n"
AREA_ROWS = "10,101,10,102,100\n10,102,20,201,40\n20,201,20,202,70\n"
TWO_WAYS = "Source Cell,Target Cell ID,Target Cell Name,HO Attempts\n"
SITE_ROWS = "500,1,500,2,100\n500,2,600,1,40\n600,1,600,2,70\n500,1,777,2,900\n"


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
    Export(
        "mostly foreign names",
        cells=NUMBERED,
        handoffs=TWO_WAYS
        + "AA1,2,AA2,100\nAA2,3,BB1,40\nBB1,4,BB2,70\n"
        + "".join(f"AA1,{2 + i % 3},Z{i},9\n" for i in range(9)),
    ),
    Export(
        "a name that looks like a site and an id",
        cells=table("Cell Name,TAC,Traffic", "S-1 S-2 T-1 T-2", AREAS, VOLUMES),
        handoffs="eNodeB Name,Local Cell ID,Cell Name,Target Cell,HO\nS,0,S-1,S-2,100\n"
        "S,1,S-2,T-1,40\nT,0,T-1,T-2,70\n",
    ),
    Export(
        "a column of the list that is not recognised",
        cells=table("Cell ID,Kennung,TAC,Traffic", "1 2 3 4", NAMES, AREAS, VOLUMES),
        answer="--column cells.name=Kennung",
    ),
    Export(
        "a wrong column that was named",
        handoffs=HANDOVERS.replace("Target Cell", "Nach").replace("\n", ",x\n"),
        flags="--column to=x",
        answer="--column handoffs.to=Nach",
    ),
    Export(
        "a foreign area under unknown headers",
        cells=BY_AREA,
        handoffs="Gebiet,Source Cell,Zielgebiet,Target Cell,HO\n"
        + AREA_ROWS
        + "10,101,77,202,900\n",
    ),
    Export(
        "a namesake in a foreign area",
        handoffs=table(
            "Source Cell,Target Cell,Target TAC,HO",
            "AA1 AA2 BB1 AA1",
            "AA2 BB1 BB2 BB2",
            "10 20 20 77",
            f"{COUNTS} 900",
        ),
    ),
    Export(
        "sectors with letters",
        cells=table("Site,Sector,TAC,Traffic", "AA AA BB BB", "A B A B", AREAS, VOLUMES),
        handoffs=table(
            "Source Site,Source Sector,Target Site,Target Sector,HO",
            "AA AA BB",
            "A B A",
            "AA BB BB",
            "B A B",
            COUNTS,
        ),
    ),
    Export(
        "sectors fused to their site",
        cells=table("Site,Sector,TAC,Traffic", "AA AA BB BB", "1 2 1 2", AREAS, VOLUMES),
    ),
)
def test_local_ids(export, tmp_path):
    export.check(tmp_path)
