"""The cache of machine code, in real processes, on a small package of kernels."""

import os
import pickle
import subprocess
import sys
import time

import numba
import pytest

from cellassign_cli.commands.search import attended
from cellassign_cli.solvers.kernels.cache import OLD_SECONDS, SUBFOLDER
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.moves import total_cost

from support import capped, needs_caps

HEAD = "import numba\nfrom cellassign_cli.solvers.kernels.jit import inline, jit, kernel\n"
FILES = {
    "shapes.py": """
from typing import NamedTuple
STEP = 1
class Pair(NamedTuple):
    left: float
    right: float
""",
    "deep/helpers.py": f"""{HEAD}
from shapes import STEP
@inline
def stepped(x):
    return x + STEP
""",
    "kernels.py": f"""{HEAD}
from deep import helpers
@kernel
def outer(pair):
    return helpers.stepped(pair.left)
@jit
def apart(x):
    return 2 * x
@kernel
def recursive(x):
    return 2 + recursive(x - 1) if x else 0
@numba.njit(locals={{"half": numba.float64}})
def plain(x):
    half = x / 2
    return half
@kernel
def over_plain(x):
    return plain(x)
@kernel
def applied(function, x):
    return function(x)
""",
    "main.py": """
import sys
from cellassign_cli.solvers.runtime.compilation import watching
from kernels import *
from shapes import Pair
pair = Pair(10.0, 20.0)
for expression in sys.argv[1:]:
    compiled = []
    with watching(compiled.append):
        print(f"{eval(expression)}{'!' if compiled else ''}", end=" ")
""",
}


