"""A search in up to four stages, for a running network or a bare list of cells.

Most runs need only the third.

Plans are ranked as by `scoring.rank`, and the first three stages take its parts in turn:

1. With `fewest_moves`, find the least number of moves, and make that the limit.
2. Find the least number of held cells that must move, and let no more do so.
3. Find the cheapest plan, with the user's algorithm.
4. Where handoffs are not known, let the map decide (`geography.py`).

Each search hands its plan to the next as the one to beat. A stage that has an obvious answer, such
as today's plan, takes no search.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import blind, held, moved, rank
from cellassign_cli.problem.strays import strays_to_mend
from cellassign_cli.solvers.checks.feasibility import moves_needed
from cellassign_cli.solvers.forms.changes import pinned, without_costs
from cellassign_cli.solvers.forms.network import Network, plan_cost
from cellassign_cli.solvers.forms.today import is_feasible, least_moving
from cellassign_cli.solvers.interface import Control, Outcome
from cellassign_cli.solvers.stages import geography
from cellassign_cli.solvers.stages.counting import MoveCount
from cellassign_cli.solvers.stages.searcher import Found, Searcher
from cellassign_cli.solvers.stages.settle import settle
from cellassign_cli.solvers.stages.undo import EQUAL_COST

# Shares of the time that is left.
COUNTING_SHARE = 0.4  # for stage 1 or 2; one that finds no plan in its share gets the rest
LATER_SHARE = 0.15  # kept back for each search that follows the main one
TRIAL_SHARE = 0.4  # for the search at each price of a held move

# The search for short borders gets this effort, times the share of the cells that have moved.
BORDER_EFFORT = 2.0
LEAST_BORDER_EFFORT = 0.03

COUNT_MARGIN = 1e-6  # a bound on a count must pass a whole number by this much to prove the next


class _Problem(NamedTuple):
    """What the stages so far have left of the user's problem."""

    network: Network  # for the next search; its `start` is the best plan so far
    relaxation: Network  # has all the best plans of the user's problem, and perhaps others
    is_exact: bool = True  # whether `network` has just the plans that rank best so far


def in_stages(instance: Instance, rules: Rules, searcher: Searcher, control: Control) -> Found:
    """The plan of all the stages together, with what is proved of it."""
    return _Stages(instance, rules, searcher, control).run()


