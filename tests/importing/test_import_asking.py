"""Questions on a terminal, and the flags that are printed for next time."""

import json
import os
import shlex
import subprocess
import sys

import pytest

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.messages import shell_argument
from cellassign_cli.formats.tables.common.request import Options, Request
from cellassign_cli.formats.tables.importer import import_network
from importing.exports import BARE, CELLS, HANDOVERS, book, cells_with, pairs_with

from support import COMMAND, cli, needs_terminal


@needs_terminal
def test_a_terminal_is_asked_by_number_and_told_the_flags(tmp_path):
    (tmp_path / "c.csv").write_text(cells_with("BSC name", "B1 B2 B2 B2"))
    (tmp_path / "h.csv").write_text(pairs_with("HO Att,HO Succ", "100 40 70", "99 39 69"))
    command = shlex.split("import --cells c.csv --handoffs h.csv --headroom 10 -o net.json")
    ours, theirs = os.openpty()
    os.write(ours, b"7\n2\n1\n")  # a number that is not offered is asked for again
    options = {"stdin": theirs, "stderr": theirs, "stdout": subprocess.DEVNULL, "cwd": tmp_path}
    subprocess.run([*COMMAND, *command], **options, check=True, timeout=60)
    shown = ""
    while "Next time" not in shown or not shown.endswith("\n"):
        shown += os.read(ours, 2**16).decode()
    os.close(ours)
    os.close(theirs)

    assert "2  --column 'current=BSC name'   (column 4 'BSC name': B1, B2)" in shown
    assert shown.count("Type a number from 1 to") == 3
    asked = json.loads((tmp_path / "net.json").read_text())
    assert [switch["id"] for switch in asked["switches"]] == ["B1", "B2"]
    flags = shlex.split(shown.partition("Next time, add: ")[2])
    assert flags == ["--column", "current=BSC name", "--column", "count=HO Att"]
    assert cli(*command, *flags, cwd=tmp_path).returncode == 0
    assert json.loads((tmp_path / "net.json").read_text()) == asked


@pytest.fixture
def answering(tmp_path):
    """Import a cell list, and pick the answer with this index for every question."""

    def run(cells, index):
        (tmp_path / "c").write_bytes(cells.encode() if isinstance(cells, str) else cells)
        (tmp_path / "h").write_text(HANDOVERS)
        tables = {"cells": (str(tmp_path / "c"),), "handoffs": (str(tmp_path / "h"),)}
        request = Request(**tables, options=Options(headroom=10))
        return import_network(request, ask=lambda q: None if index is None else q.answers[index])

    return run


@pytest.mark.parametrize(
    ("cells", "index", "volumes"),
    [
        (CELLS.replace(",", ";").replace("5", "5.000"), 1, [5000, 6, 7, 8]),
        (book(Old=CELLS.replace("5", "4"), New=CELLS), 1, [5, 6, 7, 8]),
        (CELLS + "AA1,10,9\n", 0, [5, 6, 7, 8]),
        (BARE, 1, [100, 140, 110, 70]),
    ],
    ids=["decimal mark", "sheet", "repeated id", "no volume"],
)
def test_every_kind_of_question_can_be_answered(answering, cells, index, volumes):
    assert answering(cells, index).instance.volume.tolist() == volumes


def test_without_an_answer_it_stops_as_without_a_terminal(answering):
    with pytest.raises(InputError, match="add one of"):
        answering(cells_with("BSC", "B1 B2 B2 B2"), None)


@pytest.mark.parametrize(
    ("shell", "expected"),
    [
        ("zsh", r"""'a=it'"'"'s "x"\'"""),
        ("fish", r"""'a=it\'s "x"\\'"""),
        ("pwsh", r"""'a=it''s "x"\'"""),
        ("cmd", '"a=it\'s ""x""\\\\"'),
    ],
)
def test_flags_are_quoted_for_the_shell(shell, expected):
    assert shell_argument('a=it\'s "x"\\', shell) == expected
    assert shell_argument("point", shell) == "point"


def test_the_standard_shell_reads_suggested_flags_back():
    values = ["", "count=HO Att", "a=Traffic *", "b=R&D (%)", "c=it's", "d=#3", "e=<1|2>^", "f=1,2"]
    values += ['g=5" dish', "h=$HOME!", "my exports\\cells.xlsx#Now", "folder\\", "i=小区 名称"]
    words = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *values]
    printed = subprocess.check_output(" ".join(map(shell_argument, words)), shell=True)
    assert json.loads(printed) == values