class Project:
    """`run` gives the value of each expression, with a "!" if something had to be compiled."""

    def __init__(self, folder):
        self.folder = folder
        self.cache = folder / "cache"
        for name, text in FILES.items():
            self.write(name, text)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def edit(self, name, old, new):
        self.write(name, (self.folder / name).read_text().replace(old, new))

    def start(self, *arguments, **options):
        environment = {**os.environ, "CELLASSIGN_CACHE_DIR": str(self.cache)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-B", *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=environment, **pipes, **options)

    def run(self, *expressions, **options):
        expressions = expressions or ("outer(pair)", "apart(4)")
        return printed_by(self.start("main.py", *expressions, **options))


def printed_by(process):
    printed, complaints = process.communicate()
    assert (process.returncode, complaints) == (0, "")
    return printed.strip()


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_an_edit_recompiles_the_kernels_that_reach_it_and_no_other(project):
    assert project.run() == "11.0! 8!"
    project.edit("shapes.py", "STEP = 1", "STEP = 2")
    assert project.run() == "12.0! 8"
    project.edit("deep/helpers.py", "x + STEP", "x - STEP")
    assert project.run() == "8.0! 8"
    project.edit("shapes.py", "left: float\n    right", "right: float\n    left")
    assert project.run() == "18.0! 8"


def test_what_a_key_cannot_stand_for_is_not_cached(project):
    change_step = "setattr(helpers, 'STEP', 5)"
    first = project.run("over_plain(3)", "outer(pair)", change_step, "helpers.stepped(1)")
    assert first == "1.5! 11.0! None 6!"
    project.edit("kernels.py", "numba.float64", "numba.int64")
    assert project.run("over_plain(3)", "helpers.stepped(1)", "applied(apart, 2)") == "1! 2! 4!"
    assert not list(project.cache.rglob("*applied*"))


def test_processes_share_a_cache_and_it_heals_when_damaged(project):
    calls = ["apart(4)", "apart(0.25)", "recursive(3)"]
    at_once = [project.start("main.py", *order) for order in (calls, calls[::-1])]
    printed = [printed_by(process).replace("!", "") for process in at_once]
    assert printed == ["8 0.5 6", "6 0.5 8"]
    assert project.run(*calls) == "8 0.5 6"

    next(project.cache.rglob("*apart*.nbi")).write_bytes(b"")
    flipped = next(project.cache.rglob("*recursive*.nbc"))
    content = bytearray(flipped.read_bytes())
    content[len(content) // 4] ^= 1
    flipped.write_bytes(content)
    assert [project.run(*calls), project.run(*calls)] == ["8! 0.5! 6!", "8 0.5 6"]


@needs_caps
def test_a_full_disk_stops_nothing(project):
    assert project.run("apart(4)", "apart(0.25)", **capped("RLIMIT_FSIZE", 100)) == "8! 0.5!"
    assert not list(project.folder.rglob("*.nb*"))


def test_a_cache_that_cannot_be_written_stops_nothing(project):
    project.cache = project.folder / "main.py" / "cache"
    assert project.run("apart(4)") == "8!"
    assert not list(project.folder.rglob("*.nb*"))


def test_only_our_own_old_files_are_deleted(project):
    project.run()
    visited, unused = (project.cache / SUBFOLDER).iterdir()
    theirs = [project.cache / "recursive-2025.pdf", visited.parent / "notes.nbc", visited / "a.txt"]
    for file in theirs:
        file.write_text("a contract")
    long_ago = time.time() - 2 * OLD_SECONDS
    for path in project.cache.rglob("*"):
        os.utime(path, (long_ago, long_ago))

    project.run("recursive(1)")
    assert [file.read_text() for file in theirs] == ["a contract"] * 3
    assert [file.name for file in visited.iterdir()] == ["a.txt"]
    assert not unused.exists()


# The helpers are too long for the compiler to inline, so their callers find them by name.
OWN_ALGORITHM = f"""{HEAD}
from cellassign_cli.solvers.interface import Algorithm, Outcome, Settings
@kernel
def helper(x):
    {"x = x * x % (x + 7); " * 30}
    return x + VERSION
@kernel
def ours(x):
    return helper(x) * helper(2 * x)
@numba.njit(cache=True)
def plain_helper(x):
    {"x = x * x % (x + 7); " * 30}
    return x + VERSION
@numba.njit(cache=True)
def plain(x):
    return plain_helper(x) * plain_helper(2 * x)
def run(model, params, control, rng):
    return Outcome(None, 1, f"{{ours(0)}}{{plain(0)}}")
ALGORITHM = Algorithm("", Settings, run)
"""
RACE = """
import sys
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.registry import get_algorithm
for name in sys.argv[1:]:
    print(get_algorithm(name).run(None, None, Control(), None).stop_reason, end=" ")
"""


def test_two_files_of_one_name_keep_their_own_machine_code(project):
    names = ["v1/mine.py", "v2/mine.py"]
    for version, name in enumerate(names, start=1):
        project.write(name, OWN_ALGORITHM.replace("VERSION", str(version)))
    alone = [project.start("-c", RACE, name) for name in names]
    assert [printed_by(process) for process in alone] == ["11", "44"]
    assert printed_by(project.start("-c", RACE, *names)) == "11 44"


def test_code_without_a_cache_is_promised_no_quick_start(capsys):
    with attended():
        numba.njit(lambda: 1)()
    assert capsys.readouterr().err == (
        "compiling <lambda>, which has no cache, so every run compiles it\n"
    )


def test_a_kernel_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(total_cost)) is total_cost


def test_code_that_a_digest_cannot_follow_is_compiled_and_runs(project):
    """A slice is a constant of the code since Python 3.14, and a bare object is none of ours."""
    project.write("odd.py", f"{HEAD}@jit\ndef tail(x):\n    return x[1:].sum()\n")
    tail = "__import__('odd').tail(__import__('numpy').arange(4))"
    assert [project.run(tail), project.run(tail)] == ["6!", "6"]

    def double(x):
        return 2 * x

    code = double.__code__
    double.__code__ = code.replace(co_consts=(*code.co_consts, object()))
    assert jit(double)(4) == 8


WATCHED_SETTING = """
import sys
import numba
from kernels import apart
seen = set()
def watch(frame, event, argument):
    seen.add(numba.config.CACHE_DIR)
sys.setprofile(watch)
apart(4)
sys.setprofile(None)
print(seen)
"""


def test_numbas_own_setting_is_never_changed(project):
    """Another thread's numba code could read it at any moment."""
    project.run("apart(4)")
    assert printed_by(project.start("-c", WATCHED_SETTING)) == "{''}"


def test_the_users_folder_for_numba_cannot_go_stale(project, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(project.folder / "theirs"))
    assert [project.run(), project.run()] == ["11.0! 8!", "11.0 8"]
    project.edit("shapes.py", "STEP = 1", "STEP = 2")
    assert project.run() == "12.0! 8"
