"""Run solvers side by side, each in a process and on a core of its own, and score their plans."""

import math
import multiprocessing
import os
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from cellassign_cli import Instance, evaluate, load, save

from contest.entrants import PEERS, Entry, Progress, ours

LANES = 2
PATIENCE = 1200  # seconds beyond its time, after which a solver is ended


class Result(NamedTuple):
    """`cost` is the scorer's, and infinite without a feasible plan."""

    cost: float
    seconds: float  # of search
    whole_seconds: float  # with start-up and loading
    megabytes: float  # the process's peak
    progress: Progress


def race(instance: Instance, solvers: Sequence[str], seconds: float) -> dict[str, Result]:
    """Each solver is a peer or one of our algorithms, and loads the instance from a file."""
    cores: SimpleQueue[int] = SimpleQueue()
    for core in sorted(os.sched_getaffinity(0))[:LANES]:
        cores.put(core)

    def run(solver: str) -> tuple[Entry, float, float]:
        core = cores.get()
        started = time.perf_counter()
        try:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                entered = pool.apply_async(_enter, (path, solver, seconds, core))
                return *entered.get(seconds + PATIENCE), time.perf_counter() - started
        finally:
            cores.put(core)

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(LANES) as lanes:
        path = Path(folder, "instance.json")
        save(instance, path)
        runs = list(lanes.map(run, solvers))
    return {solver: _scored(instance, *run) for solver, run in zip(solvers, runs, strict=True)}


def _scored(instance: Instance, entry: Entry, megabytes: float, whole_seconds: float) -> Result:
    assignment, progress = entry
    score = None if assignment is None else evaluate(instance, assignment)
    cost = score.cost.total if score and score.feasible else math.inf
    return Result(cost, progress[-1][0], whole_seconds, megabytes, progress)


def _enter(path: Path, solver: str, seconds: float, core: int) -> tuple[Entry, float]:
    os.sched_setaffinity(0, {core})
    instance = load(path)
    entry = PEERS.get(solver, partial(ours, algorithm=solver))(instance, seconds)
    # getrusage would report the parent's peak if that was higher.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return entry, int(peak) * 1024 / 1e6
