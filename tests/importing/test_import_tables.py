"""What the tables mean: every expected value is worked by hand."""

import math

import pytest

from cellassign_cli.errors import InputError

from support import as_suggested

CELLS = "cell,volume,current\nA,2,s1\nB,3,s1\nC,4,s2\n"
NAMED = "Cell ID,Cell name,TAC\nA,Mill,s1\nB,Quay,s1\nC,Park,s2\n"
SWITCHES = "switch,capacity\ns1,10\ns2,20\n"


def pairs(instance):
    ids, found = instance.cell_ids, instance.handoffs.todok()
    return {(ids[i], ids[j]): count for (i, j), count in found.items()}


def test_headroom_makes_switches_from_present_loads(imported):
    instance, _ = imported(cells=CELLS + "D,0.5,NIL\n", headroom=20)
    assert instance.switch_ids == ("s1", "s2")
    assert instance.capacity == pytest.approx([6, 4.8])
    assert instance.current == {0: "s1", 1: "s1", 2: "s2"}


def test_daily_rows_add_up_and_what_is_left_out_is_counted(imported):
    rows = "day,from,to,count\n1,A,B,10\n2,A,B,5\n1,B,C,NIL\n1,C,A,45\n1,A,Z,20\n1,C,C,20\n"
    instance, said = imported(handoffs=rows)
    assert pairs(instance) == {("A", "B"): 15, ("C", "A"): 45}
    assert "skipped 1 row with 20 of 100 handovers (20.0%)" in said
    assert "'Z'" in said
    assert "no count in 1 row (row 4)" in said
    assert "1 row from a cell to itself" in said
    with pytest.raises(InputError, match=r"handoffs.csv, row 6, column 3 'to': 'Z'.*--strict"):
        imported(handoffs=rows, strict=True)


def test_without_a_count_column_each_row_can_count_once(imported):
    instance, _ = imported(handoffs="from,to\nA,B\nA,B\nB,C\n", columns=("count=",))
    assert pairs(instance) == {("A", "B"): 2, ("B", "C"): 1}


@pytest.mark.parametrize(
    ("aggregate", "expected"), [("peak", [6, 1, 9]), ("mean", [4, 1, 9]), ("sum", [8, 1, 9])]
)
def test_traffic_joins_by_name(imported, aggregate, expected):
    traffic = "day,cell name,Erl\n1,Mill,2\n2,Mill,6\n3,Mill,-\n1,Quay,1\n1,Gone,7\n"
    instance, said = imported(cells=NAMED, volumes=traffic, aggregate=aggregate, missing_volume=9)
    assert instance.volume.tolist() == expected
    assert "no volume for 1 of 3 cells ('C')" in said
    assert "'Gone'" in said


@pytest.mark.parametrize(("source", "expected"), [("one", [1, 1, 1]), ("handoffs", [7, 9, 2])])
def test_volume_from(imported, source, expected):
    handoffs = "from,to,count\nA,B,3\nB,A,4\nB,C,2\nC,Z,50\n"
    instance, _ = imported(cells=NAMED, handoffs=handoffs, volume_from=source)
    assert instance.volume.tolist() == expected


def test_the_column_whose_values_match_names_the_cell(imported):
    handoffs = "Local cell ID,Cell name,Target cell ID,Target cell name,HO\n0,Mill,1,Park,8\n"
    instance, _ = imported(cells=NAMED, handoffs=handoffs, volume_from="one")
    assert pairs(instance) == {("A", "C"): 8}


def test_columns_that_name_different_cells_are_not_chosen_between(imported):
    with pytest.raises(InputError, match="2 headers could be 'to'"):
        imported(handoffs="from,to,target,count\nA,B,C,1\n")


def test_a_name_of_two_cells_is_not_guessed(imported):
    cells = NAMED + "D,Mill,s2\n"
    handoffs = "from,to,count\nMill,Park,3\nQuay,Park,1\n"
    instance, said = imported(cells=cells, handoffs=handoffs, volume_from="one")
    assert pairs(instance) == {("B", "C"): 1}
    assert "fits several cells (row 2): 'Mill'" in said


def test_ids_stay_text(imported):
    ids = ("124711-0", "0042", "42", "NA", "None", "1E5", "7.0", "7.1")
    cells = "cell,volume,current\n" + "".join(f"{name},1,NA\n" for name in ids)
    instance, _ = imported(cells=cells, handoffs="from,to,count\n0042,42,1\nNA,7.0,2\n")
    assert (instance.cell_ids, instance.switch_ids) == (ids, ("NA",))
    assert pairs(instance) == {("0042", "42"): 1, ("NA", "7.0"): 2}


def test_ids_that_a_spreadsheet_made_numbers_still_match(imported):
    cells = [["cell", "volume", "TAC"], ["0042", 1, 4101], [124711, 1, "4101"], ["Ab", 1, 4102.0]]
    handoffs = "from,to,count\n42,124711.0,1\nＡＢ,124711,2\n"
    instance, said = imported(cells=cells, handoffs=handoffs, switches="TAC,cap\n4 101,5\n4102,5")
    assert pairs(instance) == {("0042", "124711"): 1, ("Ab", "124711"): 2}
    assert instance.current_index.tolist() == [0, 0, 1]
    assert "'42' to '0042'" in said


