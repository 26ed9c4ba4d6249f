"""What a search shows on standard error while it runs."""

import math
import sys
from collections.abc import Callable

from tqdm import tqdm

from cellassign_cli.problem.plan import TracePoint


class Progress:
    """A bar, drawn on a terminal only."""

    def __init__(self, label: str, time_limit: float | None) -> None:
        timed = time_limit is not None and 0 < time_limit < math.inf
        meter = " {percentage:3.0f}%|{bar}|" if timed else ""
        self._bar = tqdm(
            desc=label,
            total=time_limit if timed else None,
            bar_format="{desc}:" + meter + " {n:.1f} s{postfix}",
            disable=not (sys.stderr and sys.stderr.isatty()),
            leave=False,
            miniters=0,
        )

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
    with tqdm.external_write_mode(sys.stderr):
        say(text)
