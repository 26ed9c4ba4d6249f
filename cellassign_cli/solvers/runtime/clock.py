"""Clocks that stand still while a search waits for a kernel to be compiled or loaded."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from numba.core import event


class _Reading(NamedTuple):
    """Seconds on both clocks."""

    wall: float
    cpu: float

    def minus(self, other: "_Reading") -> "_Reading":
        return _Reading(wall=self.wall - other.wall, cpu=self.cpu - other.cpu)


class _Stopwatch:
    """Runs while no thread has stopped it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._stops = 0  # that have not ended yet
        self._stopped_at = _Reading(wall=0.0, cpu=0.0)
        self._left_out = _Reading(wall=0.0, cpu=0.0)

    def wall(self) -> float:
        with self._lock:
            if self._stops:
                return self._stopped_at.wall
            return time.perf_counter() - self._left_out.wall

    def cpu(self) -> float:
        with self._lock:
            if self._stops:
                return self._stopped_at.cpu
            return _cpu_seconds() - self._left_out.cpu

    def stop(self) -> None:
        with self._lock:
            self._stopped_at = _Reading(wall=self.wall(), cpu=self.cpu())
            self._stops += 1

    def resume(self) -> None:
        with self._lock:
            self._stops -= 1
            if not self._stops:
                now = _Reading(wall=time.perf_counter(), cpu=_cpu_seconds())
                self._left_out = now.minus(self._stopped_at)


class _CompilerListener(event.Listener):
    """Stops the clocks while a thread of a search is in numba's compiler.

    numba tells of every thread, and the others run code that is none of ours.
    """

    def on_start(self, _: event.Event) -> None:
        if _is_searching.get():
            _stopwatch.stop()

    def on_end(self, _: event.Event) -> None:
        if _is_searching.get():
            _stopwatch.resume()


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


_stopwatch = _Stopwatch()
_is_searching = ContextVar("is_searching", default=False)  # each thread has its own value
event.register("numba:compiler_lock", _CompilerListener())  # held to compile, and to read the cache


def wall_time() -> float:
    """Wall-clock seconds from an arbitrary origin."""
    return _stopwatch.wall()


def cpu_time() -> float:
    """CPU seconds of this process and its children, from an arbitrary origin.

    A child counts once it has ended and been waited for. Windows keeps no such total, so there
    children do not count.
    """
    return _stopwatch.cpu()


@contextmanager
def stopped() -> Iterator[None]:
    """Both clocks stand still within this block."""
    _stopwatch.stop()
    try:
        yield
    finally:
        _stopwatch.resume()


@contextmanager
def excluding_compilation() -> Iterator[None]:
    """Within this block, both clocks stand still while numba compiles for the calling thread."""
    token = _is_searching.set(True)
    try:
        yield
    finally:
        _is_searching.reset(token)
