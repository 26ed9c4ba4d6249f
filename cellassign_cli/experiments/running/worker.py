"""The life of a worker process: take a run, send its result."""

import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.solvers.runtime.threads import available_cores

FROZEN = getattr(signal, "SIGVTALRM", None)  # ends a worker whose run holds the interpreter
FROZEN_SECONDS = 3.0  # of CPU time on each core, past the time limit
LONGEST_TIMER = 1e7  # seconds; some systems refuse a longer one
POSTPONE_SECONDS = 0.5  # between resets of the timer
SAMPLE_SECONDS = 0.05  # for which a leftover thread is watched; each run that leaves one pays this
IDLE_SHARE = 0.02  # of a core; a leftover thread that uses less does no harm
OWN_THREADS = 2  # the main one, and the one that waits for the parent to end


def serve(pipe: Connection) -> None:
    """Say that this worker is ready. Then send each result, and whether it must be replaced."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):  # there may be no standard error
        faulthandler.enable()  # a crash in native code shows the line that called it
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        pipe.send("ready")
        while True:
            run = pipe.recv()
            with _ended_if_frozen(run):
                result = execute(run)
            pipe.send((result, _is_still_busy()))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _is_still_busy() -> bool:
    """Whether a thread outlives its run and works on, at the expense of the next run's time."""
    if threading.active_count() <= OWN_THREADS:
        return False
    before = time.process_time()
    time.sleep(SAMPLE_SECONDS)
    return time.process_time() - before > IDLE_SHARE * SAMPLE_SECONDS


@contextmanager
def _ended_if_frozen(run: Run) -> Iterator[None]:
    """Compiled code that keeps the interpreter's lock escapes the guard of a user's algorithm.

    A thread keeps postponing a fatal timer, which it can do only while that lock is shared.
    Windows has no such timer.
    """
    if sys.platform == "win32" or not run.setup.own or run.seconds is None:
        yield
        return
    allowance = (run.seconds + FROZEN_SECONDS) * available_cores()
    done = threading.Event()

    def postpone() -> None:
        while not done.is_set():
            signal.setitimer(signal.ITIMER_VIRTUAL, min(allowance, LONGEST_TIMER))
            done.wait(POSTPONE_SECONDS)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    thread = threading.Thread(target=postpone, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
