"""Clocks that stand still while numba compiles or loads a kernel."""

import threading
import time
from collections.abc import Callable

from numba.core import event


class _Activity(event.Listener):
    """Totals the wall and CPU time during which any thread is inside one kind of numba event."""

    def __init__(self, kind: str) -> None:
        self.depth = 0
        self.on_begin: Callable[[], None] | None = None
        self._lock = threading.RLock()
        self._spent = self._since = (0.0, 0.0)
        event.register(kind, self)

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            if self.depth == 0:
                self._since = self.time_outside()
                if self.on_begin:
                    self.on_begin()
            self.depth += 1

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            self.depth -= 1
            if self.depth == 0:
                wall, cpu = self._since
                self._spent = (time.perf_counter() - wall, time.process_time() - cpu)

    def time_outside(self) -> tuple[float, float]:
        with self._lock:
            if self.depth:
                return self._since
            return time.perf_counter() - self._spent[0], time.process_time() - self._spent[1]


_loading = _Activity("numba:compiler_lock")  # held to compile and to read the cache
_compiling = _Activity("numba:compile")


def wall_time() -> float:
    """Wall-clock seconds from an arbitrary origin."""
    return _loading.time_outside()[0]


def cpu_time() -> float:
    """CPU seconds of this process, from an arbitrary origin."""
    return _loading.time_outside()[1]


def is_compiling() -> bool:
    """Whether a kernel that the cache lacks is being compiled now."""
    return _compiling.depth > 0


def on_compile(callback: Callable[[], None] | None) -> None:
    """Call `callback` each time compilation begins."""
    _compiling.on_begin = callback
