"""Limits, contiguity, graphs and the further outputs, as the commands show them."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import load, save
from cellassign_cli.problem.geometry import Positions

from support import cli, make_instance, tiny

PRINTER = """
import ctypes, os, subprocess, sys
import numpy as np
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.interface import Algorithm, Outcome

print("on import")

def run(model, params, control, rng):
    print("from Python")
    os.write(1, b"to the descriptor")
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).puts(b"from C")
    subprocess.run([sys.executable, "-c", "print('from a child')"])
    return Outcome(np.array([0, 0, 1, 1], dtype=np.int32), 1, "complete")

ALGORITHM = Algorithm("prints", Settings, run, limits_moves=True)
"""


@pytest.fixture
def road(folder):
    """Five cells in a row. The cheapest plan puts the last on the switch of the first."""
    handoffs = np.zeros((5, 5))
    handoffs[[0, 0, 2, 3], [1, 4, 3, 4]] = 20, 9, 20, 1
    at = Positions(np.array([(8 + i / 100, 47) for i in range(5)]), np.full((2, 2), np.nan), True)
    current = dict(enumerate(["s0", "s0", "s1", "s1", "s1"]))
    save(make_instance([1] * 5, [3, 3], None, handoffs, positions=at, current=current), "road.json")


def lines(text, *patterns):
    return all(re.search(f"(?m)^{pattern} *$", text) for pattern in patterns)


def test_a_graph_is_solved_and_its_part_file_checked(run, folder):
    plan = json.loads(run("solve weighted.graph --switches 2 -a opt -o a.part --json").stdout)
    assert plan["cost"]["total"] == 2
    assert (folder / "a.part").read_text() in ("0\n0\n1\n1\n1\n", "1\n1\n0\n0\n0\n")
    assert lines(run("check weighted.graph a.part --switches 2").stdout, "handoff +2", "Feasible.")
    (folder / "weighted.graph.part.2").write_text("0\n0\n0\n1\n1\n")
    run("check weighted.graph weighted.graph.part.2 --switches 2", code=1)
    run("check weighted.graph weighted.graph.part.2 --switches 2 --slack 34")


def test_every_load_is_shown_and_checked(run):
    text = run("check instance-v2.json plan-v1.json", code=1).stdout
    assert lines(text, "Switch +paging +Limit +Used", "s1 +11 +10 +110.0%", "s2 +1 +none +-")
    assert lines(text, "s2 +2 +3 +66.7%", "  paging, on 1 of 2 switches", "  limit: .*'paging'.*")
    report = json.loads(run("check instance-v2.json plan-v1.json --limit paging=11 --json").stdout)
    assert report["loads"] == {"paging": {"s1": 11, "s2": 1}, "cells": {"s1": 2, "s2": 2}}
    assert report["limits"] == {"paging": {"s1": 11, "s2": 11}, "cells": {"s2": 3}}
    assert report["binding"] == {"volume": ["s1"], "paging": ["s1"]}
    run("check instance-v2.json plan-v1.json --limit paging=none")
    run("check instance-v1.json plan-v1.json --limit cells=1", code=1)


def test_solve_and_savings_keep_to_a_limit(run, road):
    plan = json.loads(run("solve instance-v2.json -a opt --limit paging=7 --json").stdout)
    assert plan["assignment"]["A"] != plan["assignment"]["B"]
    assert sum(plan["loads"]["paging"].values()) == 12
    assert "paging" in run("solve instance-v2.json -a opt --limit paging=5", code=3).stderr
    text = run("savings road.json -a opt --moves 0,all --limit volume=9 --limit cells=3").stdout
    assert lines(text, "no limit +1 +1 .*", "volume +none", "cells +0, no limit")


def test_a_limit_on_a_load_that_no_cell_has_gets_a_warning(run):
    save(replace(load("instance-v2.json"), limits={"Paging": [1, 1]}), "a.json")
    assert (
        "no cell has that load (did you mean 'paging'?)" in run("check a.json plan-v1.json").stderr
    )


def test_islands_are_a_warning_without_the_flag_and_a_violation_with_it(run, road):
    text = run("solve road.json -a opt --max-moves 1 -o p.json").stdout
    assert lines(
        text, "Warning: 1 cell on 1 island; .*--contiguous.*", ".*'s0' has an island.*'c4'"
    )
    solved = json.loads(run("solve road.json -a opt --max-moves 1 --json").stdout)
    checked = json.loads(run("check road.json p.json --json").stdout)
    for document in (solved, checked):
        assert document["islands"] == [{"switch": "s0", "cells": ["c4"]}]
        assert "--contiguous" in document["warning"]
    assert lines(run("check road.json p.json").stdout, "Warning: .*--contiguous.*", "Feasible.")
    strict = json.loads(run("check road.json p.json --contiguous --json", code=1).stdout)
    assert [fault["kind"] for fault in strict["violations"]] == ["contiguity"]
    assert strict["islands"] == solved["islands"]
    assert "--contiguous" in run("savings road.json -a opt --moves 1").stdout
    assert "islands" not in json.loads(run("check instance-v1.json plan-v1.json --json").stdout)


def test_the_flag_prevents_islands(run, road):
    plan = json.loads(run("solve road.json -a hybrid --contiguous --json").stdout)
    assert (plan["contiguous"], plan["islands"], plan["cost"]["total"]) == (True, [], 9)
    curve = json.loads(run("savings road.json --contiguous --moves 1 --json").stdout)["curve"]
    assert [(point["cost"], point["islands"]) for point in curve] == [(9, 0)]


def test_a_planners_outputs_are_written(run, road, folder):
    run("solve road.json -a opt -o p.xlsx --report solved.html")
    run("check road.json p.xlsx --contiguous --report checked.html", code=1)
    assert all("</html>" in (folder / f"{name}.html").read_text() for name in ("solved", "checked"))
    run("solve road.json -a opt -o p.geojson")
    assert json.loads((folder / "p.geojson").read_text())["type"] == "FeatureCollection"


def test_a_summary_of_3000_switches_shows_the_fullest(run, folder):
    cells = [{"id": i, "volume": 9 if i == 2999 else 5} for i in range(3000)]
    switches = [{"id": f"s{k}", "capacity": 10} for k in range(3000)]
    (folder / "a.json").write_text(json.dumps({"cells": cells, "switches": switches}))
    (folder / "a.part").write_text("\n".join(map(str, range(3000))))
    text = run("check a.json a.part").stdout
    assert lines(text, "s2999 +9 +10 +90.0%", ".* the other 2,990 have 50.0% to 50.0%.")
    assert len(text.splitlines()) < 40


@pytest.mark.parametrize("command", ["solve", "savings"])
def test_what_an_algorithm_prints_does_not_spoil_the_json(folder, command):
    (folder / "mine.py").write_text(PRINTER)
    save(replace(tiny(), current={0: "s0"}), "a.json")
    result = cli(command, "a.json", "-a", "mine.py", "--json")
    assert json.loads(result.stdout)["instance"] == "test"
    for text in ("on import", "from Python", "to the descriptor", "from C", "from a child"):
        assert text in result.stderr


def test_outputs_that_cannot_be_replaced_after_the_search_are_saved_beside(run, folder):
    blocker = 'ALGORITHM = Algorithm("blocks", Settings, lambda *given: block() or run(*given))'
    block = 'def block():\n    os.mkdir("p.json")\n    os.mkdir("t.csv")'
    (folder / "mine.py").write_text("\n".join([PRINTER, block, blocker]))
    result = run("solve instance-v1.json -a mine.py -o p.json --trace t.csv", code=2)
    assert lines(result.stderr, "error: .*p.json.*p-2.json.*", "error: .*t.csv.*t-2.csv.*")
    run("check instance-v1.json p-2.json")
