"""The files and examples of the second release, commit a40d6dc, which also called itself 0.1.0.

That release itself wrote the outputs in its fixtures folder: the files by the lines of
commands.txt, and the folders `race` and `study` from the configs of those names. Their figures and
documents are left out. `example.py` and `mine.py` are the code in its manual.
"""

import runpy
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from release.released_files import FIXTURES, assert_holds_all_of, content, run

from cellassign_cli import evaluate, load, load_assignment, read_results, save, solve
from cellassign_cli.solvers.network import Network, chosen, loads, plan_cost
from cellassign_cli.toolkit import Algorithm, Outcome, Settings

from support import cli

RELEASE = FIXTURES / "a40d6dc"
SAME_RUN = ["instance", "variant", "repeat", "seed", "instance_seed", "instance_key"]


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Work in a copy of the release's files."""
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))


def headers(workbook):
    """The first row of each sheet."""
    sheets = openpyxl.load_workbook(workbook).worksheets
    return {sheet.title: [cell.value for cell in sheet[1]] for sheet in sheets}


def test_the_same_commands_write_the_same_files(copy):
    commands = Path("commands.txt").read_text(encoding="utf-8").splitlines()
    outputs = [Path(command.split()[-1]) for command in commands]
    for command, output in zip(commands, outputs, strict=True):
        output.unlink()
        run(command)
    Path("check.json").write_text(
        run("check network.json moves.xlsx --contiguous --json"), encoding="utf-8"
    )
    for output in [*outputs, Path("check.json")]:
        if output.suffix in (".json", ".geojson", ".csv"):
            assert_holds_all_of(content(output), content(RELEASE / output))
    assert Path("triangles.part").read_text(encoding="utf-8") == (
        RELEASE / "triangles.part"
    ).read_text(encoding="utf-8")
    today = headers("moves.xlsx")
    for sheet, released in headers(RELEASE / "moves.xlsx").items():
        assert set(released) <= set(today[sheet])


def test_its_instance_opens_whole(tmp_path):
    save(load(RELEASE / "network.json"), tmp_path / "again.json")
    assert content(tmp_path / "again.json") == content(RELEASE / "network.json")


@pytest.mark.parametrize(
    ("plan", "stated"),
    [
        ("limited.json", "limited.json"),
        ("moves.json", "moves.json"),
        ("moves.csv", "moves.json"),
        ("moves.xlsx", "moves.json"),
    ],
)
def test_its_plans_open_whole(plan, stated):
    network = load(RELEASE / "network.json")
    document = content(RELEASE / stated)
    assignment = load_assignment(RELEASE / plan, network, warn=pytest.fail)
    score = evaluate(network, assignment)
    assert assignment == document["assignment"]
    assert score.feasible
    assert score.cost.total == pytest.approx(document["cost"]["total"])


@pytest.mark.parametrize("folder", ["race", "study"])
def test_its_results_open_whole(folder):
    stored = read_results(RELEASE / folder)
    assert stored.manifest == content(RELEASE / folder / "manifest.json")
    for path in (RELEASE / folder).glob("*.csv"):
        table = getattr(stored, path.stem)
        saved = pd.read_csv(path)
        assert (list(table), len(table)) == (list(saved), len(saved))
        numbers = saved.dropna(axis="columns").select_dtypes("number")
        pd.testing.assert_frame_equal(table[numbers.columns].astype(float), numbers.astype(float))


def test_the_plans_of_its_results_open():
    graph = load(RELEASE / "triangles.graph", switches=2, slack=40)
    runs = read_results(RELEASE / "study").runs.dropna(subset="plan")
    plans = [load_assignment(RELEASE / "study" / name, graph) for name in runs["plan"]]
    assert [evaluate(graph, plan).cost.total for plan in plans] == [1, 1, 1, 1]


def test_its_results_replay(copy):
    """`race` has a run of each algorithm, the manual's own included."""
    result = cli("replay", ".", "--sample", 10, "--jobs", 1)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "the same cost in every case: 18 replayed runs" in result.stdout


def test_its_results_resume_and_lose_no_row(copy):
    """The source has changed since, so the runs are done again and the old tables are kept."""
    result = cli("sweep", "study.yaml", "--out", "study", "--jobs", 1)
    assert result.returncode == 0, result.stderr
    old = RELEASE / "study"
    for path in old.rglob("*.*"):
        name = path.relative_to(old)
        if path.name == "journal.jsonl":
            assert Path("study", name).read_bytes().startswith(path.read_bytes())
        elif path.is_file() and path.name != "inputs.json":
            assert Path("study/earlier/1", name).read_bytes() == path.read_bytes()
    compared = [*SAME_RUN, "cost"]
    assert read_results("study").runs[compared].equals(read_results(old).runs[compared])


def test_the_python_example_of_its_manual_runs(copy):
    names = runpy.run_path("example.py")
    saved = load_assignment("plan.csv", load("net.json"))
    assert saved == names["plan"].assignment


def test_a_sparse_algorithm_gets_the_network_that_its_manual_names():
    graph = load(RELEASE / "triangles.graph", switches=2, slack=0)
    halves = np.array([0, 0, 0, 1, 1, 1], dtype=np.int32)

    def split_in_halves(network, params, control, rng):
        assert isinstance(network, Network)
        assert network.wholeness.quota.tolist() == [1, 1]
        assert network.graph.touch.all()
        cabling, moves = chosen(network, halves)
        assert (cabling.sum(), moves.sum(), plan_cost(network, halves)) == (0, 0, 1)
        assert loads(network.use, halves, network.m).tolist() == [[3], [3]]
        return Outcome(halves, 1, "complete")

    algorithm = Algorithm("halves", Settings, split_in_halves, keeps_contiguity=True, sparse=True)
    assert solve(graph, algorithm, contiguous=True).cost.total == 1
