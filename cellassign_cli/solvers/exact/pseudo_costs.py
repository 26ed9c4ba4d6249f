"""Pseudo-costs: what branching on a variable has added to the bound before, as a forecast.

Each variable x puts one cell on one switch, and a branch forces it down to 0 or up to 1. Its
pseudo-cost in a direction is the mean gain in bound for each unit of distance that x was forced.
"""

import math

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.exact.node import Branch


class PseudoCosts:
    """Those of n cells and m switches. The first axis of each array is the direction."""

    def __init__(self, n: int, m: int) -> None:
        self._sum = np.zeros((2, n, m))
        self._count = np.zeros((2, n, m))
        self._sum_of_all = np.zeros(2)
        self._count_of_all = np.zeros(2)

    def observe(self, branch: Branch, child_bound: float) -> float:
        """Learn from a child's bound, unless it is infinite. Return its gain over the parent's."""
        gain = max(child_bound - branch.parent_bound, 0)
        if math.isfinite(gain):
            place = (branch.direction, branch.cell, branch.switch)
            self._sum[place] += gain / branch.distance
            self._count[place] += 1
            self._sum_of_all[branch.direction] += gain / branch.distance
            self._count_of_all[branch.direction] += 1
        return gain

    def average(self) -> Floats:
        """(2,) the mean over all that has been observed; 0 before anything has."""
        return self._sum_of_all / np.maximum(self._count_of_all, 1)

    def of(self, cells: np.ndarray, switches: np.ndarray) -> Floats:
        """(2, variables) their pseudo-costs. The average stands in where none is known."""
        count = self._count[:, cells, switches]
        own = self._sum[:, cells, switches] / np.maximum(count, 1)
        return np.where(count > 0, own, self.average()[:, None])

    def are_known(self, cells: np.ndarray, switches: np.ndarray) -> Bools:
        """For each variable, whether it has been observed in both directions."""
        return self._count[:, cells, switches].min(axis=0) > 0
