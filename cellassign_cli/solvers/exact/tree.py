"""Branch and cut: the search that proves a plan optimal, or that there is none.

A node is a set of plans. Its linear programme (LP), in which each variable x puts one cell on one
switch, gives a lower bound on their costs. If that reaches the cutoff, which is just below the cost
of the best plan so far (the incumbent), the node is pruned. Otherwise it is split in two.
A node with few undecided x is instead searched whole, by a nested search with a smaller LP.

A node is dropped only on a bound that we have certified ourselves, when its limits cannot be kept,
or when its last plan has been scored. So if the LP solver is wrong, the search is longer, but what
it proves is true.
"""

import math
from collections.abc import Callable

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.exact.branching import Brancher
from cellassign_cli.solvers.exact.cuts.knapsack import fractional
from cellassign_cli.solvers.exact.cuts.selection import find_cuts
from cellassign_cli.solvers.exact.frontier import Frontier, Node
from cellassign_cli.solvers.exact.highs import LpResult, Simplex
from cellassign_cli.solvers.exact.incumbent import WIDEST_TOLERANCE, Incumbent
from cellassign_cli.solvers.exact.limits import Limits
from cellassign_cli.solvers.exact.programme import Programme, build
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control

# Cuts raise the bound at the root, but slow every later solve. They end after so many rounds, or
# once the last few rounds together have closed less than a share of the gap.
MOST_CUT_ROUNDS = 30
RECENT_ROUNDS = 3
LEAST_PROGRESS = 0.03
# A node gets a smaller LP of its own once less than this share of the x is undecided. That costs a
# build and new cuts, so below the root it takes a smaller share, and an LP that is not tiny.
REBUILD_SHARE_AT_ROOT = 0.5
REBUILD_SHARE = 0.3
LEAST_REBUILT_COLUMNS = 200
# HiGHS cannot be stopped while it sets up, which takes about this many times as long as our build.
# An LP with more columns than this is not started if the time limit would pass meanwhile.
SETUP_PER_BUILD = 8
SLOW_COLUMNS = 200_000
# Rounded solutions are repaired at nodes whose number has at most this many ones in binary. So
# that happens often at first, and then ever more seldom.
REPAIR_BITS = 2


