"""generate, solve and check."""

import csv
import json
import re
from dataclasses import replace

import pytest

from cellassign_cli import load, save
from cellassign_cli.commands.app import app
from cellassign_cli.solvers.registry import ALGORITHMS

from support import (
    ROOT,
    make_instance,
    naive_cost,
    naive_feasible,
    needs_special_files,
    tiny,
)


def test_generate_solve_check(run, folder):
    run("generate --cells 20 --switches 3 --scheme uniform --seed 4 --set headroom=50 -o a.json")
    instance = load("a.json")
    assert instance.capacity.sum() == pytest.approx(1.5 * instance.volume.sum())
    assert instance.origin.items() >= {"scheme": "uniform", "seed": 4, "redraws": 0}.items()

    plan = json.loads(run("solve a.json --set ants=4 --json -o p.csv --trace t.csv").stdout)
    switch = [instance.switch_ids.index(name) for name in plan["assignment"].values()]
    assert tuple(plan["assignment"]) == instance.cell_ids
    assert naive_feasible(instance, switch)
    assert plan["cost"]["total"] == pytest.approx(naive_cost(instance, switch))
    assert (plan["params"]["ants"], plan["lower_bound"], plan["previous_cost"]) == (4, None, None)

    assert (folder / "p.csv").read_text().startswith("cell,switch\nc1,")
    assert json.loads(run("check a.json p.csv --json").stdout)["cost"] == plan["cost"]
    trace = list(csv.DictReader((folder / "t.csv").read_text().splitlines()))
    assert len(trace) == plan["iterations"]
    assert float(trace[-1]["best"]) == pytest.approx(plan["cost"]["total"])


def test_the_seed_decides_the_file(run, folder):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        run(f"generate --cells 9 --switches 2 --seed {seed} -o {name}")
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes()
    assert load("a").volume.tolist() != load("c").volume.tolist()


def test_the_summary(run):
    text = run("solve instance-v1.json -a ACO").stdout
    for line in (r"s\d +5 +5 +100.0%", "cabling +2", "handoff +1", "total +3", "Stopped: no .*"):
        assert re.search(f"(?m)^{line}$", text)
    assert "-a hybrid" in text
    assert max(map(len, text.splitlines())) <= 80


def test_the_example_solves(run):
    assert (
        "example: 42 cells, 4 switches" in run(["solve", f"{ROOT}/examples/instance.json"]).stdout
    )


def test_the_summary_of_a_rehoming(run):
    save(replace(tiny(), current={0: "s0", 1: "s1", 2: "s0", 3: "s1"}), "a.json")
    text = run("solve a.json --move-cost 0.25").stdout
    for line in ("total +9 +3", r"Saving: 6 \(66.7%\)", "Moves: 2", "c1 +s1 +s0 *", ".* each: 3.5"):
        assert re.search(f"(?m)^{line}$", text)


def test_a_flawed_plan_of_today_is_called_so(run):
    result = run("solve network-v1.json")
    assert "current switch 'old' is not among the switches" in result.stderr
    assert "leaves out 1 new cell and the cabling of 1 cell on a retired switch" in result.stdout
    assert re.search("(?s)Saving: .*and so does any saving", result.stdout)
    save(replace(tiny(), current=dict.fromkeys(range(4), "s0")), "a.json")
    assert "infeasible:\n  switch 's0' is overloaded by 3" in run("solve a.json").stdout


