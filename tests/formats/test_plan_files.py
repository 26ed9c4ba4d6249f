"""Plans as JSON and CSV, also after a spreadsheet has had them."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellassign_cli import InputError, Plan, evaluate, load
from cellassign_cli.formats.plan_file import save_plan
from cellassign_cli.formats.plan_reader import load_assignment

from support import ROOT, make_instance, tiny

FIXTURES = ROOT / "tests" / "fixtures"
NETWORK = load(FIXTURES / "network-v1.json")
CSV = (FIXTURES / "network-plan-v1.csv").read_text(encoding="utf-8-sig")
ASSIGNMENT = {"0042": "Süd", "Höngg": "Süd", "=1+1": "Süd", "NA": "07", "a, b": "07"}


def plan_for(instance, switches):
    score = evaluate(instance, switches)
    run = {"iterations": 1, "seconds": 0.0, "cpu_seconds": 0.0, "stop_reason": "done", "trace": ()}
    found = {"switch_index": np.array(switches), "cost": score.cost, "load": score.load}
    return Plan(instance=instance, algorithm="h", params={}, seed=0, **found, **run)


def read(tmp_path, text, instance=NETWORK, encoding="utf-8", warn=None):
    (tmp_path / "plan").write_bytes(text.encode(encoding))
    return load_assignment(tmp_path / "plan", instance, warn)


def test_plans_of_version_1_load():
    assert load_assignment(FIXTURES / "network-plan-v1.csv", NETWORK) == ASSIGNMENT
    expected = {"A": "s1", "B": "s1", "C": "s2", "D": "s2"}
    assert load_assignment(FIXTURES / "plan-v1.json", tiny()) == expected


def test_csv_marks_moves_and_disarms_formulas(tmp_path):
    save_plan(plan_for(NETWORK, [0, 0, 0, 1, 1]), tmp_path / "plan.CSV")
    assert (tmp_path / "plan.CSV").read_bytes() == (FIXTURES / "network-plan-v1.csv").read_bytes()


def test_json_keeps_move_prices_out_of_the_cost(tmp_path):
    instance = replace(tiny(), current={0: "s0", 1: "s1", 2: "s0", 3: "s1"})
    save_plan(replace(plan_for(instance, [0, 0, 1, 1]), move_cost=0.25), tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    assert document["cost"] == {"total": 3, "cabling": 2, "handoff": 1}
    assert (document["moves"], document["objective"]) == (2, 3.5)
    assert (document["previous_cost"], document["previous_status"]) == (9, "feasible")
    assert document.keys() >= json.loads((FIXTURES / "plan-v1.json").read_text()).keys()


@settings(max_examples=60)
@given(st.lists(st.text("a0 ,;\t\n\"'=-é{", min_size=1, max_size=3), min_size=1, unique=True))
def test_any_ids_survive_both_formats(tmp_path, ids):
    ones = [1] * len(ids)
    instance = replace(make_instance(ones, ones), cell_ids=tuple(ids), switch_ids=tuple(ids))
    plan = plan_for(instance, list(reversed(range(len(ids)))))
    for name in ("plan.json", "plan.csv"):
        save_plan(plan, tmp_path / name)
        assert load_assignment(tmp_path / name, instance) == dict(zip(ids, ids[::-1], strict=True))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CSV.replace("\n", "\r\n"), "cp1252"),
        (CSV.replace("\n", "\r"), "mac_roman"),
        (re.sub(",(?! )", "\t", CSV), "utf-16"),
        ("sep=;\n" + re.sub(",(?! )", ";", CSV) + ";;;\n", "utf-8-sig"),
        ("Move list\n\n" + CSV.replace("cell,switch", " Cell , SWITCH "), "utf-8"),
        (re.sub("(?m)^(?=.)", "note,", CSV).replace("'=", "="), "utf-8"),
    ],
    ids=["windows", "mac", "unicode text", "semicolons", "title", "another column first"],
)
def test_a_plan_saved_again_reads_the_same(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding) == ASSIGNMENT


def test_lost_zeros_and_a_footer_are_mended_aloud(tmp_path):
    heard = []
    text = CSV.replace("0042", "42").replace("07", "7") + "Exported on Monday\n"
    assert read(tmp_path, text, warn=heard.append) == ASSIGNMENT
    for words in ("from line 7", "'42' is '0042'", "'7' is '07'"):
        assert any(words in note for note in heard)


def test_an_id_that_fits_two_cells_is_not_guessed(tmp_path):
    instance = replace(make_instance([1, 1], [2]), cell_ids=("042", "0042"))
    assert read(tmp_path, "cell,switch\n42,s0\n", instance) == {"42": "s0"}


def test_a_code_page_that_fits_no_id_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 2: byte 0xE9 is not UTF-8"):
        read(tmp_path, "cell,switch\nélan,07\n", encoding="cp1252")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("a,b\n1,2", "a header that has the columns cell and switch"),
        ("<!DOCTYPE html>", "this is HTML or XML"),
        ("cell,switch,switch\n", "line 1: the header repeats"),
        ("cell,switch\nNA,07\nNA,Süd", "line 3: cell 'NA' is repeated from line 2"),
        ("cell,switch\n,07", "line 2: switch '07' has no cell"),
        ('{"format": "cellassign-instance"}', '"cellassign-plan" is needed here'),
        ('{"asignment": {}}', "no 'assignment' among its keys ['asignment']"),
        ('{"assignment": [0, 1]}', "assignment must be like"),
        ('{"assignment": {"NA": true}}', "the switch of cell 'NA' must be text, not true"),
        ('{"assignment": {"NA": "07", "NA": "07"}}', "the key 'NA' is repeated"),
    ],
)
def test_a_fault_in_a_plan_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"plan: .*{re.escape(message)}"):
        read(tmp_path, text)
