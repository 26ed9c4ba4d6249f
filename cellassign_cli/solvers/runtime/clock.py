"""Clocks that stand still while a kernel is compiled or loaded."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from numba.core import event


class _Reading(NamedTuple):
    """Seconds on both clocks."""

    wall: float
    cpu: float

    def minus(self, other: "_Reading") -> "_Reading":
        return _Reading(wall=self.wall - other.wall, cpu=self.cpu - other.cpu)


class _Stopwatch(event.Listener):
    """Runs while no thread has stopped it. As a listener, it stops during numba's events."""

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

    def on_start(self, _: event.Event) -> None:
        self.stop()

    def on_end(self, _: event.Event) -> None:
        self.resume()


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


_stopwatch = _Stopwatch()
event.register("numba:compiler_lock", _stopwatch)  # held to compile, and to read the cache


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
