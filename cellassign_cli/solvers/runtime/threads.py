"""Tasks shared among threads, of which the caller's is one."""

import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, Self, TypeVar

from cellassign_cli.solvers.runtime import clock

Result = TypeVar("Result")


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Task(Generic[Result]):
    """It is run by the first thread that attempts it."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self.work = work
        self.claim = threading.Lock()  # is taken once, and never given back
        self.future: Future[Result] = Future()

    def attempt(self) -> None:
        if self.claim.acquire(blocking=False):
            try:
                with clock.excluding_compilation():
                    self.future.set_result(self.work())
            except Exception as error:
                self.future.set_exception(error)


class OrderedPool:
    """Runs tasks on threads, and hands their results over in the order of submission.

    At most `most_open` tasks are open at once. Results are handed over on the caller's thread, at
    the same points for any number of threads.
    """

    def __init__(self, threads: int, most_open: int) -> None:
        self._most_open = most_open
        self._open: deque[tuple[_Task[Any], Callable[[Any], None]]] = deque()
        self._helpers = ThreadPoolExecutor(threads - 1) if threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._helpers:
            self._helpers.shutdown(cancel_futures=True)

    def submit(self, work: Callable[[], Result], take_result: Callable[[Result], None]) -> None:
        """Open a task. If that fills the pool, finish the oldest."""
        task = _Task(work)
        self._open.append((task, take_result))
        if self._helpers:
            self._helpers.submit(task.attempt)
        if len(self._open) == self._most_open:
            self._finish_oldest()

    def finish_all(self) -> None:
        """Finish every open task."""
        while self._open:
            self._finish_oldest()

    def _finish_oldest(self) -> None:
        oldest, take_result = self._open[0]
        for task, _ in self._open:  # the caller works too, rather than wait
            if not oldest.future.done():
                task.attempt()
        self._open.popleft()
        take_result(oldest.future.result())
