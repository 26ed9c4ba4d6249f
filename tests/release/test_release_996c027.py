"""The files and examples of the third release, commit 996c027.

That release itself wrote the outputs in its fixtures folder: the files by the lines of
commands.txt, and the folders `race` and `tuned` from race.yaml and tune.yaml. Their figures and
documents are left out. python-guide.txt is all the code of its page on Python.
"""

import os
import runpy
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from release.released_files import FIXTURES, assert_holds_all_of, content, run

from cellassign_cli import Rules, evaluate, load, load_assignment, load_rules, read_results, save

from support import cli

RELEASE = FIXTURES / "996c027"


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Work in a copy of the release's files, with a `python` for its outside program."""
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def test_the_same_commands_write_the_same_files(copy):
    shutil.copy("moves.xlsx", "released.xlsx")
    for command in Path("commands.txt").read_text(encoding="utf-8").splitlines():
        output = Path(command.split()[-1])
        output.unlink(missing_ok=True)
        run(command)
        released = RELEASE / ("network.json" if output.name == "again.json" else output)
        if output.name == "mended.json":  # that release missed a mend in one move
            assert (content(output)["moves"], content(released)["moves"]) == (1, 2)
        elif output.suffix != ".xlsx":
            assert_holds_all_of(content(output), content(released), corrected={"name", "origin"})
    for name, command in (
        ("check.json", "check partial.json released.xlsx --contiguous --json"),
        ("audit.json", "check partial.json --json"),
    ):
        Path(name).write_text(run(command), encoding="utf-8")
        assert_holds_all_of(content(Path(name)), content(RELEASE / name))


def test_its_mapping_reads_the_same_network(copy):
    tables = "--cells cells.csv --handoffs handovers.csv --switches switches.csv"
    run(f"import --mapping mapping.yaml {tables} -o network.json")
    assert_holds_all_of(
        content(Path("network.json")), content(RELEASE / "network.json"), {"origin"}
    )


def test_its_instance_opens_whole(tmp_path):
    save(load(RELEASE / "partial.json"), tmp_path / "again.json")
    assert content(tmp_path / "again.json") == content(RELEASE / "partial.json")
    assert content(RELEASE / "partial.json")["version"] == 3


@pytest.mark.parametrize(
    ("plan", "rules"),
    [
        ("floored.json", Rules(move_unmeasured=True)),
        ("mended.json", Rules(contiguous=True, mend=1, fewest_moves=True)),
    ],
)
def test_its_plans_open_with_the_rules_that_they_record(plan, rules):
    network = load(RELEASE / "partial.json")
    assert load_rules(RELEASE / plan) == rules
    score = evaluate(network, load_assignment(RELEASE / plan, network), rules=rules)
    assert score.feasible
    assert score.cost.total == pytest.approx(content(RELEASE / plan)["cost"]["total"])


def test_what_its_plans_do_not_record_is_said(copy):
    told = cli("check", "partial.json", "floored.json", "--rules", "floored.json").stderr
    assert "floored.json does not record --limit, --floor, --retire or --split" in told
    assert "records no rules" in cli("check", "partial.json", "--rules", "moves.xlsx").stderr


@pytest.mark.parametrize("folder", ["race", "tuned"])
def test_its_results_open_whole(folder):
    stored = read_results(RELEASE / folder)
    assert stored.manifest == content(RELEASE / folder / "manifest.json")
    saved = pd.read_csv(RELEASE / folder / "runs.csv")
    assert list(stored.runs) == list(saved)
    assert stored.runs["cost"].tolist() == pytest.approx(saved["cost"].tolist())


def test_its_race_replays_and_runs_again_on_the_same_problems(copy):
    result = cli("replay", "race", "--sample", 10, "--jobs", 1)
    assert "the same cost in every case: 4 replayed runs" in result.stdout, result.stderr
    assert cli("compare", "race.yaml", "--out", "race", "--jobs", 1).returncode == 0
    same = ["variant", "seed", "instance_key", "cost"]
    assert read_results("race").runs[same].equals(read_results(RELEASE / "race").runs[same])


def test_its_tuning_runs_again(copy):
    assert cli("tune", "tune.yaml", "--out", "tuned", "--jobs", 1).returncode == 0
    assert len(pd.read_csv("tuned/trials.csv")) == len(pd.read_csv(RELEASE / "tuned/trials.csv"))


def test_the_python_of_its_manual_runs(copy):
    names = runpy.run_path("python-guide.txt")
    assert (names["best"].max_moves, names["best"].contiguous) == (1, False)
    assert names["curve"]["max_moves"].tolist()[:2] == [0, 1]
