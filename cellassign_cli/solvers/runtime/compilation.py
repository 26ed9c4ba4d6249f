"""Word of what numba is compiling, for those who show progress or rename symbols."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from numba.core import event


class Compilation(NamedTuple):
    """A function that numba is about to compile."""

    function: Any  # as it is in Python
    is_outermost: bool  # Python called it; the others are compiled as parts of such a one
    is_cached: bool  # numba will save it for later runs


class Watcher(event.Listener):
    """Passes on each compilation as it begins. Loading from the cache is none."""

    def __init__(self, callback: Callable[[Compilation], None]) -> None:
        self._callback = callback
        self._depth = 0

    @property
    def is_compiling(self) -> bool:
        """Whether a function is being compiled now."""
        return self._depth > 0

    def on_start(self, started: event.Event) -> None:
        """numba calls this before it compiles a function."""
        dispatcher = started.data["dispatcher"]
        statistics = getattr(dispatcher, "stats", None)  # a block in object mode has none
        self._depth += 1
        self._callback(
            Compilation(
                function=dispatcher.py_func,
                is_outermost=self._depth == 1,
                is_cached=bool(statistics and statistics.cache_path),
            )
        )

    def on_end(self, _: event.Event) -> None:
        """numba calls this after it has compiled a function."""
        self._depth = max(0, self._depth - 1)  # it may have begun before the watch did


@contextmanager
def watching(callback: Callable[[Compilation], None]) -> Iterator[Watcher]:
    """Within this block, `callback` hears of each function that numba compiles."""
    watcher = Watcher(callback)
    with event.install_listener("numba:compile", watcher):
        yield watcher
