"""Runs on worker processes of this machine.

The standard pools fail every pending run when one worker dies, or hang, and their workers outlive
a killed parent. Here each worker holds one run, so a death costs only that run's progress.
"""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from cellassign_cli.experiments.runs import Result, Run, execute

MAX_DEATHS = 3  # of workers on one run, before the run is blamed


def run_on_processes(runs: Sequence[Run], jobs: int) -> Generator[tuple[Run, Result], None, None]:
    """An `Executor` with `jobs` workers."""
    waiting, deaths = deque(runs), Counter[str]()
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.run for worker in workers):
            while waiting and len(workers) < min(jobs, len(runs)):
                workers.append(_Worker())
            for worker in workers:
                if waiting and not worker.run:
                    worker.give(waiting.popleft())
            ready = wait([worker.pipe for worker in workers if worker.run])
            for worker, run in [(w, w.run) for w in workers if w.run and w.pipe in ready]:
                if result := worker.take():
                    yield run, result
                    continue
                workers.remove(worker)
                deaths[run.key] += 1
                if deaths[run.key] < MAX_DEATHS:
                    waiting.appendleft(run)
                else:
                    cause = f"its worker died {MAX_DEATHS} times (exit code {worker.exit_code})"
                    yield run, Result(status="failed", error=cause)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork of a threaded process may hang
        self.pipe, theirs = context.Pipe()
        self.run: Run | None = None
        self.exit_code: int | None = None
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count as CPU time
        with theirs, _ctrl_c_held_back():
            self._process.start()

    def give(self, run: Run) -> None:
        self.run = run
        with suppress(OSError):  # if it has died, `take` will say so
            self.pipe.send(run)

    def take(self) -> Result | None:
        """The result of its run, or None if it died."""
        self.run = None
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()
        self.exit_code = self._process.exitcode


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Ctrl-C waits until the block ends, and never reaches a process started in it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # or else the first start would undo the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(execute(pipe.recv()))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
