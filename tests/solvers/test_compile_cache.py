"""The cache of machine code, in real processes, on a small package of kernels."""

import os
import resource
import subprocess
import sys

import pytest

HEAD = "import numpy as np\nfrom cellassign_cli.solvers.kernels.jit import inline, jit, kernel\n"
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
@kernel
def apart(x):
    return 2 + apart(x - 1) if x else 0
@jit
def allocating(size):
    return len(np.empty(size)) + len({{"a": apart(size)}})
""",
    "main.py": """
import sys
from concurrent.futures import ThreadPoolExecutor
import kernels, shapes
arguments = {"outer": shapes.Pair(10.0, 20.0), "apart": 4, "allocating": 3}
def call(name):
    function = getattr(kernels, name)
    return f"{function(arguments[name]):g}" + "!" * len(function.stats.cache_misses)
print(*ThreadPoolExecutor().map(call, sys.argv[1:]))
""",
}


class Project:
    """`run` gives each kernel's result, with a "!" if it had to be compiled."""

    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        (folder / "deep").mkdir()
        for name, text in FILES.items():
            (folder / name).write_text(text)

    def edit(self, name, old, new):
        path = self.folder / name
        path.write_text(path.read_text().replace(old, new))

    def run(self, names=("outer", "apart"), **options):
        environment = {**os.environ, "CELLASSIGN_CACHE_DIR": str(self.cache)}
        command = [sys.executable, "-B", self.folder / "main.py", *names]
        done = subprocess.run(command, capture_output=True, text=True, env=environment, **options)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_an_edit_recompiles_the_kernels_that_reach_it_and_no_other(project):
    assert project.run() == "11! 8!"
    project.edit("kernels.py", "@kernel", "# a comment\n@kernel")
    assert project.run() == "11 8"
    project.edit("shapes.py", "STEP = 1", "STEP = 2")
    assert project.run() == "12! 8"
    project.edit("deep/helpers.py", "x + STEP", "x - STEP")
    assert project.run() == "8! 8"
    project.edit("shapes.py", "left: float\n    right", "right: float\n    left")
    assert project.run() == "18! 8"


def test_a_cached_kernel_gets_the_parts_of_numba_that_it_needs(project):
    assert [project.run(["allocating"]), project.run(["allocating"])] == ["4!", "4"]


def test_a_damaged_cache_heals(project):
    project.run()
    emptied, flipped = project.cache.iterdir()
    emptied.write_bytes(b"")
    content = bytearray(flipped.read_bytes())
    content[len(content) // 2] ^= 1
    flipped.write_bytes(content)
    assert [project.run(), project.run()] == ["11! 8!", "11 8"]


def test_a_cache_that_cannot_be_written_stops_nothing(project):
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))}
    assert project.run(**full) == "11! 8!"
    assert not list(project.cache.iterdir())
    project.cache = project.folder / "main.py" / "cache"
    assert project.run() == "11! 8!"
