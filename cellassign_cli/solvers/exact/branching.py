"""Splitting a set of plans in two: those that make one choice, and those that do not.

Any choice is right. A good one raises both halves' bounds, which is tried out for a few steps the
first time, and from then on foretold from what it gained before (pseudo-costs).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.exact.cuts.knapsack import ZERO
from cellassign_cli.solvers.exact.highs import Advice, Simplex
from cellassign_cli.solvers.exact.programme import Programme
from cellassign_cli.solvers.exact.rules import Rules

TRIAL_STEPS = 40
PATIENCE = 4  # trials in a row that beat no earlier choice


class Lesson(NamedTuple):
    """How a node came about, so that its gain can be noted once it is solved."""

    place: tuple[int, int, int]  # whether the choice was made, its cell and its switch
    shift: float  # of x
    bound_before: float


class Node(NamedTuple):
    """A set of plans of which none costs less than `bound`."""

    bound: float
    is_open: Bools
    basis: Any = None
    lesson: Lesson | None = None


class History:
    """What each choice has gained for each unit that its x was shifted, down and up."""

    def __init__(self, n: int, m: int) -> None:
        self._gain, self._count = np.zeros((2, 2, n, m))
        self._totals = np.zeros((2, 2))

    def learn(self, lesson: Lesson, bound: float) -> float:
        """Note and return the gain."""
        gain = max(bound - lesson.bound_before, 0)
        if math.isfinite(gain):
            self._gain[lesson.place] += gain / lesson.shift
            self._count[lesson.place] += 1
            self._totals[:, lesson.place[0]] += gain / lesson.shift, 1
        return gain

    def usual(self) -> Floats:
        """(2,) the mean over all choices."""
        return self._totals[0] / np.maximum(self._totals[1], 1)

    def expected(self, cells: np.ndarray, switches: np.ndarray) -> tuple[Floats, Bools]:
        """(2, choices) the gains to expect, and whether each choice was tried both ways."""
        count = self._count[:, cells, switches]
        own = self._gain[:, cells, switches] / np.maximum(count, 1)
        return np.where(count > 0, own, self.usual()[:, None]), count.min(axis=0) > 0


class Brancher:
    """Serves all the programmes of one search."""

    def __init__(
        self,
        rules: Rules,
        solve: Callable[[Simplex, Bools, int], Advice],
        must_stop: Callable[[], object],
    ) -> None:
        self._rules, self._solve, self._must_stop = rules, solve, must_stop
        self.history = History(rules.model.n, rules.model.m)

    def split(
        self, simplex: Simplex, node: Node, advice: Advice, choices: np.ndarray, ceiling: float
    ) -> list[Node]:
        """The halves for the best of `choices`, the one that makes the choice last."""
        programme, node = simplex.programme, node._replace(basis=simplex.basis())
        rates, known = self.history.expected(programme.cell[choices], programme.switch[choices])
        floor = 1e-4 * self.history.usual().mean() or 1e-150  # so that one idle half is no veto
        merits = (rates * _shifts(advice.x[choices]) + floor).prod(axis=0)
        best: list[Node] = []
        most, idle = -1.0, 0
        for i in np.argsort(-merits, kind="stable"):
            if known[i] or choices.size == 1:
                if merits[i] > most:
                    best = self._halves(programme, node, advice, choices[i])
                    most, idle = merits[i], 0
            elif idle < PATIENCE and not (best and self._must_stop()):
                halves = self._halves(programme, node, advice, choices[i])
                (down, fall), (up, rise) = (self._try(simplex, half, ceiling) for half in halves)
                # Ruling out a choice for no gain is no progress where thousands are like it.
                if max(down.bound, up.bound) >= ceiling and min(fall, rise) > floor:
                    return [down, up]
                idle += 1
                if (merit := (fall + floor) * (rise + floor)) > most:
                    best, most, idle = [down, up], merit, 0
        return best

    def _try(self, simplex: Simplex, half: Node, ceiling: float) -> tuple[Node, float]:
        bound = math.inf
        if np.add.reduceat(half.is_open, simplex.programme.first).all():
            bound = self._solve(simplex, half.is_open, TRIAL_STEPS).proof.bound
            simplex.resume(half.basis)
        gain = self.history.learn(half.lesson, min(bound, ceiling)) if half.lesson else 0.0
        return half._replace(bound=max(half.bound, bound)), gain

    def _halves(self, programme: Programme, node: Node, advice: Advice, choice: int) -> list[Node]:
        """A plan with the cell on a twin of the switch has a mirror image in the second half."""
        cell, switch = int(programme.cell[choice]), int(programme.switch[choice])
        own = np.flatnonzero(programme.cell == cell)
        twins = self._rules.twins(programme.plans(node.is_open), switch)
        without, made = node.is_open.copy(), node.is_open.copy()
        without[own[(programme.switch[own, None] == twins).any(axis=1)]] = False
        made[own] = own == choice
        shifts, before = _shifts(advice.x[choice]), advice.proof.bound
        return [
            node._replace(is_open=side, lesson=Lesson((i, cell, switch), shifts[i], before))
            for i, side in enumerate((without, made))
        ]


def _shifts(x: Floats) -> Floats:
    return np.maximum([x, 1 - x], ZERO)
