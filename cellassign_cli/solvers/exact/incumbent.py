"""The incumbent, which is the best plan so far, and the bound at which a node can be pruned."""

import math

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.exact.limits import Limits
from cellassign_cli.solvers.forms.network import plan_cost

# A plan counts as cheaper only if it saves more than the tolerance, a share of the cost. It starts
# small. Where very many plans tie, rounding alone keeps their bounds below the cutoff, and the
# search would visit them all. So each such case widens the tolerance by a factor, up to a limit.
FIRST_TOLERANCE = 1e-12
TOLERANCE_GROWTH = 1.01
WIDEST_TOLERANCE = 1e-10

COST_STEP_MARGIN = 1e-6  # the share of a step in cost that is left for rounding
EXACT_SUMS_BELOW = 2**52  # whole numbers add up in floating point without error


class Incumbent:
    """`plan` has passed our own test of feasibility. Until one has, it is None and `cost` inf."""

    def __init__(self, limits: Limits) -> None:
        model = limits.model
        self.plan: Ints | None = None
        self.cost = math.inf
        self._limits = limits
        self._tolerance = FIRST_TOLERANCE
        self._cost_step = _common_divisor(np.append(model.cabling[model.allowed], model.weight))

    @property
    def cutoff(self) -> float:
        """A set of plans whose lower bound reaches this holds no cheaper plan.

        If all costs are multiples of one step, a cheaper plan must save a whole step.
        """
        if self.plan is None:
            return math.inf
        by_tolerance = self.cost * (1 - self._tolerance)
        by_step = self.cost - self._cost_step * (1 - COST_STEP_MARGIN) + math.ulp(self.cost)
        return min(by_tolerance, by_step)

    def offer(self, plan: Ints | None) -> bool:
        """Keep a plan if it is feasible and cheaper. Return whether it is feasible, kept or not."""
        if plan is None or not self._limits.is_feasible(plan):
            return False
        cost = plan_cost(self._limits.model, plan)
        if cost < self.cost:
            self.plan = plan.astype(np.int32)
            self.cost = cost
        return True

    def widen_tolerance(self) -> None:
        """The search calls this when only rounding has kept a node's bound below the cutoff."""
        self._tolerance = min(self._tolerance * TOLERANCE_GROWTH, WIDEST_TOLERANCE)


def _common_divisor(costs: np.ndarray) -> int:
    """The greatest one, if the costs are whole numbers whose sums are exact; otherwise 0."""
    if costs.sum() >= EXACT_SUMS_BELOW or (costs % 1).any():
        return 0
    return int(np.gcd.reduce(costs.astype(np.int64)))
