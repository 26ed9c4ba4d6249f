"""Splitting a node, which is a set of plans, into two children: x = 0 and x = 1.

Each variable x of the linear programme (LP) puts one cell on one switch. Branching on any of them
is correct, but a good one raises the bounds of both children. That is measured the first time, by a
few simplex iterations on each child (strong branching), and later forecast by pseudo-costs: the
mean gain in bound for each unit of distance that x was forced down to 0, or up to 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.exact.cuts.knapsack import INTEGRALITY
from cellassign_cli.solvers.exact.frontier import DOWN, UP, Branch, Node
from cellassign_cli.solvers.exact.highs import LpResult, Simplex
from cellassign_cli.solvers.exact.limits import Limits
from cellassign_cli.solvers.exact.programme import Programme

# More of either gives better branches and a smaller tree, but slower nodes.
TRIAL_ITERATIONS = 40  # of the simplex method, on each child
LOOKAHEAD = 4  # trials in a row that find no better variable, after which no more are made
# A variable's score is the product of its children's gains. Each gain is first raised by this share
# of the average one, so that a child that gains nothing does not hide what the other gains.
LEAST_GAIN_SHARE = 1e-4
LEAST_GAIN = 1e-150  # while the average is 0; its square is still above 0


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


class _Trial(NamedTuple):
    """A child after strong branching."""

    child: Node
    gain: float  # in bound, over its parent


class Brancher:
    """Chooses the branches of one search. Its pseudo-costs carry over from one LP to the next.

    `solve(simplex, is_open, iterations)` solves an LP with only some of its x open.
    """

    def __init__(
        self,
        limits: Limits,
        solve: Callable[[Simplex, Bools, int], LpResult],
        must_stop: Callable[[], object],
    ) -> None:
        self._limits = limits
        self._solve = solve
        self._must_stop = must_stop
        self.pseudo_costs = PseudoCosts(limits.model.n, limits.model.m)

    def split(
        self, simplex: Simplex, node: Node, lp: LpResult, candidates: np.ndarray, cutoff: float
    ) -> list[Node]:
        """The down and the up child for the best of `candidates`, which are columns of x.

        `simplex` has just solved the node, and given `lp`. A bound of `cutoff` prunes a node.
        """
        programme = simplex.programme
        node = node._replace(basis=simplex.basis())
        cells = programme.cell[candidates]
        switches = programme.switch[candidates]
        is_known = self.pseudo_costs.are_known(cells, switches)
        least_gain = LEAST_GAIN_SHARE * self.pseudo_costs.average().mean() or LEAST_GAIN
        forecast_gains = self.pseudo_costs.of(cells, switches) * _distances(lp.x[candidates])
        forecast_score = (forecast_gains + least_gain).prod(axis=0)

        best_children: list[Node] = []
        best_score = -1.0
        fruitless_trials = 0
        for i in np.argsort(-forecast_score, kind="stable"):
            if is_known[i] or candidates.size == 1:
                if forecast_score[i] > best_score:
                    best_children = self._children(programme, node, lp, candidates[i])
                    best_score = forecast_score[i]
                    fruitless_trials = 0
                continue
            if fruitless_trials >= LOOKAHEAD or (best_children and self._must_stop()):
                continue
            children = self._children(programme, node, lp, candidates[i])
            down = self._try(simplex, children[DOWN], cutoff)
            up = self._try(simplex, children[UP], cutoff)
            # Pruning one child settles the matter, but only if the other gains too. Otherwise it
            # rules out one choice among what may be thousands like it.
            is_one_pruned = max(down.child.bound, up.child.bound) >= cutoff
            if is_one_pruned and min(down.gain, up.gain) > least_gain:
                return [down.child, up.child]
            fruitless_trials += 1
            score = (down.gain + least_gain) * (up.gain + least_gain)
            if score > best_score:
                best_children = [down.child, up.child]
                best_score = score
                fruitless_trials = 0
        return best_children

    def _try(self, simplex: Simplex, child: Node, cutoff: float) -> _Trial:
        """Solve a child for a few iterations, learn from it, and go back to the parent's basis."""
        bound = math.inf  # if a cell has no switch left
        if simplex.programme.open_count(child.is_open).all():
            bound = self._solve(simplex, child.is_open, TRIAL_ITERATIONS).certificate.bound
            simplex.restore(child.basis)
        gain = self.pseudo_costs.observe(child.branch, min(bound, cutoff)) if child.branch else 0.0
        return _Trial(child=child._replace(bound=max(child.bound, bound)), gain=gain)

    def _children(self, programme: Programme, node: Node, lp: LpResult, column: int) -> list[Node]:
        """The down child and the up child for one x.

        The down child also bars the cell from the switches that are symmetric to this one. A plan
        with the cell on one of those has a mirror image, of the same cost, in the up child.
        """
        cell = int(programme.cell[column])
        switch = int(programme.switch[column])
        is_of_cell = programme.cell == cell
        symmetric = self._limits.symmetric_switches(programme.possible_with(node.is_open), switch)
        columns_of_cell = np.flatnonzero(is_of_cell)
        is_barred = (programme.switch[columns_of_cell, None] == symmetric).any(axis=1)
        open_down = node.is_open.copy()
        open_down[columns_of_cell[is_barred]] = False
        open_up = node.is_open & ~is_of_cell
        open_up[column] = True

        distances = _distances(lp.x[column])
        children = []
        for direction, is_open in ((DOWN, open_down), (UP, open_up)):
            branch = Branch(
                direction=direction,
                cell=cell,
                switch=switch,
                distance=distances[direction],
                parent_bound=lp.certificate.bound,
            )
            children.append(node._replace(is_open=is_open, branch=branch))
        return children


def _distances(x: Floats) -> Floats:
    """How far x is from 0 and from 1. Gains are divided by these, so they are never 0."""
    return np.maximum([x, 1 - x], INTEGRALITY)
