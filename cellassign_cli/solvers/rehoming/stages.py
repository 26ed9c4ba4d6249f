"""The re-homing of a running network: up to four searches, of which most runs need only the third.

1. With `fewest_moves`, find the least number of moves, and make that the limit.
2. Find where the unmeasured cells must be, and pin them there (`holding.py`).
3. Find the cheapest plan, with the user's algorithm.
4. Put the new cells that have no handoffs on the areas around them (`placing.py`).

Each search hands its plan to the next as the one to beat. A stage that has an obvious answer, such
as today's plan, takes no search.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.strays import strays_to_mend
from cellassign_cli.solvers.forms.changes import pinned, without_costs
from cellassign_cli.solvers.forms.network import Network, chosen
from cellassign_cli.solvers.interface import Control, Outcome
from cellassign_cli.solvers.rehoming.holding import costing_held_moves, held_cells
from cellassign_cli.solvers.rehoming.mending import without_strays
from cellassign_cli.solvers.rehoming.placing import costing_distance, loose_cells
from cellassign_cli.solvers.rehoming.settle import settle
from cellassign_cli.solvers.rehoming.today import is_feasible, least_moving
from cellassign_cli.solvers.searcher import Searcher

# The shares of the time that is left. A first stage that finds no plan in its share gets the rest.
FIRST_STAGE_SHARE = 0.4
SHARE_BEFORE_PLACING = 0.85

Search = Callable[[Network, Control], Outcome]


class Rehoming:
    """One run. `network` gathers the rules that the stages add, for a bound to be worked out."""

    def __init__(
        self, instance: Instance, rules: Rules, searcher: Searcher, control: Control
    ) -> None:
        self._instance = instance
        self._rules = rules
        self._searcher = searcher
        self._control = control
        self._owner = searcher.owner
        self._mended = [] if rules.mend is None else strays_to_mend(instance, rules.mend)
        self.network = without_strays(instance, self._mended, searcher.network, self._owner)
        self._is_loose = loose_cells(instance, self.network, self._owner)
        # Why the first stage that proved nothing has stopped. Later ones then prove nothing either.
        self._unproved_reason: str | None = None

    def run(self) -> Outcome:
        """The outcome of all the stages together."""
        if self._rules.fewest_moves:
            fewest = self._find_fewest_moves()
            if fewest.assignment is None:
                return fewest
            moves = chosen(self.network, fewest.assignment).moves.sum()
            self.network = self.network._replace(max_moves=float(moves), start=fewest.assignment)
            if fewest.stop_reason != "optimal":
                self._unproved_reason = fewest.stop_reason

        network = self.network
        is_held = self._held_cells()
        if is_held.any():
            holding = self._find_held_places(is_held)
            if holding.assignment is None:
                return holding
            network = pinned(network, is_held, holding.assignment)
            network = network._replace(start=holding.assignment)
            if holding.stop_reason == "optimal":
                self.network = network
            elif not self._is_costless():
                self._unproved_reason = holding.stop_reason

        outcome = self._find_cheapest(network)
        if outcome.assignment is not None and self._is_loose.any():
            outcome = replace(outcome, assignment=self._place_loose(network, outcome.assignment))
        return outcome

    def _find_fewest_moves(self) -> Outcome:
        counting_moves = without_costs(self.network)._replace(move_cost=1.0)
        return self._first_stage(counting_moves, self._searcher.run_on_moves)

    def _held_cells(self) -> Bools:
        """Where no plan costs anything, no move gains anything, so all cells are held."""
        should_stay = self._instance.unmeasured & (not self._rules.move_unmeasured)
        if self._is_costless():
            should_stay = np.ones(self._instance.n, dtype=bool)
        return held_cells(self.network, self._owner, should_stay)

    def _is_costless(self) -> bool:
        instance = self._instance
        return not (instance.handoffs.nnz or instance.has_cabling or self._rules.move_cost)

    def _find_held_places(self, is_held: Bools) -> Outcome:
        today = least_moving(self.network)
        if is_feasible(self.network, today) and not chosen(self.network, today).moves.any():
            return Outcome(today, 0, "optimal")
        priced = costing_held_moves(
            self._instance, self.network, self._owner, is_held, self._mended
        )
        outcome = self._first_stage(priced, self._searcher.run_hybrid)
        if outcome.assignment is None and not self._searcher.is_hybrid:
            # The user's algorithm may find a plan where `hybrid` does not, or prove there is none.
            outcome = self._searcher.run(self.network, self._share_of_time(1.0))
            if outcome.assignment is not None:
                priced = priced._replace(start=outcome.assignment)
                outcome = self._first_stage(priced, self._searcher.run_hybrid)
        return outcome

    def _first_stage(self, network: Network, search: Search) -> Outcome:
        """A search whose costs favour staying, so the least moving plan is best if feasible."""
        obvious = least_moving(network)
        if self._is_loose.any():
            obvious = least_moving(self._costing_distance(network, obvious))
        if is_feasible(network, obvious):
            return Outcome(obvious, 0, "optimal")
        outcome = search(network, self._share_of_time(FIRST_STAGE_SHARE))
        plan = settle(network, outcome.assignment)
        if plan is None and outcome.stop_reason == "time_limit":
            outcome = search(network, self._share_of_time(1.0))
            plan = settle(network, outcome.assignment)
        return replace(outcome, assignment=plan, lower_bound=None)

    def _find_cheapest(self, network: Network) -> Outcome:
        control = self._control
        if self._is_loose.any() and control.time_limit:
            reserved = (1 - SHARE_BEFORE_PLACING) * max(control.remaining(), 0.0)
            control = replace(control, time_limit=control.time_limit - reserved)
        outcome = self._searcher.run(network, control)
        outcome = replace(outcome, assignment=settle(network, outcome.assignment))
        if self._unproved_reason is None:
            return outcome
        reason = self._unproved_reason if outcome.stop_reason == "optimal" else outcome.stop_reason
        return replace(outcome, stop_reason=reason, lower_bound=None)

    def _place_loose(self, network: Network, plan: Ints) -> Ints:
        priced = self._costing_distance(network, plan)._replace(start=plan)
        nearest = least_moving(priced)
        if is_feasible(priced, nearest) and _are_cheapest(priced, nearest, self._is_loose):
            return nearest
        outcome = self._searcher.run_hybrid(priced, self._share_of_time(1.0))
        placed = settle(priced, outcome.assignment)
        return plan if placed is None else placed

    def _costing_distance(self, network: Network, plan: Ints) -> Network:
        return costing_distance(self._instance, network, self._owner, self._is_loose, plan)

    def _share_of_time(self, share: float) -> Control:
        """The control of a search whose costs are not the user's, and so stay out of the trace."""
        control = self._control
        seconds = share * control.remaining() if control.time_limit else None
        return replace(control.silent(seconds), jobs=control.jobs)


def _are_cheapest(network: Network, plan: Ints, cells: Bools) -> bool:
    """Whether each of the marked cells is on the cheapest switch that is listed for it."""
    listed = network.cabling.listed
    least = listed.otherwise.copy() if listed.otherwise.size else np.zeros(network.n)
    cell_of_entry = np.arange(listed.otherwise.size).repeat(np.diff(listed.switches.start))
    np.minimum.at(least, cell_of_entry, listed.cost)
    return bool((chosen(network, plan).cost <= least)[cells].all())
