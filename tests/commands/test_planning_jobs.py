"""The audit, floors, splitting and retiring, and partly measured networks, through the commands."""

import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import save
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions

from support import make_instance


@pytest.fixture
def road(folder):
    """Save ten cells in a row, each with handovers to the next. A dot in `today` is a new cell."""

    def write(today, capacity=10, measured_cells=10, **fields):
        handoffs = np.diag(np.where(np.arange(1, 10) < measured_cells, 5.0, 0), k=1)
        cells = np.array([(8 + i / 100, 47) for i in range(10)])
        instance = make_instance(
            [1] * 10,
            [capacity] * 3,
            handoffs=handoffs,
            positions=Positions(cells, np.full((3, 2), np.nan), geographic=True),
            current={cell: f"s{k}" for cell, k in enumerate(today) if k != "."},
        )
        save(replace(instance, **fields), "road.json")

    return write


@pytest.fixture
def plan_file(folder):
    def write(switches):
        rows = [f"c{cell},s{k}" for cell, k in enumerate(switches)]
        (folder / "plan.csv").write_text("\n".join(["cell,switch", *rows]))

    return write


def printed(run, line, code=0):
    return json.loads(run(f"{line} --json", code).stdout)


def has_line(text, pattern):
    return re.search(f"(?m)^{pattern} *$", text)


def test_an_audit_warns_of_strays_and_passes_over_new_cells(run, road, folder):
    road("000110112.")
    audit = printed(run, "check road.json --areas today.geojson")
    assert audit["strays"] == [
        {"switch": "s0", "cells": ["c5"], "into": "s1"},
        {"switch": "s1", "cells": ["c6", "c7"], "into": "s0"},
    ]
    assert (audit["feasible"], audit["violations"], audit["new_cells"]) == (True, [], ["c9"])
    assert "islands" not in audit
    features = json.loads((folder / "today.geojson").read_text())["features"]
    assert [area["geometry"]["type"] for area in features] == ["MultiPolygon"] * 2 + ["Polygon"]
    text = run("check road.json").stdout
    stray = "s0 +c5 +surrounded by s1"
    for line in ("Strays .*: 2 with 3 cells", stray, "Overloads: none", "Feasible."):
        assert has_line(text, line)


def test_an_audit_fails_on_split_sites_overloads_and_retired_switches(run, road):
    road("0000111229", capacity=3, constraints=Constraints(group={6: "mast", 7: "mast"}))
    audit = printed(run, "check road.json", code=1)
    assert audit["split_sites"] == [
        {"site": "mast", "cells": ["c6", "c7"], "switches": ["s1", "s2"]}
    ]
    assert audit["overloads"] == [{"switch": "s0", "name": "volume", "load": 4, "limit": 3}]
    text = run("check road.json", code=1).stdout
    for line in (
        "Split sites .*: 1 with 2 cells",
        "Overloads .*: 1",
        ".*'c9' is on retired switch 's9'",
    ):
        assert has_line(text, line)
    assert "no plan of today to audit" in run("check instance-v1.json", code=2).stderr


def test_check_reports_a_small_stray_that_was_to_be_mended(run, road, plan_file):
    road("0001011222")
    plan_file("0001011222")
    assert has_line(run("check road.json plan.csv --contiguous").stdout, "Islands: no new ones")
    left = printed(run, "check road.json plan.csv --contiguous --mend 1", code=1)["violations"]
    assert [fault["kind"] for fault in left] == ["mend", "mend"]
    plan_file("0001111222")
    text = run("check road.json plan.csv --contiguous --mend 1").stdout
    assert has_line(text, r"Strays: none \(today 2 with 2 cells\)")
    assert "needs --contiguous" in run("check road.json --mend 1", code=2).stderr


def test_solve_and_savings_mend_small_strays(run, road):
    road("0001000222", capacity=7, measured_cells=0)
    assert printed(run, "check road.json")["strays"] == [
        {"switch": "s0", "cells": ["c4", "c5", "c6"], "into": "s1"}
    ]
    plan = printed(run, "solve road.json -a hybrid --contiguous --mend 3 --fewest-moves -o p.csv")
    assert (plan["strays"], plan["mend"], plan["fewest_moves"]) == ([], 3, True)
    run("check road.json p.csv --contiguous --mend 3")
    curve = printed(run, "savings road.json --contiguous --mend 3 --moves 0,3")["curve"]
    assert [point["status"] == "ok" for point in curve] == [False, True]


def test_unmeasured_cells_move_only_with_the_flag(run, road):
    road("0000011112", measured=np.arange(10) < 0)
    assert printed(run, "solve road.json -a opt")["moves"] == 0
    assert printed(run, "solve road.json -a opt --move-unmeasured")["cost"]["total"] == 0
    curve = printed(run, "savings road.json -a opt --move-unmeasured --moves all")["curve"]
    assert curve[0]["cost"] == 0


