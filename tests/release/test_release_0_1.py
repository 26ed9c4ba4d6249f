"""The files of the first release.

That release itself wrote everything in its fixtures folder, the files by the lines of commands.txt.
"""

import shutil
from pathlib import Path

import pytest
from release.released_files import FIXTURES, TODAYS_FIGURES, assert_holds_all_of, content, run

from cellassign_cli import evaluate, load, load_assignment, save

RELEASE = FIXTURES / "v0.1"


def test_the_same_commands_write_the_same_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASE / "network.json", tmp_path)
    for line in (RELEASE / "commands.txt").read_text(encoding="utf-8").splitlines():
        run(line)
    Path("check.json").write_text(run("check network.json moves.csv --json"), encoding="utf-8")
    for old in RELEASE.iterdir():
        if old.name not in ("surface.json", "commands.txt"):
            assert_holds_all_of(content(tmp_path / old.name), content(old), TODAYS_FIGURES)


def test_its_files_open_whole(tmp_path):
    drawn, network = load(RELEASE / "drawn.json"), load(RELEASE / "network.json")
    save(drawn, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (RELEASE / "drawn.json").read_bytes()
    for instance, plan, stated in (
        (drawn, "colony.json", "colony.json"),
        (network, "moves.json", "moves.json"),
        (network, "moves.csv", "check.json"),
    ):
        score = evaluate(instance, load_assignment(RELEASE / plan, instance))
        assert score.feasible
        assert score.cost.total == pytest.approx(content(RELEASE / stated)["cost"]["total"])
