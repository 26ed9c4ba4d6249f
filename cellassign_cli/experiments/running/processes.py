"""Runs on worker processes of this machine.

The standard pools fail every pending run when one worker dies, or hang, and their workers outlive
a killed parent. Here each worker holds one run, so a death costs only that run's progress.
"""

import multiprocessing
import os
import signal
import sys
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import wait

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.running.worker import FROZEN, serve
from cellassign_cli.solvers.runtime.threads import available_cores

MAX_DEATHS = 3  # of workers on one run, before the run is blamed
MOST_ON_WINDOWS = 61  # where Python waits on at most 63 handles, and needs some itself


def worker_count(jobs: int | None, warn: Callable[[str], None]) -> int:
    """How many workers to start: `jobs`, or one per core, as far as the system allows."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {jobs}")
    count = jobs or available_cores()
    if sys.platform == "win32" and count > MOST_ON_WINDOWS:
        if jobs:
            warn(f"Windows allows {MOST_ON_WINDOWS} workers, not {jobs}; for more, use --scheduler")
        return MOST_ON_WINDOWS
    return count


def run_on_processes(runs: Sequence[Run], jobs: int) -> Generator[tuple[Run, Result], None, None]:
    """An `Executor` with `jobs` workers, which end with the last run."""
    with closing(Pool(jobs)) as pool:
        yield from pool.run(runs)


class Pool:
    """Up to `jobs` workers, which are started when needed and live until the pool is closed."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[_Worker] = []

    def run(self, runs: Sequence[Run]) -> Generator[tuple[Run, Result], None, None]:
        """An `Executor`. Close the pool if you stop before the last result."""
        waiting = deque(runs)
        deaths = Counter[str]()
        while waiting or any(worker.run for worker in self._workers):
            self._hand_out(waiting, most_workers=min(self._jobs, len(runs)))
            for worker, run in self._finished():
                result = worker.take()
                if worker.exit_code is not None:
                    self._workers.remove(worker)
                if result is None:
                    deaths[run.key] += 1
                    result = _failure_after_death(run, worker.exit_code, deaths[run.key])
                if result is None:
                    waiting.appendleft(run)
                else:
                    yield run, result

    def close(self) -> None:
        """End every worker, also one that is in the middle of a run."""
        for worker in self._workers:
            worker.stop()

    def _hand_out(self, waiting: deque[Run], most_workers: int) -> None:
        while waiting and len(self._workers) < most_workers:
            self._workers.append(_Worker())
        for worker in self._workers:
            if waiting and not worker.run:
                worker.give(waiting.popleft())

    def _finished(self) -> list[tuple["_Worker", Run]]:
        """Wait for news, and give each worker that has a result or has died, with its run."""
        busy = [(worker, worker.run) for worker in self._workers if worker.run]
        news = wait([handle for worker, _ in busy for handle in worker.handles])
        finished = []
        for worker, run in busy:
            if not any(handle in news for handle in worker.handles):
                continue
            if worker.is_starting():
                worker.begin()
            else:
                finished.append((worker, run))
        return finished


def _failure_after_death(run: Run, exit_code: int | None, deaths: int) -> Result | None:
    """The failure of a run whose worker died; None if it deserves another."""
    if FROZEN and exit_code == -FROZEN:
        cause = (
            f"{run.setup.algorithm} ignored its time limit of {run.seconds:g} s inside "
            "compiled code; return to Python often, and ask control.stop_reason()"
        )
    elif deaths >= MAX_DEATHS:
        cause = f"its worker died {MAX_DEATHS} times (exit code {exit_code})"
    else:
        return None
    return Result(status="failed", error=cause)


class _Worker:
    """A process, which is sent nothing until it says that it is ready.

    On Windows, the pipe to one that dies before then stays open, and would block us for ever.
    """

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork of a threaded process may hang
        self._pipe, theirs = context.Pipe()
        self._is_ready = False
        self.run: Run | None = None
        self.exit_code: int | None = None
        self._process = context.Process(target=serve, args=(theirs,), daemon=True)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count as CPU time
        with theirs, _ctrl_c_held_back():
            self._process.start()
        self.handles = (self._pipe, self._process.sentinel)  # which tell of a message, and of death

    def is_starting(self) -> bool:
        return not self._is_ready and self._process.is_alive()

    def begin(self) -> None:
        """Receive its word that it is ready, and send the run that has waited for that."""
        self._is_ready = True
        with suppress(EOFError, OSError):  # if it has died, `take` will say so
            self._pipe.recv()
            self._pipe.send(self.run)

    def give(self, run: Run) -> None:
        self.run = run
        if self._is_ready:
            with suppress(OSError):  # likewise
                self._pipe.send(run)

    def take(self) -> Result | None:
        """The result of its run, or None if it died. One that is still busy is stopped."""
        self.run = None
        result = None
        must_stop = True
        if self._is_ready:
            with suppress(EOFError, OSError):
                result, must_stop = self._pipe.recv()
        if must_stop:
            self.stop()
        return result

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()
        self.exit_code = self._process.exitcode


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Ctrl-C waits until the block ends, and never reaches a process started in it."""
    if sys.platform == "win32":  # which cannot hold a signal back
        yield
        return
    resource_tracker.ensure_running()  # or else the first start would undo the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
