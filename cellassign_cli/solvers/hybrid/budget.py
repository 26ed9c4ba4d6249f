"""How long a search goes on: for a counted amount of work, by the clock, or both.

Work is counted by the annealer, in units of about one visit to a cell. A count does not depend
on the machine, so a counted search repeats exactly.
"""

import math

from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.runtime.threads import available_cores

# About what one core does. It only serves to size the population under a time limit.
WORK_PER_SECOND = 1.5e8
# No search plans for more than this many times what one core should do within its time limit.
MOST_OVERPLANNING = 4
LEAST_SECONDS = 1e-9  # stands in for the time that is left when there is none


class Budget:
    """The budget of one search. `effort` scales the usual count; None leaves it to the clock."""

    def __init__(self, network: Network, effort: float | None, control: Control) -> None:
        self.threads = min(control.jobs, available_cores())
        self._control = control
        self._began = control.elapsed()
        self._seconds = max(control.remaining(), LEAST_SECONDS)
        self.is_timed = effort is None and self._seconds < math.inf
        self._work = math.inf if self.is_timed else (effort or 1) * usual_work(network)
        self._work_done = 0.0

    def spend(self, work: float) -> None:
        """Count the work of a finished job."""
        self._work_done += work

    def progress(self) -> float:
        """The share of the budget that is used. At 1 the search must end."""
        if self._control.stop_reason():
            return 1.0
        # In whole percent, so that a time limit that is far off has no effect on a counted search.
        percent_of_time = int(100 * (self._control.elapsed() - self._began) / self._seconds)
        return max(self._work_done / self._work, percent_of_time / 100)

    def expected_work(self) -> float:
        """About how much work the whole search will do."""
        work_in_time = WORK_PER_SECOND * self._seconds
        expected = work_in_time * self.threads if self.is_timed else self._work
        return min(expected, MOST_OVERPLANNING * work_in_time)


def usual_work(network: Network) -> float:
    """The counted budget at an effort of 1. It grows with the problem, in three stages."""
    n = network.n
    m = network.m
    # A tiny problem gets work in proportion to its number of plans, up to a fifth of a second.
    plans = m ** min(n, 20)
    for_tiny = min(3e6 + 3e4 * plans, 3e7)
    if network.contiguity.applies:
        for_tiny *= 3
    # From there it rises quickly, and levels off at 10 to 20 seconds from 4,000 cells.
    for_usual = min(3e3 * n * n * m, 5e5 * n, 2e9)
    # Beyond 200,000 cells it rises again, so that each cell gets some.
    for_huge = 1e4 * n
    return max(for_tiny, for_usual, for_huge)
