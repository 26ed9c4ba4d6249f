"""What a command adds to a search: notices from the compiler, and a way out of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cellassign_cli.reporting.console import tell, warn
from cellassign_cli.reporting.progress import above_bar
from cellassign_cli.reporting.progress import solve_with_progress as search
from cellassign_cli.solvers.kernels.native.store import Store
from cellassign_cli.solvers.runtime.clock import is_compiling, on_compile, wall_time
from cellassign_cli.stopping import Interrupt, exit_code, interruptible

__all__ = ["attended", "search"]

WORTH_KEEPING_SECONDS = 3.0  # after less search than this, a signal does not wait for the compiler


class _Attendant:
    def __init__(self) -> None:
        self._started, self._announced, self._warned = wall_time(), False, False

    def on_compile(self, interrupt: Interrupt) -> None:
        if not self._announced:
            self._announced = True
            above_bar(tell, "compiling the solver for this machine; later runs start quickly")
        self._leave_unless_worth_keeping(interrupt)

    def on_signal(self, interrupt: Interrupt) -> None:
        if is_compiling():
            self._leave_unless_worth_keeping(interrupt)

    def on_cache_failure(self, reason: str) -> None:
        if not self._warned:
            self._warned = True
            advice = "so the next run compiles it again; CELLASSIGN_CACHE_DIR names another folder"
            above_bar(warn, f"cannot keep the compiled solver ({reason}), {advice}")

    def _leave_unless_worth_keeping(self, interrupt: Interrupt) -> None:
        """By ending the process: the compiler's callbacks would swallow an exception."""
        early = wall_time() - self._started < WORTH_KEEPING_SECONDS
        if len(interrupt.received) >= (1 if early else 2):
            with suppress(OSError):
                os.write(2, b"\ninterrupted\n")
            os._exit(exit_code(interrupt.received[0]))


@contextmanager
def attended() -> Iterator[Interrupt]:
    """`interruptible`, for a person at a terminal."""
    attendant = _Attendant()
    with interruptible(attendant.on_signal) as interrupt:
        on_compile(lambda: attendant.on_compile(interrupt))
        Store.on_failure = attendant.on_cache_failure
        try:
            yield interrupt
        finally:
            on_compile(None)
            Store.on_failure = None