def test_check_keeps_a_plan_to_its_floors(run, road, plan_file):
    road("0001111222")
    plan_file("0000001111")
    assert has_line(run("check road.json plan.csv").stdout, "This plan empties 1 switch: 's2'.")
    result = printed(run, "check road.json plan.csv --floor cells=1", code=1)
    assert [fault["kind"] for fault in result["violations"]] == ["floor"]
    assert (result["emptied"], result["floors"]["cells"]["s2"]) == (["s2"], 1)
    text = run("check road.json plan.csv --floor volume=2.5", code=1).stdout
    assert has_line(text, "s1 +4 +2.5 +10 +40.0%")
    assert "takes a number from 0" in run("check road.json --floor cells=-1", code=2).stderr


def test_solve_and_savings_name_the_switches_that_they_empty(run, road):
    road("0000000012")
    assert has_line(
        run("solve road.json -a opt").stdout, "This plan empties 2 switches: 's1', 's2'."
    )
    text = run("savings road.json -a opt --moves 0,2").stdout
    assert re.findall("The plan for .*", text) == ["The plan for a limit of 2 empties 's1', 's2'."]


def test_a_split_is_solved_and_checked_with_the_same_flag(run, road):
    road("0000011222", capacity=5)
    plan = printed(run, "solve road.json -a opt --split s0 -o plan.csv")
    assert sorted(plan["loads"]["volume from s0"][k] for k in ("s0", "s0-2")) == [2, 3]
    text = run("check road.json plan.csv --split s0").stdout
    assert len(re.findall("(?m)^s1 ", text)) == 1  # the table of the split leaves it out
    run("check road.json plan.csv", code=1)


def test_a_retired_switch_gets_no_cell(run, road):
    road("0001111222", capacity=5)
    plan = printed(run, "solve road.json -a opt --retire s1 -o plan.csv")
    assert (plan["load"], plan["moves"]) == ({"s0": 5, "s2": 5}, 4)
    run("check road.json plan.csv --retire s1")
    assert "both" in run("solve road.json --retire s1 --split s1", code=2).stderr
    road("0001111222", constraints=Constraints(pin={4: 1}))
    assert "no other switch to 'c4'" in run("solve road.json --retire s1", code=2).stderr


def test_a_forced_move_of_an_unmeasured_cell_is_marked(run, road, folder):
    road("0000011112", capacity=5, measured_cells=8, measured=np.arange(10) < 8)
    line = "solve road.json -a opt --retire s2"
    result = run(f"{line} -o plan.csv")
    assert has_line(result.stdout, "c9 +s2 +s1 +saving unknown")
    assert has_line(result.stdout, "The saving covers 80% of the cells.")
    assert not result.stderr.count("may not come true")
    rows = csv.DictReader((folder / "plan.csv").read_text().splitlines())
    assert [row["note"] for row in rows] == [""] * 9 + ["saving unknown"]
    plan = printed(run, line)
    assert plan["saving_unknown"] == ["c9"]
    assert plan["coverage"] == {"cells": 8, "share": 0.8, "volume_share": 0.8, "unmeasured": 2}
    curve = run("savings road.json -a opt --retire s2 --moves 1").stdout
    assert has_line(curve, r"The plan for a limit of 1 moves 1 unmeasured cell \(saving unknown\).")


def test_a_rehoming_warns_of_many_cells_without_handovers(run, road, folder):
    road("0001111222", measured_cells=4)
    for line in ("solve road.json -a opt -o p.csv", "check road.json p.csv"):
        assert "may not come true" in run(line).stderr
        assert "for 6 cells (60%)" in printed(run, line)["coverage"]["warning"]
    result = run("savings road.json -a opt --moves 1 -o curve.csv")
    assert has_line(result.stdout, "The saving covers 40% .*, and may not come true.")
    (row,) = csv.DictReader((folder / "curve.csv").read_text().splitlines())
    assert row["covered_share"] == "0.4"
    road("0001111222", measured_cells=9)
    assert "warning" not in printed(run, "check road.json p.csv")["coverage"]


def test_loads_have_only_the_decimals_that_they_need(run, road):
    road("0001111222", capacity=4.4, loads={"paging": np.full(10, 100 / 3)})
    text = run("check road.json").stdout
    assert has_line(text, "s0 +3 +4.4 +68.2%")
    assert has_line(text, "s1 +133.33 +none +-")


def test_help_puts_a_users_algorithm_first_and_hides_idle_parameters(run, folder):
    (folder / "mine.py").write_text(
        "from cellassign_cli.toolkit import Algorithm, Field, Settings\n"
        "class Params(Settings):\n"
        "    kicks: int = 3\n"
        "    shoves: int = Field(3, deprecated=True)\n"
        "ALGORITHM = Algorithm('Mine.', Params, lambda *given: None)\n"
    )
    text = run("solve -a mine.py --help").stdout
    assert text.index("kicks=3") < text.index("Algorithm aco")
    assert not re.search("shoves|clumps|patches", text)


def test_a_budget_is_spent(run):
    plan = printed(run, "solve instance-v1.json --budget 0.2")
    assert plan["budget"] == 0.2
    assert plan["stop_reason"] == "time_limit"  # without it, this search ends by max_idle
