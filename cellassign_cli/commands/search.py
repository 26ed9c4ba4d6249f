"""Running searches for a person: progress, notices and Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, NoReturn

from cellassign_cli.errors import NoPlanError
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.reporting.console import tell, warn
from cellassign_cli.reporting.progress import Progress, above_bar
from cellassign_cli.solvers.clock import is_compiling, on_compile, wall_time
from cellassign_cli.solvers.run import solve

ECHO_SECONDS = 0.2  # wrappers such as `timeout` deliver one interrupt twice
WORTH_KEEPING_SECONDS = 3.0  # after less search than this, Ctrl-C does not wait for the compiler


class _Attendant:
    """Answers Ctrl-C and the start of a compilation."""

    def __init__(self) -> None:
        self.interrupt = threading.Event()
        self._started, self._first_press, self._announced = wall_time(), 0.0, False

    def on_interrupt(self, *_: Any) -> None:
        if not self._first_press:
            self._first_press = time.monotonic()
            self.interrupt.set()
            if is_compiling():
                self._give_up_if_early()
        elif time.monotonic() - self._first_press > ECHO_SECONDS:
            if is_compiling():
                _exit_from_compiler()
            raise KeyboardInterrupt

    def on_compile(self) -> None:
        if not self._announced:
            self._announced = True
            above_bar(tell, "compiling the solver for this machine; later runs start quickly")
        if self.interrupt.is_set():
            self._give_up_if_early()

    def _give_up_if_early(self) -> None:
        if wall_time() - self._started < WORTH_KEEPING_SECONDS:
            _exit_from_compiler()


def _exit_from_compiler() -> NoReturn:
    """The compiler's callbacks would swallow an exception."""
    os.write(2, b"\ninterrupted\n")
    os._exit(128 + signal.SIGINT)


@contextmanager
def attended() -> Iterator[threading.Event]:
    """Within this block a first Ctrl-C only sets the event, and takes effect as the block ends.

    So a search can stop and its result be saved. A second Ctrl-C takes effect at once.
    """
    attendant = _Attendant()
    before = signal.signal(signal.SIGINT, attendant.on_interrupt)
    on_compile(attendant.on_compile)
    try:
        yield attendant.interrupt
    except NoPlanError:
        if not attendant.interrupt.is_set():
            raise
    finally:
        on_compile(None)
        signal.signal(signal.SIGINT, before)
    if attendant.interrupt.is_set():
        raise KeyboardInterrupt


def search(label: str, instance: Instance, algorithm: str, **options: Any) -> Plan:
    """`solve`, with a progress bar."""
    notice = partial(above_bar, warn)
    with closing(Progress(label, options["time_limit"])) as bar:
        return solve(instance, algorithm, progress=bar.update, warn=notice, **options)
