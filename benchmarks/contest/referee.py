"""Run one solver in a process of its own, on one core, and score what it returns."""

import math
import multiprocessing
import os
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cellassign_cli import Instance, evaluate, load, save

from contest.entrants import PEERS, Entry, Progress, ours

PATIENCE = 1200  # seconds beyond its time, after which a solver is ended


class Result(NamedTuple):
    """`cost` is the scorer's, and infinite without a feasible plan."""

    cost: float
    seconds: float  # of search
    whole_seconds: float  # with start-up and loading
    megabytes: float  # the process's peak
    progress: Progress


def race(instance: Instance, solver: str, seconds: float) -> Result:
    """`solver` is a peer or one of our algorithms. It loads the instance from a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        save(instance, path)
        started = time.perf_counter()
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            entered = pool.apply_async(_enter, (path, solver, seconds))
            entry, megabytes = entered.get(seconds + PATIENCE)
            whole_seconds = time.perf_counter() - started
    assignment, progress = entry
    score = None if assignment is None else evaluate(instance, assignment)
    cost = score.cost.total if score and score.feasible else math.inf
    return Result(cost, progress[-1][0], whole_seconds, megabytes, progress)


def _enter(path: Path, solver: str, seconds: float) -> tuple[Entry, float]:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    instance = load(path)
    entry = PEERS.get(solver, partial(ours, algorithm=solver))(instance, seconds)
    # getrusage would report the parent's peak if that was higher.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return entry, int(peak) * 1024 / 1e6
