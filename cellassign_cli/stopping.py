"""Ctrl-C and SIGTERM, which mean the same: stop, and keep what there is."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from cellassign_cli.errors import NoPlanError

ECHO_SECONDS = 0.2  # wrappers such as `timeout` deliver one signal twice within this time
SIGNAL_EXIT_BASE = 128  # shells add the number of the signal to this


class Terminated(KeyboardInterrupt):
    """SIGTERM, as `timeout`, SLURM and containers send it."""


def exit_code(stop: KeyboardInterrupt) -> int:
    """What a shell reports for a program that the signal ended."""
    number = signal.SIGTERM if isinstance(stop, Terminated) else signal.SIGINT
    return SIGNAL_EXIT_BASE + number


class _Listener:
    """The signal handler, which calls the answer of the innermost block.

    The process has only one, so that it ignores a repeated signal even after a block has ended.
    """

    def __init__(self) -> None:
        self.answers: list[Callable[[KeyboardInterrupt], None]] = []
        self._last = -ECHO_SECONDS

    def __call__(self, number: int, _: Any) -> None:
        if time.monotonic() - self._last > ECHO_SECONDS:
            self._last = time.monotonic()
            answer = self.answers[-1]
            answer(Terminated() if number == signal.SIGTERM else KeyboardInterrupt())

    @contextmanager
    def answering(self, answer: Callable[[KeyboardInterrupt], None]) -> Iterator[None]:
        with ExitStack() as undo:
            if threading.current_thread() is threading.main_thread():  # no other gets signals
                if not self.answers:
                    self._last = -ECHO_SECONDS
                self.answers.append(answer)
                undo.callback(self.answers.pop)
                for number in (signal.SIGINT, signal.SIGTERM):
                    before = signal.signal(number, self)
                    undo.callback(signal.signal, number, before or signal.SIG_DFL)
            yield


_listener = _Listener()


@contextmanager
def raising() -> Iterator[None]:
    """Within this block either signal raises at once.

    A library may turn that into an error of its own, as an import does. It is turned back.
    """
    received: list[KeyboardInterrupt] = []

    def answer(stop: KeyboardInterrupt) -> None:
        received.append(stop)
        raise stop

    with _listener.answering(answer):
        try:
            yield
        except Exception:
            if received:
                raise received[0] from None
            raise


class Interrupt(threading.Event):
    """The event that `solve` takes, and the signals that have come."""

    def __init__(self) -> None:
        super().__init__()
        self.received: list[KeyboardInterrupt] = []


@contextmanager
def interruptible(on_signal: Callable[[Interrupt], None] | None = None) -> Iterator[Interrupt]:
    """Let Ctrl-C or SIGTERM end a search, and still save its result.

    Within the block a first signal only sets the event. A second is raised at once.

        with interruptible() as interrupt:
            plan = solve(instance, "hybrid", time_limit=3600, interrupt=interrupt)
            save_plan(plan, "plan.json")

    Args:
        on_signal: Called with the event at each signal.

    Yields:
        The event to give to `solve` or `savings` as `interrupt`.

    Raises:
        KeyboardInterrupt: As the block ends, if a signal came.
    """
    interrupt = Interrupt()

    def answer(stop: KeyboardInterrupt) -> None:
        interrupt.received.append(stop)
        interrupt.set()
        if on_signal:
            on_signal(interrupt)
        if len(interrupt.received) > 1:
            raise stop

    with _listener.answering(answer):
        try:
            yield interrupt
        except NoPlanError:
            if not interrupt.received:
                raise
    if interrupt.received:
        raise interrupt.received[0]
