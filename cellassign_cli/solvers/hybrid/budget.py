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

    def progress(self) -> float:
        """The share that is used: 1 once the search has to stop."""
        now = self.control.elapsed()
        if self.control.interrupt.is_set() or now >= self.ends or self.spent >= self.visits:
            return 1.0
        return max(self.spent / self.visits, (now - self.began) / (self.ends - self.began))

    def part(self, share: float = 1.0, most: float = math.inf) -> "Budget":
        """A budget for `share` of what is left, and for no more than `most` visits."""
        now = self.control.elapsed()
        visits = min(most, share * (self.visits - self.spent))
        return Budget(self.control, visits, now + share * (self.ends - now), self)
