"""Branch and cut. A set of plans is dropped only on a certificate, or when its last plan is scored.

So if HiGHS is wrong, the bounds are weak and the search is longer, but what it proves is true.
"""

import math
from collections.abc import Callable

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.exact.branching import Brancher, Node
from cellassign_cli.solvers.exact.cuts.choice import find_cuts
from cellassign_cli.solvers.exact.cuts.knapsack import fractional
from cellassign_cli.solvers.exact.frontier import Frontier
from cellassign_cli.solvers.exact.highs import Advice, Simplex
from cellassign_cli.solvers.exact.programme import Programme, build
from cellassign_cli.solvers.exact.record import WIDEST_TIE, Record
from cellassign_cli.solvers.exact.rules import Rules
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control

CUT_ROUNDS = 30
LEAST_PROGRESS = 0.03  # of the gap, in three rounds of cuts
# A set of plans gets a programme of its own when it has only this share of the x left.
SHRUNK_AT_ROOT, SHRUNK = 0.5, 0.3
LEAST_REBUILT = 200
# HiGHS cannot be stopped while it sets up, which takes about as long as building this many times.
SETUP_BUILDS, SLOW_COLUMNS = 8, 200_000


class Search:
    """One proof.

    `on_steps` is told the simplex steps so far, and may offer plans to `record`. `mend` is given
    some of the rounded solutions that break a limit.
    """

    def __init__(self, model: Model, control: Control) -> None:
        self.rules, self.control = Rules(model), control
        self.record = Record(self.rules)
        self.on_steps: Callable[[int], None] | None = None
        self.mend: Callable[[Ints], Ints | None] | None = None
        self.nodes = self._steps = 0
        self._too_late = False
        self._brancher = Brancher(self.rules, self._solve, self._must_stop)

    def explore(self, possible: Bools, bound: float) -> float:
        """Search a set of plans. Return a bound on what is left of it: infinity if nothing is."""
        narrowed = self.rules.narrowed(possible)
        if narrowed is None or bound >= self.record.ceiling:
            return math.inf
        if narrowed.sum() == len(narrowed):
            self.record.offer(narrowed.argmax(axis=1))
            return math.inf
        if self._must_stop():
            return bound
        began = self.control.elapsed()
        programme = build(self.rules, narrowed, self.record.cost)
        setup = SETUP_BUILDS * (self.control.elapsed() - began)
        self._too_late = programme.cost.size > SLOW_COLUMNS and setup > self.control.remaining()
        if self._must_stop():
            return max(bound, programme.offset)
        simplex = Simplex(programme, self.record.plan, self._must_stop)
        root = Node(bound, np.ones(programme.cell.size, dtype=bool))
        frontier = Frontier(2 * programme.cost.size + programme.upper.size)
        children = self._divide(simplex, root, self._tighten(simplex, root.is_open))
        while True:
            frontier.add(children, self.record.ceiling)
            if not frontier or self._must_stop():
                return frontier.bound()
            node = frontier.take()
            is_child = any(node is child for child in children)
            children = self._visit(simplex, node, resume=not is_child)

    def _must_stop(self) -> bool:
        return self._too_late or bool(self.control.stop_reason())

    def _solve(self, simplex: Simplex, is_open: Bools, steps: int | None = None) -> Advice:
        advice = simplex.solve(is_open, self.record.ceiling, steps)
        self._steps += advice.steps
        if self.on_steps:
            self.on_steps(self._steps)
        return advice

    def _tighten(self, simplex: Simplex, is_open: Bools) -> Advice:
        """Add cuts while they close the gap, and a smaller programme would not do so sooner."""
        given, advice = simplex.programme.upper.size, self._solve(simplex, is_open)
        bounds = [advice.proof.bound]
        while len(bounds) <= CUT_ROUNDS and not self._must_stop():
            ceiling = self.record.ceiling
            if (advice.proof.bound + advice.proof.surcharge < ceiling).mean() < SHRUNK_AT_ROOT:
                break
            gap = min(ceiling - bounds[-1], abs(bounds[-1]) + simplex.programme.cost.max())
            if len(bounds) > 3 and bounds[-1] - bounds[-4] < LEAST_PROGRESS * gap:
                break
            rows, upper = find_cuts(simplex.programme, simplex.point, self._must_stop)
            if not upper.size:
                break
            simplex.drop_slack_rows(given)
            simplex.add_rows(rows, upper)
            latest = self._solve(simplex, is_open)
            if latest.proof.bound >= advice.proof.bound or not self._must_stop():
                advice = latest
            bounds.append(advice.proof.bound)
        simplex.prepare_to_branch()
        return advice

    def _visit(self, simplex: Simplex, node: Node, resume: bool) -> list[Node]:
        programme = simplex.programme
        if node.bound >= self.record.ceiling:
            return []
        if (possible := self.rules.narrowed(programme.plans(node.is_open))) is None:
            return []
        if resume:
            simplex.resume(node.basis)
        node = node._replace(is_open=possible[programme.cell, programme.switch])
        advice = self._solve(simplex, node.is_open)
        if node.lesson:
            self._brancher.history.learn(node.lesson, min(advice.proof.bound, self.record.ceiling))
        return self._divide(simplex, node, advice)

    def _divide(self, simplex: Simplex, node: Node, advice: Advice) -> list[Node]:
        """What remains to be searched of a node that is solved."""
        programme, record, proof = simplex.programme, self.record, advice.proof
        self.nodes += 1
        if (bound := max(node.bound, proof.bound)) >= record.ceiling:
            return []
        rounded = programme.nearest_plan(np.where(node.is_open, advice.x, -1))
        if not (is_feasible := record.offer(rounded)) and self.mend and self.nodes.bit_count() < 3:
            record.offer(self.mend(rounded))  # ever more seldom
        is_open = node.is_open & (proof.bound + proof.surcharge < record.ceiling)
        node = node._replace(bound=bound, is_open=is_open)
        if bound >= record.ceiling or self._must_stop():
            return [node]
        free = is_open & (np.add.reduceat(is_open, programme.first) > 1)[programme.owner]
        if _deserves_own_programme(programme, node, free, record.cost):
            return [node._replace(bound=self.explore(programme.plans(is_open), bound))]
        if (choices := fractional(advice.x * free)).size == 0:
            choices = self._choice_within_a_plan(programme, advice.x, free, is_feasible)
            if bound >= record.cost * (1 - WIDEST_TIE):
                record.note_stall()
        elif record.plan is None:  # dive for a first plan, without trials
            choices = choices[[(advice.x * self.rules.bulk[programme.cell])[choices].argmax()]]
        return self._brancher.split(simplex, node, advice, choices, record.ceiling)

    def _choice_within_a_plan(
        self, programme: Programme, x: Floats, free: Bools, is_feasible: bool
    ) -> np.ndarray:
        """HiGHS sees a plan that is overloaded, or not proved the best: settle what weighs most."""
        weight = self.rules.ties if is_feasible else self.rules.bulk
        choices = np.flatnonzero(free)
        return choices[np.lexsort((x[choices], weight[programme.cell[choices]]))[-1:]]


def _deserves_own_programme(programme: Programme, node: Node, free: Bools, cost: float) -> bool:
    """A new one is smaller, has cuts that hold only here, and is scaled for what is left."""
    if not free.any() or programme.is_too_coarse(free, cost):
        return True
    if node.lesson is None:
        return bool(free.mean() < SHRUNK_AT_ROOT)
    return bool(free.mean() < SHRUNK and free.size > LEAST_REBUILT)