def test_two_columns_can_make_an_id(imported):
    cells = "eNodeB ID,Cell ID,volume,TAC\n7,0,1,a\n7,1,2,a\n8,0,3,b\n"
    handoffs = "from,to,count\n7-1,8-0,5\n"
    instance, said = imported(cells=cells, handoffs=handoffs, columns=("cell=eNodeB ID+Cell ID",))
    assert pairs(instance) == {("7-1", "8-0"): 5}
    assert not instance.constraints.group
    assert as_suggested("--column 'group=eNodeB ID' keeps them together") in said


def test_repeated_cells(imported):
    instance, said = imported(cells=CELLS + "A,2.0,s1\n")
    assert instance.cell_ids == ("A", "B", "C")
    assert "repeating an earlier id (row 5)" in said
    with pytest.raises(InputError, match=r"row 5, column 3 'current'.*row 2.*--keep-first"):
        imported(cells=CELLS + "A,2,s2\n")
    assert imported(cells=CELLS + "A,2,s2\n", keep_first=True)[0].current[0] == "s1"


def test_a_switch_missing_from_the_table_is_retired(imported):
    instance, said = imported(cells=CELLS + "D,1,old\n", switches=SWITCHES)
    assert instance.current[3] == "old"
    assert instance.capacity.tolist() == [10, 20]
    assert "'old': not in the switch table, so taken as retired; 1 cell must move" in said


def test_constraints(imported):
    cells = "cell,volume,current,site,pin,allowed\nA,1,s1,m,,s1; s2\nB,1,s2,m,s2,\nC,1,s2,-,,s1\n"
    instance, said = imported(cells=cells)
    rules = instance.constraints
    assert (rules.group, rules.pin, rules.allowed) == (
        {0: "m", 1: "m"},
        {1: 1},
        {0: (0, 1), 2: (0,)},
    )
    assert "today's plan splits 1 group ('m')" in said
    assert not imported(cells=cells, columns=("group=",))[0].constraints.group
    with pytest.raises(InputError, match=r"cells.csv: group 'm'.*'A', 'B'"):
        imported(cells=cells.replace("s1; s2", "s1"))


def test_a_pin_of_yes_means_the_present_switch(imported):
    instance, _ = imported(cells="cell,volume,current,pinned\nA,1,s1,no\nB,1,s2,Yes\nC,1,s2,\n")
    assert instance.constraints.pin == {1: 1}


def test_positions(imported):
    cells = "cell;volume;current;lat;lon\nA;1;s;46,500;24°30'W\nB;1;s;0;0\nC;1;s;NIL;3\n"
    instance, said = imported(cells=cells)
    assert instance.positions.cells[0].tolist() == [-24.5, 46.5]
    assert all(map(math.isnan, instance.positions.cells[1:].flat))
    assert "no position (or 0, 0) in 2 rows (rows 3, 4)" in said
    with pytest.raises(InputError, match=r"row 3, column 5 'lon'.*--per-distance"):
        imported(cells=cells, per_distance=1)


def test_cabling_by_distance(imported):
    cells = "cell,volume,current,x,y\nA,1,s1,0,0\nB,1,s1,6,8\n"
    listed, _ = imported(cells=cells, switches="id,capacity,x,y\ns1,9,0,0\n", per_distance=2)
    assert listed.cabling_matrix().tolist() == [[0], [20]]
    centred, said = imported(cells=cells, per_distance=2)
    assert centred.cabling_matrix().tolist() == [[10], [10]]
    assert "centre of its cells" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": CELLS.replace("3", "-3")}, r"cells.csv, row 3, column 2 'volume': '-3'"),
        ({"cells": CELLS.replace("3", "about 3")}, r"row 3, column 2 'volume': 'about 3'"),
        ({"cells": CELLS.replace("3", "1e999")}, r"row 3, column 2 'volume': '1e999'"),
        ({"cells": CELLS.replace("3", "3,5")}, r"row 3, column 4: the row has more fields"),
        ({"cells": CELLS.replace("B", '"B')}, r"row 3: a quotation mark is not closed"),
        ({"cells": CELLS.replace("B", "4.6E+14")}, r"row 3, column 1 'cell'.*rounded"),
        ({"cells": "cell,volume,TAC,lat,lon\nA,1,s,95,0"}, r"row 2, column 4 'lat'.*-90 to 90"),
        ({"cells": "cell,volume,TAC,pin\nA,1,s1,s11"}, r"row 2, column 4 'pin'.*mean 's1'"),
        ({"cells": "cell,volume,current\n"}, r"cells.csv has no row with an id"),
        ({"cells": " \n"}, r"cells.csv is empty"),
        ({"cells": NAMED}, r"--column volume=HEADER, or give --volumes TABLE or --volume-from"),
        ({"handoffs": "from,to,count,q\nA,Z,1,B"}, r"column 2 'to': no value.*--column to=q"),
        ({"switches": "switch,capacity\ns1,NIL"}, r"switches.csv, row 2, column 2 'capacity'"),
        ({"switches": SWITCHES, "headroom": 5}, r"either --switches"),
        ({"headroom": math.nan}, r"--headroom must be a number"),
        ({"per_distance": 1}, r"--per-distance needs positions"),
        ({"columns": ("volum=x",)}, r"did you mean 'volume'"),
        ({"columns": ("volume=volme",)}, r"no header 'volme'.*did you mean 'volume'"),
        ({"columns": ("capacity=x",)}, r"has no use"),
        ({"encoding": "klingon"}, r"unknown text encoding"),
    ],
)
def test_refusals_name_the_place_and_the_cause(imported, options, message):
    with pytest.raises(InputError, match=message):
        imported(**options)
