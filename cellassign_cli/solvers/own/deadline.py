"""Hold a user's algorithm to its time limit.

It runs in a thread, because a process would break an algorithm that is defined in a notebook. A new
process cannot import a notebook's functions. It can be sent copies, but then what they write to the
notebook's variables is lost, and one that uses a lock or an open file cannot be sent at all.
Forking loses those writes too, and Windows cannot fork.

Where we own the process, that ends an overdue run: a command exits, and an experiment replaces its
worker. A notebook lives on, so the thread is also sent an exception, as Ctrl-C sends one.
"""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.own.mistakes import AlgorithmError, place_in
from cellassign_cli.solvers.runtime.clock import cpu_time, excluding_compilation, wall_time

Value = TypeVar("Value")

# A run may end this late, or later by this share of its time limit, whichever is more.
GRACE_SECONDS = 1.0
GRACE_SHARE = 0.2
POLL_SECONDS = 0.05  # between looks at the clock


def within_limit(name: str, call: Callable[[], Value], control: Control) -> Value:
    """The result of `call`, which runs in a thread so that it can be given up when overdue."""
    if control.time_limit is None:
        return call()
    result: Future[Value] = Future()

    def work() -> None:
        try:
            with excluding_compilation():
                result.set_result(call())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=work, name=name, daemon=True)
    grace = max(GRACE_SECONDS, GRACE_SHARE * control.time_limit)
    thread.start()
    try:
        if _ends_in_time(thread, control, grace):
            return result.result()
        frame = sys._current_frames().get(thread.ident or 0)
        place = place_in(traceback.extract_stack(frame)) if frame else ""
        raise AlgorithmError(
            f"{name} ignored its time limit of {control.time_limit:.3g} s: "
            f"{grace:.3g} s later it was still running{place}; "
            "ask control.stop_reason() often, and return when it gives one"
        )
    finally:
        _abandon(thread)


def _ends_in_time(thread: threading.Thread, control: Control, grace: float) -> bool:
    """Time in which the whole process stood still, on a busy or sleeping machine, is forgiven."""
    overdue = 0.0
    while thread.is_alive() and overdue <= grace:
        wall_before = wall_time()
        cpu_before = cpu_time()
        thread.join(POLL_SECONDS)
        time_to_work = max(POLL_SECONDS, cpu_time() - cpu_before)
        passed = min(wall_time() - wall_before, time_to_work)
        past_limit = max(0.0, -control.remaining())
        overdue += min(passed, past_limit)
    return overdue <= grace


def _abandon(thread: threading.Thread) -> None:
    """End a thread at its next line of Python. Python offers this only as a C function."""
    if thread.is_alive():
        raised = ctypes.py_object(SystemExit)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), raised)
        thread.join(POLL_SECONDS)
