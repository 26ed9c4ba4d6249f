"""The best plan so far, and the cost that a better one must be below."""

import math

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.exact.rules import Rules

TIE = 1e-12  # a plan must save more than this share of the cost to count as cheaper
WIDEST_TIE = 1e-10


class Record:
    """`plan` is feasible by our own arithmetic, or None."""

    def __init__(self, rules: Rules) -> None:
        self._rules, model = rules, rules.model
        self.plan: Ints | None = None
        self.cost, self.tie = math.inf, TIE
        self._cell = np.repeat(np.arange(model.n), np.diff(model.start))
        self._grain = _common_divisor(np.append(model.cabling[model.allowed], model.weight))

    @property
    def ceiling(self) -> float:
        """A set of plans whose bound reaches this holds no cheaper plan."""
        if self.plan is None:
            return math.inf
        return min(
            self.cost * (1 - self.tie), self.cost - self._grain * (1 - 1e-6) + math.ulp(self.cost)
        )

    def offer(self, plan: Ints | None) -> bool:
        """Keep a plan if it is feasible and cheaper. Return whether it is feasible."""
        if plan is None or not self._rules.kept_by(plan):
            return False
        model = self._rules.model
        handoff = model.weight[plan[self._cell] != plan[model.neighbour]].sum() / 2
        if (cost := float(model.cabling[np.arange(model.n), plan].sum() + handoff)) < self.cost:
            self.plan, self.cost = plan.astype(np.int32), cost
        return True

    def note_stall(self) -> None:
        """Only rounding kept a bound below the ceiling. Among many ties that might never end."""
        self.tie = min(self.tie * 1.01, WIDEST_TIE)


def _common_divisor(costs: np.ndarray) -> int:
    """Of whole numbers whose sums are exact, and else 0."""
    if costs.sum() >= 2**52 or (costs % 1).any():
        return 0
    return int(np.gcd.reduce(costs.astype(np.int64)))
