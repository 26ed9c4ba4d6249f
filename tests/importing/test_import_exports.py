"""One export for each way in which real ones go wrong. The files beside this one vary them."""

import gzip

from importing.exports import CELLS, HANDOVERS, Export, book, each, zipped


@each(
    # Counts in several columns or files
    Export(
        "two-count-columns",
        flags="--column count=pmHoExeAttLteIntraF+pmHoExeAttLteInterF",
        handoffs=(
            "Source Cell,Target Cell,pmHoExeAttLteIntraF,pmHoExeAttLteInterF\n"
            "AA1,AA2,100,0\nAA2,BB1,0,40\nBB1,BB2,70,0\n"
        ),
    ),
    Export(
        "handoffs-twice",
        flags="--handoffs second.csv",
        handoffs="Source Cell,Target Cell,HO Attempts\nAA1,AA2,100\nAA2,BB1,40\n",
        more={"second.csv": "Source Cell,Target Cell,HO Attempts\nBB1,BB2,70\n"},
    ),
    Export(
        "days-across",
        handoffs=(
            "Source Cell,Target Cell,2026-03-02,2026-03-03\nAA1,AA2,60,40\nAA2,BB1,15,25\n"
            "BB1,BB2,30,40\n"
        ),
    ),
    # Subtotals
    Export(
        "total-in-date-column",
        handoffs=(
            "Date,Source Cell,Target Cell,HO Attempts\n"
            "2026-03-02,AA1,AA2,60\n2026-03-03,AA1,AA2,40\nTotal,AA1,AA2,100\n"
            "2026-03-02,AA2,BB1,40\nTotal,AA2,BB1,40\n2026-03-02,BB1,BB2,70\nTotal,BB1,BB2,70\n"
        ),
    ),
    # Ids that are unique only within a site or an area
    Export(
        "local-id-beats-name",
        cells="Cell ID,Cell Name,TAC,Traffic\n1,AA1,10,5\n2,AA2,10,6\n3,BB1,20,7\n4,BB2,20,8\n",
        handoffs=(
            "Local Cell ID,Local Cell Name,Target Cell Name,HO Attempts\n"
            "1,AA1,AA2,100\n2,AA2,BB1,40\n1,BB1,BB2,70\n1,CC1,CC2,5\n"
        ),
    ),
    Export(
        "foreign-lac",
        cells="LAC,Cell ID,Traffic\n10,101,5\n10,102,6\n20,201,7\n20,202,8\n",
        handoffs=(
            "Source LAC,Source Cell,Target LAC,Target Cell,HO Attempts\n"
            "10,101,10,102,100\n10,102,20,201,40\n20,201,20,202,70\n10,101,77,202,900\n"
        ),
    ),
    Export(
        "id-repeats-by-site",
        cells="eNodeB ID,Cell ID,TAC,Traffic\n500,1,10,5\n500,2,10,6\n600,1,20,7\n600,2,20,8\n",
        handoffs="Source Cell,Target Cell,HO Attempts\n500-1,500-2,100\n500-2,600-1,40\n"
        "600-1,600-2,70\n",
    ),
    Export(
        "target-with-network-code",
        flags="--column from=Cell --column to=Relation --column cell=Site+Sector",
        cells="Cell Name,Site,Sector,TAC,Traffic\nAA1,500,1,10,5\nAA2,500,2,10,6\n"
        "BB1,600,1,20,7\nBB2,600,2,20,8\n",
        handoffs="Cell,Relation,HO Attempts\nAA1,00101-500-2,100\nAA2,00101-600-1,40\n"
        "BB1,00101-600-2,70\n",
    ),
    # Damage that leaves a plausible value
    Export(
        "ids-rounded-to-15-digits",
        asks=("CGI", "digits"),
        tables="--cells book.xlsx#Cells --handoffs book.xlsx#HO",
        flags="--volume-from one",
        more={
            "book.xlsx": book(
                Cells="CGI,TAC\n4600012345678900,10\n4600012345678900,10\n4600012345678910,20\n"
                "4600012345678920,20",
                HO="Source Cell,Target Cell,HO Attempts\n4600012345678900,4600012345678910,40",
            )
        },
    ),
    Export(
        "short-row",
        asks=("row 3",),
        cells=(
            "Cell Name,Address,TAC,Traffic\nAA1,Mill Road,10,5\nAA2,10,6\nBB1,Quay,20,7\n"
            "BB2,Quay,20,8\n"
        ),
    ),
    Export(
        "unknown-as-a-number",
        cells=CELLS + "NR1,2147483647,9\n",
        right={"volumes": [5, 6, 7, 8, 9]},
    ),
    # One value, spelt in two ways
    Export(
        "tac-spellings", cells="Cell Name,TAC,Traffic\nAA1,10,5\nAA2,0010,6\nBB1,20,7\nBB2,20,8\n"
    ),
    # A column that only looks right
    Export(
        "speed-as-volume",
        cells=(
            "Cell Name,TAC,DL User Throughput (Mbps),Data (GB)\nAA1,10,31,5\nAA2,10,28,6\n"
            "BB1,20,12,7\nBB2,20,9,8\n"
        ),
    ),
    Export(
        "hidden-sheet",
        asks=("Old", "Now"),
        tables="--cells book.xlsx --handoffs handoffs.csv",
        more={
            "book.xlsx": book(
                hidden=["Old"],
                Old=CELLS.replace("BB1,20", "BB1,10"),
                Now=CELLS.replace("Cell Name", "Objekt"),
            )
        },
    ),
    # Ordinary files that are refused
    Export(
        "headerless",
        handoffs="AA1,AA2,100\nAA2,BB1,40\nBB1,BB2,70\n",
        flags="--column from=#1 --column to=#2 --column count=#3",
    ),
    Export(
        "vendor-headers",
        handoffs=("EUCL name,EUCR name,pmHoExeAttLteIntraF\nAA1,AA2,100\nAA2,BB1,40\nBB1,BB2,70\n"),
    ),
    Export(
        "object-strings",
        handoffs="Start Time,Object,L.HHO.NCell.ExecAttOut\n"
        + "".join(
            f'2026-03-02 00:00,"Local cell name={a}, Mobile country code=001, '
            f'Target Cell Name={b}",'
            f"{n}\n"
            for a, b, n in [("AA1", "AA2", 100), ("AA2", "BB1", 40), ("BB1", "BB2", 70)]
        ),
    ),
    Export(
        "gzip",
        tables="--cells cells.csv --handoffs handoffs.csv.gz",
        more={"handoffs.csv.gz": gzip.compress(HANDOVERS.encode())},
    ),
    Export(
        "zip",
        tables="--cells cells.csv --handoffs export.zip",
        more={"export.zip": zipped({"handovers.csv": HANDOVERS})},
    ),
    Export(
        "degree-forms",
        right={"latitudes": [46.5, 46.5, 46.75, 46.75]},
        cells=(
            "Cell Name,TAC,Traffic,Latitude,Longitude\nAA1,10,5,N46 30 00,E7 15 00\n"
            "AA2,10,6,46:30:00,7:15:00\n"
            "BB1,20,7,46-45-00N,007-15-00E\nBB2,20,8,46d45m00s,7d15m00s\n"
        ),
    ),
    Export(
        "koi8-r",
        right={"ids": ["Вокзал-1", "Вокзал-2", "Площадь-1", "Площадь-2"]},
        **{
            table: text.replace("AA", "Вокзал-").replace("BB", "Площадь-").encode("koi8-r")
            for table, text in [("cells", CELLS), ("handoffs", HANDOVERS)]
        },
    ),
    Export(
        "one-bad-position",
        cells=(
            "Cell Name,TAC,Traffic,Latitude,Longitude\nAA1,10,5,46.5,7.25\nAA2,10,6,465000,7.25\n"
            "BB1,20,7,46.75,7.25\nBB2,20,8,46.75,7.25\n"
        ),
    ),
)
def test_it_is_read_right_or_refused_with_its_cause(export, tmp_path):
    export.check(tmp_path)
