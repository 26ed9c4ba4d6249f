"""Plans under a planner's own headers."""

import re
from dataclasses import replace

import openpyxl
import pytest

from cellassign_cli import InputError
from cellassign_cli.formats.plan_reader import load_assignment

from support import make_instance

NETWORK = replace(
    make_instance([1] * 3, [3] * 3),
    cell_ids=("70-1", "70-2", "71-1"),
    switch_ids=("1", "2", "3"),
    current={0: "1", 1: "1", 2: "1"},
    origin={"cell_names": {"70-1": "Pier A", "70-2": "Pier B", "71-1": "Mill"}},
)
PLAN = {"70-1": "1", "70-2": "1", "71-1": "2"}

TABLES = {
    "ids": "Cell ID,TAC|70-1,1|70-2,1|71-1,2",
    "names": "Cell Name,TAC|Pier A,1|pier  b,1|Mill,2",
    "names under our headers": "cell,switch|Pier A,1|Pier B,1|Mill,2",
    "ids and names": "TAC,Name,ECI|1,Pier A,70-1|1,Pier B,70-2|2,Mill,71-1",
    "unknown headers": "Zelle,Gebiet|70-1,1|70-2,1|71-1,2",
    "a header that means something else": "Cell,Group|70-1,1|70-2,1|71-1,2",
    "no header": "70-1,1|70-2,1|71-1,2",
    "an id in two parts": "eNodeB,Sector,LAC|70,1,1|70,2,1|71,1,2",
    "small numbers beside it": "Cell,Sector,TAC|70-1,1,1|70-2,2,1|71-1,1,2",
    "a title and a footer": "Spring plan|Region,North||Cell,BSC|70-1,1|70-2,1|71-1,2|3 records",
    "old and new": "Cell,NewTAC,TAC,New PCI|70-1,1,1,400|70-2,1,1,401|71-1,2,1,402",
    "today and a draft": "Cell,Current TAC,Draft|70-1,1,1|70-2,1,1|71-1,1,2",
    "new only where it changes": "Cell,Old TAC,New TAC|70-1,1,|70-2,1,-|71-1,1,2",
    "a list of moves": "Cell,From,To|71-1,1,2",
    "chinese": "小区名称,原TAC,新TAC|Pier A,1,1|Pier B,1,1|Mill,1,2",
}


def read(tmp_path, table, encoding="utf-8", warn=None):
    (tmp_path / "plan.csv").write_text(table.replace("|", "\n"), encoding)
    return load_assignment(tmp_path / "plan.csv", NETWORK, warn)


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_the_plan_is_found_in_text_and_in_a_workbook(tmp_path, table):
    assert read(tmp_path, table) == PLAN
    assert read(tmp_path, table.replace(",", ";"), "gbk") == PLAN
    book = openpyxl.Workbook()
    book.active.append(["Notes", "None yet"])
    sheet = book.create_sheet("Spring")
    for line in table.split("|"):
        sheet.append([int(text) if text.isdigit() else text for text in line.split(",")])
    book.save(tmp_path / "plan.xlsx")
    assert load_assignment(tmp_path / "plan.xlsx", NETWORK) == PLAN


def test_the_reading_is_told(tmp_path):
    heard = []
    read(tmp_path, TABLES["a list of moves"], warn=heard.append)
    assert heard[0].endswith("read cells from 'Cell' and switches from 'To'")
    assert heard[1].endswith("kept today's switch for 2 cells with no new one")
    assert read(tmp_path, "Cell,Switch,New switch|70-1,1,2", warn=heard.append) == {"70-1": "1"}
    assert heard[2].endswith("read the column 'switch', not 'New switch'")


def test_slips_are_left_for_the_scorer_to_report(tmp_path):
    assert read(tmp_path, "Cell,TAC|99-9,1|70-1,8|70-2,1") == {
        "99-9": "1",
        "70-1": "8",
        "70-2": "1",
    }
    assert read(tmp_path, "Cell,TAC,New TAC|71-1,1,9")["71-1"] == "9"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Cell,TAC,LAC|70-1,1,1|71-1,1,2", "both 'TAC' and 'LAC' could hold the plan's switch"),
        ("A,B,TAC|70-1,70-2,1|71-1,70-1,2", "both 'A' and 'B' could hold the plan's cell"),
        ("Cell,TAC|x,1|y,2", "one column holds the instance's cells, such as '70-1'"),
        ("Cell,TAC|70-1,1|70-1,2", "line 3: cell '70-1' is repeated from line 2"),
    ],
)
def test_what_is_unclear_is_not_guessed(tmp_path, table, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, table)


def test_a_partition_is_known_by_its_content(tmp_path):
    assert read(tmp_path, "0|0|1|") == PLAN
