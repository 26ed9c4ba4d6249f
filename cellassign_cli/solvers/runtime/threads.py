"""Tasks shared among threads, of which the caller's is one."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

Result = TypeVar("Result")


class _Task(Generic[Result]):
    """It is run by the first thread that attempts it."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self.work = work
        self.claim = threading.Lock()  # is taken once, and never given back
        self.future: Future[Result] = Future()

    def attempt(self) -> None:
        if self.claim.acquire(blocking=False):
            try:
                self.future.set_result(self.work())
            except Exception as error:
                self.future.set_exception(error)


def in_order(
    tasks: Iterator[Callable[[], Result] | None], ahead: int, threads: int
) -> Iterator[Result]:
    """The results of `tasks`, which are drawn up to `ahead` of the result that is due.

    A task of None means that the next depends on a result still to come. Draws and results
    interleave in the same way for any number of threads.
    """
    pending: deque[_Task[Result]] = deque()
    pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None
    try:
        while True:
            while len(pending) < ahead:
                work = next(tasks, None)
                if work is None:
                    break
                pending.append(_Task(work))
                if pool:
                    pool.submit(pending[-1].attempt)
            if not pending:
                return
            # The caller works too, rather than wait for the result that is due.
            for task in pending:
                if not pending[0].future.done():
                    task.attempt()
            yield pending.popleft().future.result()
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