class Search:
    """One proof. Its owner may set two hooks.

    `on_iterations` is told the simplex iterations so far after each solve, and may offer plans to
    the incumbent. `repair` is given some of the rounded LP solutions that break a limit.
    """

    def __init__(self, model: Model, control: Control) -> None:
        self.limits = Limits(model)
        self.control = control
        self.incumbent = Incumbent(self.limits)
        self.on_iterations: Callable[[int], None] | None = None
        self.repair: Callable[[Ints], Ints | None] | None = None
        self.nodes = 0  # solved so far
        self._iterations = 0
        self._has_no_time_to_set_up = False
        self._brancher = Brancher(self.limits, self._solve, self._must_stop)

    def explore(self, possible: Bools, bound: float) -> float:
        """Search the plans that `possible` (n, m) allows, of which none costs less than `bound`.

        Returns a bound on those that are left unsearched when the search must stop, or infinity if
        none are. Better plans go to the incumbent.
        """
        remaining = self.limits.propagate(possible)
        if remaining is None or bound >= self.incumbent.cutoff:
            return math.inf
        if (remaining.sum(axis=1) == 1).all():  # a single plan
            self.incumbent.offer(remaining.argmax(axis=1))
            return math.inf
        if self._must_stop():
            return bound
        programme = self._build(remaining)
        if self._must_stop():
            return max(bound, programme.offset)

        simplex = Simplex(programme, self.incumbent.plan, self._must_stop)
        root = Node(bound=bound, is_open=np.ones(programme.cell.size, dtype=bool))
        # A node holds a byte for each x, and its basis one for each column and row.
        frontier = Frontier(node_bytes=2 * programme.cost.size + programme.upper.size)
        children = self._branch(simplex, root, self._solve_with_cuts(simplex, root.is_open))
        while True:
            frontier.add(children, self.incumbent.cutoff)
            if not frontier or self._must_stop():
                return frontier.bound()
            node = frontier.take()
            is_basis_loaded = any(node is child for child in children)
            children = self._visit(simplex, node, is_basis_loaded)

    def _must_stop(self) -> bool:
        return self._has_no_time_to_set_up or bool(self.control.stop_reason())

    def _build(self, possible: Bools) -> Programme:
        """Build an LP, and stop the search if there is no time to hand it to HiGHS."""
        began = self.control.elapsed()
        programme = build(self.limits, possible, self.incumbent.cost)
        setup_seconds = SETUP_PER_BUILD * (self.control.elapsed() - began)
        is_large = programme.cost.size > SLOW_COLUMNS
        self._has_no_time_to_set_up = is_large and setup_seconds > self.control.remaining()
        return programme

    def _solve(self, simplex: Simplex, is_open: Bools, iterations: int | None = None) -> LpResult:
        lp = simplex.solve(is_open, self.incumbent.cutoff, iterations)
        self._iterations += lp.iterations
        if self.on_iterations:
            self.on_iterations(self._iterations)
        return lp

    def _solve_with_cuts(self, simplex: Simplex, is_open: Bools) -> LpResult:
        """Solve a root, adding rounds of cuts for as long as they pay."""
        first_cut_row = simplex.programme.upper.size
        lp = self._solve(simplex, is_open)
        bounds = [lp.certificate.bound]  # before the first round, and after each
        while len(bounds) <= MOST_CUT_ROUNDS and not self._must_stop():
            if self._can_improve(lp).mean() < REBUILD_SHARE_AT_ROOT:
                break  # a smaller LP will be built, and cuts are cheaper there
            if self._has_stalled(bounds, simplex.programme):
                break
            rows, upper = find_cuts(simplex.programme, simplex.point, self._must_stop)
            if not upper.size:
                break
            simplex.drop_slack_rows(first_cut_row)
            simplex.add_rows(rows, upper)
            latest = self._solve(simplex, is_open)
            was_cut_short = latest.certificate.bound < lp.certificate.bound and self._must_stop()
            if not was_cut_short:
                lp = latest
            bounds.append(lp.certificate.bound)
        simplex.prepare_to_branch()
        return lp

    def _has_stalled(self, bounds: list[float], programme: Programme) -> bool:
        """Whether the last rounds of cuts have closed too little of the gap."""
        if len(bounds) <= RECENT_ROUNDS:
            return False
        gap_without_incumbent = abs(bounds[-1]) + programme.cost.max()  # a stand-in for its cost
        gap = min(self.incumbent.cutoff - bounds[-1], gap_without_incumbent)
        return bounds[-1] - bounds[-1 - RECENT_ROUNDS] < LEAST_PROGRESS * gap

    def _can_improve(self, lp: LpResult) -> Bools:
        """For each x, whether a plan that uses it may still beat the incumbent."""
        return lp.certificate.bound + lp.certificate.reduced_cost < self.incumbent.cutoff

    def _visit(self, simplex: Simplex, node: Node, is_basis_loaded: bool) -> list[Node]:
        """Solve a node below the root, and return the nodes that take its place."""
        programme = simplex.programme
        if node.bound >= self.incumbent.cutoff:
            return []
        possible = self.limits.propagate(programme.possible_with(node.is_open))
        if possible is None:
            return []
        if not is_basis_loaded:  # it still is for a child of the node that was solved last
            simplex.restore(node.basis)
        node = node._replace(is_open=possible[programme.cell, programme.switch])
        lp = self._solve(simplex, node.is_open)
        if node.branch:
            bound = min(lp.certificate.bound, self.incumbent.cutoff)
            self._brancher.pseudo_costs.observe(node.branch, bound)
        return self._branch(simplex, node, lp)

    def _branch(self, simplex: Simplex, node: Node, lp: LpResult) -> list[Node]:
        """The nodes that take the place of one that has just been solved.

        That is none if its LP prunes it, and two if it is split. Otherwise it is the node itself
        with a new bound: if its rounded solution has lowered the cutoff, if the search must stop,
        or after a nested search. The frontier drops it if that bound reaches the cutoff. Nesting
        ends, as each nested LP is smaller or better scaled than the last.
        """
        programme = simplex.programme
        incumbent = self.incumbent
        self.nodes += 1
        bound = max(node.bound, lp.certificate.bound)
        if bound >= incumbent.cutoff:
            return []
        is_rounding_feasible = self._offer_rounded(programme, node, lp)
        is_open = node.is_open & self._can_improve(lp)  # this is reduced-cost fixing
        node = node._replace(bound=bound, is_open=is_open)
        if bound >= incumbent.cutoff or self._must_stop():
            return [node]

        has_a_choice = programme.open_count(is_open) > 1
        is_undecided = is_open & has_a_choice[programme.cell_rank]
        if _deserves_own_programme(programme, node, is_undecided, incumbent.cost):
            return [node._replace(bound=self.explore(programme.possible_with(is_open), bound))]

        candidates = fractional(np.where(is_undecided, lp.x, 0.0))
        if candidates.size == 0:
            candidates = self._candidate_if_integral(
                programme, lp.x, is_undecided, is_rounding_feasible
            )
            if bound >= incumbent.cost * (1 - WIDEST_TOLERANCE):
                incumbent.widen_tolerance()
        elif incumbent.plan is None:
            # Dive for a first plan. A single candidate is taken without strong branching.
            placed_load = lp.x * self.limits.load_share[programme.cell]
            candidates = candidates[[placed_load[candidates].argmax()]]
        return self._brancher.split(simplex, node, lp, candidates, incumbent.cutoff)

    def _offer_rounded(self, programme: Programme, node: Node, lp: LpResult) -> bool:
        """Round the LP's solution to a plan and offer that. Return whether it is feasible."""
        rounded = programme.nearest_plan(np.where(node.is_open, lp.x, -1))
        is_feasible = self.incumbent.offer(rounded)
        if not is_feasible and self.repair and self.nodes.bit_count() <= REPAIR_BITS:
            self.incumbent.offer(self.repair(rounded))
        return is_feasible

    def _candidate_if_integral(
        self, programme: Programme, x: Floats, is_undecided: Bools, is_feasible: bool
    ) -> np.ndarray:
        """The one x to branch on when none is fractional, and yet the node is not pruned.

        The LP solver's tolerances have then hidden a broken limit, or left the bound short. We take
        the cell with the most load in the first case, and with the most handoff in the second.
        """
        cell_weight = self.limits.handoff_weight if is_feasible else self.limits.load_share
        columns = np.flatnonzero(is_undecided)
        by_weight_then_x = np.lexsort((x[columns], cell_weight[programme.cell[columns]]))
        return columns[by_weight_then_x[-1:]]


def _deserves_own_programme(
    programme: Programme, node: Node, is_undecided: Bools, best_cost: float
) -> bool:
    """A new LP is smaller, has cuts that hold only for this node, and is scaled for what is left.

    With nothing undecided, `explore` builds none and just scores the one plan.
    """
    if not is_undecided.any() or programme.is_badly_scaled(is_undecided, best_cost):
        return True
    if node.branch is None:
        return bool(is_undecided.mean() < REBUILD_SHARE_AT_ROOT)
    return bool(is_undecided.mean() < REBUILD_SHARE and is_undecided.size > LEAST_REBUILT_COLUMNS)
