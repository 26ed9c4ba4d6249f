"""Splitting a set of plans in two: those that make one choice, and those that do not.

Any choice is right. A good one raises both halves' bounds, which is tried out for a few steps the
first time, and from then on foretold from what it gained before (pseudo-costs).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools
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


class Brancher:
    """Remembers what each choice gained, through all the programmes of a search."""

    def __init__(
        self,
        rules: Rules,
        solve: Callable[[Simplex, Bools, int], Advice],
        must_stop: Callable[[], object],
    ) -> None:
        self._rules, self._solve, self._must_stop = rules, solve, must_stop
        self._gain, self._count = np.zeros((2, 2, rules.model.n, rules.model.m))
        self._totals = np.zeros((2, 2))

    def learn(self, lesson: Lesson, bound: float) -> float:
        """Note and return the gain."""
        gain = max(bound - lesson.bound_before, 0)
        if math.isfinite(gain):
            self._gain[lesson.place] += gain / lesson.shift
            self._count[lesson.place] += 1
            self._totals[:, lesson.place[0]] += gain / lesson.shift, 1
        return gain

    def split(
        self, simplex: Simplex, node: Node, advice: Advice, choices: np.ndarray, ceiling: float
    ) -> list[Node]:
        """The halves for the best of `choices`, the one that makes the choice last."""
        programme, basis = simplex.programme, simplex.basis()
        x, place = (
            advice.x[choices],
            (slice(None), programme.cell[choices], programme.switch[choices]),
        )
        shift, count = np.maximum([x, 1 - x], ZERO), self._count[place]
        usual = self._totals[0] / np.maximum(self._totals[1], 1)
        rate = np.where(count > 0, self._gain[place] / np.maximum(count, 1), usual[:, None])
        floor = 1e-4 * usual.mean() or 1e-150
        merits = (rate * shift + floor).prod(axis=0)

        def halves(i: int) -> list[Node]:
            cell, switch = int(place[1][i]), int(place[2][i])
            return [
                Node(
                    node.bound,
                    is_open,
                    basis,
                    Lesson((side, cell, switch), shift[side, i], advice.proof.bound),
                )
                for side, is_open in enumerate(self._sides(programme, node.is_open, choices[i]))
            ]

        best: list[Node] = []
        most, idle = -1.0, 0
        for i in np.argsort(-merits, kind="stable"):
            untried = choices.size > 1 and not count[:, i].all()
            if untried and idle < PATIENCE and not (best and self._must_stop()):
                tried, gains = zip(
                    *(self._try(simplex, half, ceiling) for half in halves(i)), strict=True
                )
                if max(half.bound for half in tried) >= ceiling:
                    return list(tried)
                idle += 1
                if (merit := (gains[0] + floor) * (gains[1] + floor)) > most:
                    best, most, idle = list(tried), merit, 0
            elif not untried and merits[i] > most:
                best, most, idle = halves(i), merits[i], 0
        return best

    def _try(self, simplex: Simplex, half: Node, ceiling: float) -> tuple[Node, float]:
        bound = math.inf
        if np.add.reduceat(half.is_open, simplex.programme.first).all():
            bound = self._solve(simplex, half.is_open, TRIAL_STEPS).proof.bound
            simplex.resume(half.basis)
        gain = self.learn(half.lesson, min(bound, ceiling)) if half.lesson else 0.0
        return half._replace(bound=max(half.bound, bound)), gain

    def _sides(self, programme: Programme, is_open: Bools, choice: int) -> tuple[Bools, Bools]:
        """A plan with the cell on a twin of the switch has a mirror image in the other half."""
        own = np.flatnonzero(programme.cell == programme.cell[choice])
        twins = self._rules.twins(programme.plans(is_open), programme.switch[choice])
        without, made = is_open.copy(), is_open.copy()
        without[own[(programme.switch[own, None] == twins).any(axis=1)]] = False
        made[own] = own == choice
        return without, made