def test_users_text_is_neither_markup_nor_terminal_codes(run):
    names = ("[red]a[/b]:smile:", "\x1b[2J" + "x" * 200)
    save(replace(tiny(), name="\x1b]0;title\x07", switch_ids=names), "a.json")
    text = run("solve a.json").stdout
    assert names[0] in text
    assert r"\x1b[2J" in text
    assert "\x1b" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_check_lists_every_kind_of_violation(run, folder):
    save(replace(load("network-v1.json"), capacity=[1, 9]), "a.json")
    rows = ["cell,switch", "0042,07", "Höngg,Süd", "=1+1,07", "NA,Süd", "ghost,07"]
    (folder / "p.csv").write_text("\n".join(rows), encoding="utf-8")
    report = json.loads(run("check a.json p.csv --json", code=1).stdout)
    kinds = sorted(violation["kind"] for violation in report["violations"])
    assert kinds == ["allowed", "capacity", "group", "pin", "unassigned", "unknown"]
    assert (report["feasible"], report["moves"]) == (False, 3)
    assert report["load"] == {"Süd": 2.5, "07": 3}
    text = run("check a.json p.csv", code=1).stdout
    assert all(violation["message"] in text for violation in report["violations"])
    assert run("check instance-v1.json plan-v1.json").stdout.splitlines()[2] == "Feasible."


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve absent.json", "cannot read absent.json"),
        ("solve plan-v1.json", '"cellassign-instance" is needed here'),
        ("solve handover -a hybird", "did you mean 'hybrid'"),
        ("solve handover --set betta=1", "did you mean 'beta'"),
        ("solve handover --set beta", "--set takes KEY=VALUE"),
        ("solve handover --time-limit nan", "--time-limit must be"),
        ("solve handover -o plan.txt", "must end in .json, .csv, .part, .xlsx, .geojson or .kml"),
        ("solve handover -o plan.kml", "needs the cells' latitude and longitude"),
        ("solve handover --report plan.pdf", "must end in .html"),
        ("solve handover --report handover", "overwrite the input"),
        ("check instance-v1.json handover --report handover", "overwrite the input"),
        ("solve handover -a aco --contiguous", "hybrid"),
        ("solve instance-v2.json --limit pagign=3", "did you mean 'paging'"),
        ("solve handover --limit cells", "--limit takes NAME=VALUE"),
        ("solve handover --limit cells=-1", "--limit cells takes a number from 0"),
        ("solve weighted.graph", "needs --switches K"),
        ("solve weighted.graph --switches 0", "--switches must be"),
        ("solve weighted.graph --switches 2 --slack nan", "--slack must be"),
        ("solve instance-v1.json --switches 2", "are for METIS graphs"),
        ("savings instance-v1.json -o curve.xlsx", "must end in .json or .csv"),
        ("solve handover --plot map.gif", "must end in .png"),
        ("solve handover -o absent/plan.json", "there is no folder"),
        ("solve handover -o a.csv --trace ./a.csv", "named for two outputs"),
        ("solve instance-v1.json -o ./instance-v1.json", "overwrite the input"),
        ("solve tiny.don --trace tiny.cap", "overwrite the input"),
        ("generate --cells 9 --switches 2 --set seed=1 -o a", "no parameter 'seed'"),
        ("generate --cells 2 --switches 9 -o a", "no more switches than cells"),
        ("savings handover", "no cell has a 'current' switch"),
        ("savings handover --moves 1,-2", "--moves takes whole numbers"),
    ],
)
def test_bad_usage_gets_one_line_and_changes_no_file(run, folder, line, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = run(line, code=2)
    assert message in result.stderr
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_no_plan_is_exit_code_3_and_outputs_are_checked_first(run):
    save(make_instance([4, 4], [6.5]), "a.json")
    assert "short by 1.5" in run("solve a.json", code=3).stderr
    assert "cannot write" in run("solve a.json -o absent/p.json", code=2).stderr


@needs_special_files
def test_a_failed_output_does_not_cost_the_others(run, folder):
    result = run("solve instance-v1.json -o /dev/full --trace t.csv", code=2)
    assert "cannot write /dev/full: No space left" in result.stderr
    assert "total" in result.stdout
    assert (folder / "t.csv").exists()


@pytest.mark.parametrize("name", [c.name or c.callback.__name__ for c in app.registered_commands])
def test_each_help_has_an_example_and_fits(run, name):
    text = run(f"{name} --help").stdout
    assert re.search(rf"Example:\n +cellassign {name}", text)
    assert max(map(len, text.splitlines())) <= 80


def test_help_lists_parameters_and_defaults(run):
    text = run("solve --help").stdout
    assert all(f"Algorithm {name}" in text for name in ALGORITHMS)
    assert "q0=0.1" in text
    assert "cabling_scale=1.0" in run("generate --help").stdout
    assert re.fullmatch(r"cellassign \d+\.\d+\.\d+\n", run("--version").stdout)
