"""What a search shows on standard error while it runs."""

import math
import sys
import threading
from collections.abc import Callable
from contextlib import closing
from functools import cache, partial
from typing import Any

from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.rules import Rules
from cellassign_cli.reporting.console import warn
from cellassign_cli.solvers.run import solve
from cellassign_cli.solvers.runtime.compilation import Compilation, watching


def solve_with_progress(
    label: str, instance: Instance, algorithm: Any, rules: Rules, **options: Any
) -> Plan:
    """`solve`, with a progress bar on a terminal, and its warnings on standard error."""
    notice = partial(above_bar, warn)
    if not _on_terminal():
        return solve(instance, algorithm, rules, warn=notice, **options)
    seconds = options.get("budget") or options.get("time_limit")
    with closing(Progress(label, seconds)) as bar, watching(bar.show_compilation):
        return solve(instance, algorithm, rules, progress=bar.update, warn=notice, **options)


class Progress:
    """A bar, drawn on a terminal only."""

    def __init__(self, label: str, time_limit: float | None) -> None:
        timed = time_limit is not None and 0 < time_limit < math.inf
        meter = " {percentage:3.0f}%|{bar}|" if timed else ""
        self._bar = _tqdm()(
            desc=label,
            total=time_limit if timed else None,
            bar_format="{desc}:" + meter + " {n:.1f} s{postfix}",
            disable=not _on_terminal(),
            leave=False,
            miniters=0,
        )
        self._functions_compiled = 0

    def show_compilation(self, _: Compilation) -> None:
        """Count the functions that are compiled, while the search and its clock stand still."""
        self._functions_compiled += 1
        self._bar.set_postfix_str(f"compiling function {self._functions_compiled}")

    def update(self, point: TracePoint) -> None:
        """Show the latest iteration."""
        if not self._bar.disable:
            best = f"best {point.best:.8g}" if math.isfinite(point.best) else "no plan yet"
            self._bar.set_postfix_str(f"iteration {point.iteration:,}, {best}", refresh=False)
            self._bar.update(min(point.seconds, self._bar.total or math.inf) - self._bar.n)

    def close(self) -> None:
        """Remove the bar."""
        self._bar.close()


def above_bar(say: Callable[[str], None], text: str) -> None:
    """Call `say(text)` without tearing a bar."""
    with _tqdm().external_write_mode(sys.stderr):
        say(text)


@cache
def _tqdm() -> Any:
    """Its own lock is a semaphore, which Python reports as leaked if a signal ends the run."""
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())
    return tqdm


def _on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())
