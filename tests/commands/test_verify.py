"""`verify` against counts by hand.

Eight cells stand in a row, c0 to c3 in area A and c4 to c7 in area B. The plan moves c3 to B, and
c6 and c7 to a new area C. Then c3 is moved, c6 is not, c7 is switched off, c0 goes to B unasked,
a cell n is built in B beside c3, and all traffic doubles.
"""

import json

import openpyxl
import pytest
from typer.testing import CliRunner

from cellassign_cli import InputError, load, verify
from cellassign_cli.commands.app import app

ROW = [f"c{i}" for i in range(8)]
WAS = dict(zip(ROW, "AAAABBBB", strict=True))
PLAN = WAS | {"c3": "B", "c6": "C", "c7": "C"}
NOW = dict(zip(ROW, "BAABBBB", strict=False)) | {"n": "B"}
PAIRS = [
    [a, b, count] for a, b, count in zip(ROW, ROW[1:], (3, 50, 10, 100, 50, 7, 50), strict=False)
]
DOUBLED = [[a, b, 2 * count] for a, b, count in PAIRS[:-1]] + [["n", "c3", 5]]


def write(path, areas, handoffs, volume=1, **cell_fields):
    document = {
        "cells": [
            {"id": cell, "volume": volume} | ({"current": area} if area else {}) | cell_fields
            for cell, area in areas.items()
        ],
        "switches": [{"id": area, "capacity": 10} for area in sorted({*areas.values()} - {None})],
        "handoffs": handoffs,
    }
    path.write_text(json.dumps(document))
    return load(path)


@pytest.fixture
def months(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text(
        "cell,switch\n" + "".join(f"{c},{s}\n" for c, s in PLAN.items())
    )
    return write(tmp_path / "march.json", WAS, PAIRS), write(
        tmp_path / "april.json", NOW, DOUBLED, 2
    )


def run(words):
    return CliRunner().invoke(app, f"verify {words}")


def test_a_cut_over_that_is_half_done(months):
    done = run("march.json april.json --plan plan.csv --json")
    found = json.loads(done.stdout)
    assert done.exit_code == 1
    lists = [found[key] for key in ("done", "outstanding", "unplanned", "new_cells", "gone_cells")]
    assert lists == [["c3"], ["c6"], ["c0"], ["n"], ["c7"]]
    assert found["promised"] == 100 - (10 + 7)
    assert found["achieved"] == (200 + 5) - (6 + 20)
    assert found["crossings_after"]["planned"] == 20 + 14
    assert found["loads"]["volume"]["B"] == {
        "before": {"load": 4, "limit": 10},
        "after": {"load": 12, "limit": 10},
    }


def test_the_summary_and_the_workbook_say_the_same(months):
    printed = run("march.json april.json --plan plan.csv -o v.xlsx").stdout
    book = openpyxl.load_workbook("v.xlsx")
    facts = dict(list(book["Summary"].values)[1:])
    assert all(f"{topic}: {text}" in printed for topic, text in facts.items())
    assert facts["Saving promised"].startswith("83 crossings (83.0%)")
    assert facts["Saving achieved"].startswith("179 crossings (87.3%)")
    assert facts["Now over the limit on volume"] == "'B'"
    assert list(book["Cells"].values)[1:3] == [
        ("outstanding", "c6", "B", "C", "B"),
        ("unplanned", "c0", "A", "A", "B"),
    ]
    assert list(book["Switches"].values)[2] == ("B", 4, 12, 10, 0.4, 1.2, 4, 6)


def test_without_a_plan_it_lists_what_changed(months):
    done = run("march.json april.json --json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["unplanned"], found["promised"]) == (0, ["c0", "c3"], None)
    assert "Moves: 2 (no plan was given)" in run("march.json april.json").stdout


def test_more_traffic_alone_is_no_loss(months, tmp_path):
    result = verify(months[0], write(tmp_path / "same.json", WAS, DOUBLED[:-1]))
    assert (result.achieved, result.unplanned) == (0, [])


def test_a_whole_cut_over_achieves_its_promise(months, tmp_path):
    write(tmp_path / "april.json", PLAN, PAIRS)
    done = run("march.json april.json --plan plan.csv --json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["done"]) == (0, ["c3", "c6", "c7"])
    assert found["achieved"] == found["promised"] == 83


def test_a_move_to_the_wrong_area_is_outstanding_and_unplanned(months, tmp_path):
    result = verify(months[0], write(tmp_path / "a.json", WAS | {"c6": "A"}, PAIRS), {"c6": "C"})
    assert (result.done, result.outstanding, result.unplanned) == ([], ["c6"], ["c6"])


def test_placing_a_cell_is_checked_but_promises_nothing(tmp_path):
    before = write(tmp_path / "b.json", WAS | {"c4": None}, PAIRS)
    result = verify(before, write(tmp_path / "a.json", WAS, PAIRS), {"c4": "B"})
    assert (result.done, result.promised, result.achieved) == (["c4"], 0, 0)


def test_no_saving_is_claimed_without_handovers(months, tmp_path):
    assert verify(months[0], write(tmp_path / "a.json", PLAN, []), PLAN).achieved is None
    assert "Saving achieved: not known" in run("march.json a.json").stdout
    write(tmp_path / "a.json", PLAN, PAIRS, measured=False)
    assert "of which 3 moved" in run("march.json a.json").stderr


def test_ids_that_a_spreadsheet_has_respelt_are_the_same(tmp_path):
    before = write(tmp_path / "b.json", {"007": "010", "008": "010", "009": "020"}, [])
    after = write(tmp_path / "a.json", {"7": "10", "8": "20", "9": "20"}, [])
    result = verify(before, after, {"008": "020"})
    assert (result.done, result.unplanned, result.new_cells) == (["008"], [], [])


def test_what_does_not_belong_together_is_refused(months, tmp_path):
    write(tmp_path / "other.json", {"c0": "A", "x": "A", "y": "B"}, [])
    done = run("march.json other.json")
    assert done.exit_code == 2
    assert "only 1 cell in common" in done.stderr
    with pytest.raises(InputError, match="for another network"):
        verify(*months, {"x": "A"})
    with pytest.raises(InputError, match="'current'"):
        verify(months[0], load_without_areas(tmp_path))
    assert "must end in .xlsx" in run("march.json april.json -o v.csv").stderr


def load_without_areas(folder):
    document = json.loads((folder / "march.json").read_text())
    for cell in document["cells"]:
        del cell["current"]
    (folder / "bare.json").write_text(json.dumps(document))
    return load(folder / "bare.json")


def test_instances_in_the_wrong_order_are_pointed_out(months, tmp_path):
    write(tmp_path / "april.json", PLAN, PAIRS)
    assert "give the earlier instance first" in run("april.json march.json --plan plan.csv").stderr
