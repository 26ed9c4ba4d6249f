"""The clocks, and the time limit of an algorithm that has no file."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from cellassign_cli import solve
from cellassign_cli.solvers.runtime import clock
from cellassign_cli.solvers.runtime.compilation import watching
from cellassign_cli.toolkit import Algorithm, Outcome, Settings

from support import ON_WINDOWS, tiny

NOTEBOOK_CELL = """
from cellassign_cli.solvers.kernels.jit import kernel
from cellassign_cli.toolkit import Algorithm, Outcome, Settings

@kernel
def doubled(x):
    return 2 * x

def run(model, params, control, rng):
    with lock:
        seen.append(doubled(model.n))
    return Outcome([0, 0, 1, 1], 1, "complete")

ALGORITHM = Algorithm("", Settings, run)
"""


@pytest.mark.skipif(ON_WINDOWS, reason="Windows keeps no total for children")
def test_cpu_time_counts_a_child_process():
    before = clock.cpu_time()
    burn = "import time\nwhile time.process_time() < 0.3: pass"
    subprocess.run([sys.executable, "-c", burn], check=True)
    assert clock.cpu_time() - before > 0.25


def test_the_clocks_stand_still_until_the_last_stop_has_ended():
    with clock.stopped():
        readings = (clock.wall_time(), clock.cpu_time())
        with clock.stopped():
            sum(range(100_000))
        assert (clock.wall_time(), clock.cpu_time()) == readings
    assert clock.wall_time() > readings[0]


def test_an_algorithm_in_a_notebook_keeps_its_variables_under_a_time_limit():
    notebook = {"__name__": "__main__", "lock": threading.Lock(), "seen": []}
    exec(NOTEBOOK_CELL, notebook)
    assert solve(tiny(), notebook["ALGORITHM"], time_limit=600).cost.total == 3
    assert notebook["seen"] == [8]


def test_only_a_searchs_own_compilation_stops_the_clocks():
    def clock_runs_while_compiling():
        readings = []
        with watching(lambda _: readings.extend([clock.wall_time(), clock.wall_time()])):
            numba.njit(lambda: 1)()
        return readings[0] < readings[1]

    def run(model, params, control, rng):
        with ThreadPoolExecutor(1) as stranger:
            seen.append(stranger.submit(clock_runs_while_compiling).result())
        seen.append(clock_runs_while_compiling())
        return Outcome([0, 0, 1, 1], 1, "complete")

    for time_limit in (None, 600):
        seen = []
        solve(tiny(), Algorithm("", Settings, run), time_limit=time_limit)
        assert seen == [True, False]
