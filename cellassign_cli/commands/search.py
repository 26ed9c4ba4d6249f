"""What a command adds to a search: notices from the compiler, and a way out of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cellassign_cli.reporting.console import tell, warn
from cellassign_cli.reporting.progress import above_bar
from cellassign_cli.reporting.progress import solve_with_progress as search
from cellassign_cli.solvers.kernels import cache
from cellassign_cli.solvers.runtime.clock import wall_time
from cellassign_cli.solvers.runtime.compilation import Compilation, watching
from cellassign_cli.stopping import Interrupt, exit_code, interruptible

__all__ = ["attended", "search"]

WORTH_KEEPING_SECONDS = 3.0  # after less search than this, a signal does not wait for the compiler


class _Notices:
    """Says once that the solver is being compiled, and once if some of it will not be kept."""

    def __init__(self) -> None:
        self._said_compiling = False
        self._said_not_kept = False

    def on_compilation(self, compilation: Compilation) -> None:
        if not compilation.is_outermost or self._said_not_kept:
            return
        if not compilation.is_cached:
            self._said_not_kept = True
            name = compilation.function.__name__
            above_bar(tell, f"compiling {name}, which has no cache, so every run compiles it")
        elif not self._said_compiling:
            self._said_compiling = True
            above_bar(tell, "compiling the solver for this machine; later runs start quickly")

    def on_cache_failure(self, reason: str) -> None:
        if not self._said_not_kept:
            self._said_not_kept = True
            advice = "so the next run compiles it again; CELLASSIGN_CACHE_DIR names another folder"
            above_bar(warn, f"cannot keep the compiled solver ({reason}), {advice}")


@contextmanager
def attended() -> Iterator[Interrupt]:
    """`interruptible`, for a person at a terminal."""
    started = wall_time()
    notices = _Notices()
    signals: list[KeyboardInterrupt] = []

    def on_compilation(compilation: Compilation) -> None:
        notices.on_compilation(compilation)
        _leave_unless_worth_keeping(signals, wall_time() - started)

    def on_signal(interrupt: Interrupt) -> None:
        signals[:] = interrupt.received
        if compiler.is_compiling:
            _leave_unless_worth_keeping(signals, wall_time() - started)

    cache.failure_listeners.append(notices.on_cache_failure)
    try:
        with watching(on_compilation) as compiler, interruptible(on_signal) as interrupt:
            yield interrupt
    finally:
        cache.failure_listeners.remove(notices.on_cache_failure)


def _leave_unless_worth_keeping(signals: list[KeyboardInterrupt], searched_seconds: float) -> None:
    """End the process if it was told to stop. The compiler would swallow an exception."""
    signals_needed = 1 if searched_seconds < WORTH_KEEPING_SECONDS else 2
    if len(signals) >= signals_needed:
        with suppress(OSError):
            os.write(2, b"\ninterrupted\n")
        os._exit(exit_code(signals[0]))