class _Stages:
    """The things that all the stages of one run share. None of them changes."""

    def __init__(
        self, instance: Instance, rules: Rules, searcher: Searcher, control: Control
    ) -> None:
        self._instance = instance
        self._rules = rules
        self._searcher = searcher
        self._control = control
        self._owner = searcher.owner
        self._is_held = held(instance, rules)
        self._held = MoveCount(instance, self._owner, self._is_held)
        self._is_loose = geography.loose_cells(instance, searcher.network, self._owner)
        self._is_blind = blind(instance, rules)

    def run(self) -> Found:
        whole = self._with_strays_absorbed(self._searcher.network)
        problem = _Problem(whole, whole)
        fewest_moves_proved = False
        if self._rules.fewest_moves:
            moves = MoveCount(self._instance, self._owner, self._instance.current_index != NEW)
            fewest = self._fewest(moves, problem.network)
            if fewest.assignment is None:
                return Found(fewest)
            most = moves.total(fewest.assignment)
            least = max(fewest.lower_bound or 0.0, moves_needed(self._instance))
            fewest_moves_proved = least > most - 1 + COUNT_MARGIN
            limited = problem.network._replace(max_moves=float(most), start=fewest.assignment)
            problem = _Problem(limited, limited, is_exact=fewest_moves_proved)

        uncapped = problem.network
        has_choice_of_held = False
        if self._is_blind.any():
            fewest = self._fewest(self._held, uncapped)
            if fewest.assignment is None:
                return Found(fewest)
            plan = fewest.assignment
            # If only unavoidable moves are made, the caps lose no plan that moves as few.
            has_choice_of_held = self._held.total(plan) > self._held.unavoidable(uncapped)
            capped = self._held.capped(uncapped, plan)._replace(start=plan)
            # Which unmeasured cells of a redrawn area had best move, no search can prove.
            is_redrawn = self._is_blind & ~self._is_held & (self._instance.current_index >= 0)
            is_exact = problem.is_exact and not (has_choice_of_held or is_redrawn.any())
            problem = _Problem(capped, capped if is_exact else problem.relaxation, is_exact)

        outcome = self._cheapest(problem, has_choice_of_held)
        if outcome.assignment is None:
            return Found(outcome)
        plan = outcome.assignment
        if has_choice_of_held and self._instance.has_costs:
            plan = self._with_other_held_moves(uncapped, plan)
        plan = self._by_the_map(uncapped, plan, has_choice_of_held)
        # Where every plan costs 0, that proves nothing about the shapes that the map has chosen.
        is_shape_alone = not self._instance.has_costs and self._instance.located.any()
        if is_shape_alone and not self._rules.move_cost:
            problem = problem._replace(is_exact=False)
            outcome = _without_claims(outcome)
        return Found(
            replace(outcome, assignment=plan),
            relaxation=problem.relaxation,
            is_exact=problem.is_exact,
            fewest_moves_proved=fewest_moves_proved,
        )

    def _with_strays_absorbed(self, network: Network) -> Network:
        """The network with a `start` in which each stray to mend joins the area around it.

        That is what a planner expects, so another plan must be better to replace it.
        """
        if self._rules.mend is None:
            return network
        into = np.full(network.n, -1, dtype=np.int32)
        for stray in strays_to_mend(self._instance, self._rules.mend):
            assert stray.into is not None
            into[self._owner[stray.cells]] = stray.into
        plan = self._obvious(pinned(network, into >= 0, into))
        return network._replace(start=plan) if is_feasible(network, plan) else network

    def _obvious(self, network: Network) -> Ints:
        """Each cell where it is today if it may stay, and each loose one in the nearest area."""
        plan = least_moving(network)
        if self._is_loose.any():
            return least_moving(self._costing_distance(network, self._is_loose, plan))
        return plan

    def _is_all_held(self) -> bool:
        return bool(self._is_held.sum() == len(self._instance.current))

    def _fewest(self, count: MoveCount, network: Network) -> Outcome:
        """A feasible plan with few of these moves, and a bound on their number."""
        unavoidable = count.unavoidable(network)
        for plan in (self._obvious(network), network.start):
            if plan.size and count.total(plan) == unavoidable and is_feasible(network, plan):
                return Outcome(plan, 0, "optimal", lower_bound=unavoidable)
        if self._rules.fewest_moves and count is self._held and self._is_all_held():
            return Outcome(network.start, 0, "complete")  # stage 1 has counted the very same moves

        counting = count.priced(without_costs(network), 1.0)
        outcome = self._searcher.run_on_moves(counting, self._share_of_time(COUNTING_SHARE))
        fewest = settle(counting, outcome.assignment)
        if fewest is None and outcome.stop_reason == "time_limit":
            outcome = self._searcher.run_on_moves(counting, self._share_of_time(1.0))
            fewest = settle(counting, outcome.assignment)
        return replace(outcome, assignment=fewest)

    def _cheapest(self, problem: _Problem, has_choice_of_held: bool) -> Outcome:
        """The main search. What it proves of a narrower problem is dropped."""
        network = problem.network
        control = self._control
        redraws = network.start.size > 0 and self._has_borders_to_draw(network.start)
        later_searches = has_choice_of_held + redraws + bool(self._is_loose.any())
        if control.time_limit:
            reserved = later_searches * LATER_SHARE * max(control.remaining(), 0.0)
            control = replace(control, time_limit=control.time_limit - reserved)
        outcome = self._searcher.run(network, control)
        outcome = replace(outcome, assignment=settle(network, outcome.assignment))
        if problem.is_exact:
            return outcome
        bound = outcome.lower_bound if network is problem.relaxation else None
        return replace(_without_claims(outcome), lower_bound=bound)

    def _with_other_held_moves(self, network: Network, plan: Ints) -> Ints:
        """A cheaper plan, if there is one in which as many other held cells move.

        Held moves get a price. A modest one suits a heuristic, but may buy more moves. One above
        the plan's whole cost cannot.
        """
        whole_cost = plan_cost(network, plan)
        if not whole_cost:
            return plan
        modest = _heaviest_cell(network, self._held.members > 0)
        for price in (modest, 2 * whole_cost) if 0 < modest < whole_cost else (2 * whole_cost,):
            priced = self._held.priced(network, price)._replace(start=plan)
            outcome = self._searcher.run(priced, self._share_of_time(TRIAL_SHARE))
            found = settle(priced, outcome.assignment)
            if found is not None and self._held.total(found) <= self._held.total(plan):
                return found
        return plan

    def _by_the_map(self, network: Network, plan: Ints, has_choice_of_held: bool) -> Ints:
        """A plan that ranks no worse, with short borders, and loose cells in the area around."""
        if not self._has_borders_to_draw(plan):
            return self._placed(network, plan, self._is_loose, share=1.0)
        if self._instance.current:
            plan = self._placed(network, plan, self._is_loose, share=LATER_SHARE)
        is_new = np.bincount(self._owner, self._instance.current_index != NEW) == 0
        is_loose = self._is_loose & is_new & bool(self._instance.current)
        share = 1 - LATER_SHARE * is_loose.any()
        plan = self._with_short_borders(network, plan, has_choice_of_held, share)
        return self._placed(network, plan, is_loose, share=1.0)

    def _with_short_borders(
        self, network: Network, plan: Ints, has_choice_of_held: bool, share: float
    ) -> Ints:
        borders = geography.costing_borders(self._instance, network, self._owner)
        if borders is None or self._instance.has_cabling:
            return plan
        is_blind = np.bincount(self._owner, self._is_blind) > 0
        is_free = (is_blind & geography.unattached(network, plan)) | self._is_loose
        if has_choice_of_held:
            borders = self._held.priced(borders, _heaviest_cell(borders, is_free))
        else:
            borders = self._held.capped(borders, plan)
        borders = pinned(borders, ~is_free, plan)._replace(start=plan)
        effort = float(
            np.clip(BORDER_EFFORT * self._is_drawn(plan).mean(), LEAST_BORDER_EFFORT, 1.0)
        )
        outcome = self._searcher.run_hybrid(borders, self._share_of_time(share), effort)
        found = settle(borders, outcome.assignment)
        if found is None or plan_cost(borders, found) >= plan_cost(borders, plan):
            return plan
        return found if self._is_no_worse(found, plan) else plan

    def _placed(self, network: Network, plan: Ints, is_loose: Bools, share: float) -> Ints:
        if not is_loose.any():
            return plan
        priced = self._costing_distance(network, is_loose, plan)._replace(start=plan)
        nearest = least_moving(priced)
        if is_feasible(priced, nearest) and geography.are_nearest(priced, nearest, is_loose):
            return nearest
        outcome = self._searcher.run_hybrid(priced, self._share_of_time(share))
        placed = settle(priced, outcome.assignment)
        return plan if placed is None else placed

    def _costing_distance(self, network: Network, is_loose: Bools, plan: Ints) -> Network:
        return geography.costing_distance(self._instance, network, self._owner, is_loose, plan)

    def _has_borders_to_draw(self, plan: Ints) -> bool:
        return bool(self._is_drawn(plan).any())

    def _is_drawn(self, plan: Ints) -> Bools:
        """The instance's blind cells that a plan moves, or all of them if it is the first plan."""
        if not self._instance.current:
            return self._is_blind
        return self._is_blind & moved(self._instance, plan[self._owner])

    def _is_no_worse(self, plan: Ints, other: Ints) -> bool:
        own, others = (rank(self._instance, p[self._owner], self._rules) for p in (plan, other))
        return own <= others._replace(objective=others.objective * (1 + EQUAL_COST))

    def _share_of_time(self, share: float) -> Control:
        """The control of a search whose costs are not the user's, and so stay out of the trace."""
        control = self._control
        seconds = share * control.remaining() if control.time_limit else None
        return replace(control.silent(seconds), jobs=control.jobs)


def _without_claims(outcome: Outcome) -> Outcome:
    is_claim = outcome.stop_reason in ("optimal", "infeasible") and outcome.assignment is not None
    reason = "complete" if is_claim else outcome.stop_reason
    return replace(outcome, stop_reason=reason, lower_bound=None)


def _heaviest_cell(network: Network, among: Bools) -> float:
    """The most that the move of one of these cells can save in handoffs."""
    graph = network.graph
    cell_of_edge = np.arange(network.n).repeat(np.diff(graph.start))
    return float(np.bincount(cell_of_edge, graph.weight, network.n)[among].max(initial=0.0))
