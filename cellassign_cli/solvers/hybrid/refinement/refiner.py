"""Anneal a plan on one level, in steps between which the run can be stopped."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.refinement.moves import MoveRules
from cellassign_cli.solvers.hybrid.refinement.state import new_state
from cellassign_cli.solvers.hybrid.refinement.sweeps import CLOSING_SWEEPS, Schedule, run_sweeps
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.random import RandomState

# The work that is counted besides the sweeps, in the units of `budget.py`.
JOB_WORK = 40_000
LEVEL_WORK = 15_000
CELL_WORK = 20
EDGE_WORK = 2

# The last temperature, over the small cost scale. Lower ends nearer a local optimum, but leaves
# fewer sweeps for the temperatures at which borders move.
FINAL_HEAT = 0.02
# The relief from which a cell is shaken, over the large cost scale. See `sweeps.SHAKE`.
SHAKING_RELIEF = 100.0
# Up to this many cells, the exact test of contiguity takes about as long as the local one.
MOST_TESTED_EXACTLY = 16


class Cooling(NamedTuple):
    """One run of the annealer."""

    heat: float  # the first temperature, over the level's large cost scale
    sweeps: int
    forgets_start: bool = False  # see `Schedule`


class Refiner:
    """Anneals the levels of one job with that job's random numbers, and counts the work."""

    def __init__(self, params: Params, control: Control, random: RandomState) -> None:
        self.params = params
        self.control = control
        self.random = random
        self.work = JOB_WORK

    def refine(self, level: Level, start: Ints, cooling: Cooling, is_finest: bool) -> Ints:
        """The cheapest plan seen that keeps all limits, or else the one that the walk ends on.

        With `cooling.forgets_start`, only the second half of the walk counts.
        If the level has the rule of contiguity, every move keeps it.
        """
        is_contiguous = level.contiguity.applies
        rules = MoveRules(
            is_alone=_alone_in_their_part(level),
            ejects=self.params.ejection,
            tests_locally=is_contiguous and level.n > MOST_TESTED_EXACTLY,
            tests_exactly=is_contiguous and level.n <= MOST_TESTED_EXACTLY,
        )
        return self._anneal(level, start, cooling, is_finest, rules)

    def refine_relaxed(
        self, level: Level, start: Ints, cooling: Cooling, contact_bonus: float
    ) -> Ints:
        """`refine` a level without its rule of contiguity, so the plan may have islands.

        Cells that touch are tied closer, by `contact_bonus` times the mean weight.
        """
        graph = level.graph
        if graph.weight.size:
            bonus = np.where(graph.touch, contact_bonus * graph.weight.mean(), 0.0)
            level = level._replace(graph=graph._replace(weight=graph.weight + bonus))
        rules = MoveRules(is_alone=np.zeros(level.n, dtype=bool), ejects=self.params.ejection)
        return self._anneal(level, start, cooling, False, rules)

    def _anneal(
        self, level: Level, start: Ints, cooling: Cooling, is_finest: bool, rules: MoveRules
    ) -> Ints:
        state = new_state(level, start, cooling.heat, is_finest)
        self.work += LEVEL_WORK + CELL_WORK * level.n + EDGE_WORK * level.graph.weight.size
        hot = cooling.heat * state.scales.large
        schedule = Schedule(
            sweeps=cooling.sweeps,
            hot=hot,
            cold=min(FINAL_HEAT * state.scales.small, hot),
            shaking_relief=SHAKING_RELIEF * state.scales.large,
            forgets_start=cooling.forgets_start,
            rules=rules,
        )
        sweep = 0
        while sweep < cooling.sweeps + CLOSING_SWEEPS:
            if self.control.stop_reason():
                sweep = max(sweep, cooling.sweeps)  # skip the cooling, but still end overloads
            sweep, work = run_sweeps(level, state, schedule, sweep, self.random)
            self.work += work
        found_feasible = state.incumbent.cost[0] < np.inf
        return state.incumbent.plan if found_feasible else state.plan


def _alone_in_their_part(level: Level) -> Bools:
    """The cells that contiguity does not bind, as no other cell lies in their part."""
    part = level.contiguity.part
    if not part.any():
        return np.zeros(level.n, dtype=bool)
    _, place, cells_in_part = np.unique(part, return_inverse=True, return_counts=True)
    return cells_in_part[place] == 1
