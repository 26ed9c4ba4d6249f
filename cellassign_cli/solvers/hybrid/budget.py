"""How much search is left, in visits to cells and in seconds."""

import math
import threading
from dataclasses import dataclass, field

from cellassign_cli.solvers.interface import Control

_LOCK = threading.Lock()


@dataclass
class Budget:
    """An allowance that ends when its visits are spent or its time is over.

    What a part spends, the whole spends; but a part's progress depends on its own work alone,
    so parts that run side by side give the same results in any order.
    """

    control: Control
    visits: float
    ends: float  # on the control's clock
    whole: "Budget | None" = None
    spent: int = 0
    began: float = field(init=False)

    def __post_init__(self) -> None:
        self.began = self.control.elapsed()

    def spend(self, visits: int) -> None:
        """Count work done."""
        with _LOCK:
            self.spent += visits
        if self.whole:
            self.whole.spend(visits)

    def left(self) -> float:
        """The visits that remain."""
        return max(self.visits - self.spent, 0)

    def out_of_time(self) -> bool:
        """Whether the time is over, or the user has interrupted."""
        return self.control.interrupt.is_set() or self.control.elapsed() >= self.ends

    def progress(self) -> float:
        """The share that is used: 1 once the search has to stop."""
        if self.out_of_time() or not self.left():
            return 1.0
        # In whole percent, so that a time limit that is far off has no effect on a counted search.
        percent = int(100 * (self.control.elapsed() - self.began) / (self.ends - self.began))
        return max(self.spent / self.visits, percent / 100)

    def part(self, share: float = 1.0, most: float = math.inf) -> "Budget":
        """A budget for `share` of what is left, and for no more than `most` visits."""
        return self.allot(min(most, share * self.left()), share)

    def allot(self, visits: float, share: float) -> "Budget":
        """A budget for these visits, and for `share` of the time that is left."""
        now = self.control.elapsed()
        return Budget(self.control, visits, now + share * (self.ends - now), self)
