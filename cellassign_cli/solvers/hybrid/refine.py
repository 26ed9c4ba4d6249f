"""Refine: anneal a plan at one level, with overload allowed at a price."""

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.state import BEST, State, new_state
from cellassign_cli.solvers.hybrid.sweeps import CLOSING_SWEEPS, Schedule, run_sweeps
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState
from cellassign_cli.solvers.level import Level

JOB_WORK, SETUP_WORK, CELL_WORK = 40_000, 15_000, 20  # of a job, a level and a cell, besides sweeps
FINAL_HEAT, STUCK = 0.02, 100.0  # times the small and the large cost scale
# For the mean cell's load, and for its move. The first load price is times the temperature, as a
# cheap overload lets hot regions run together; the others are times the cost scale.
FIRST_PRICE, LEAST_PRICE = (4.0, 0.4), (0.02, 0.002)
NEGLIGIBLE = 1e-6  # of the typical stake


class Refiner:
    """Anneals the levels of one job, and counts the work."""

    def __init__(self, params: Params, control: Control, random: RandomState) -> None:
        self.params, self.control, self.random, self.work = params, control, random, JOB_WORK

    def refine(self, level: Level, start: Ints, heat: float, sweeps: int, **rules: bool) -> Ints:
        """The best plan seen within all limits, or else the last.

        It cools from `heat` times the level's cost scale. `rules` are fields of `Schedule`.
        """
        state = new_state(level, start)
        large, small, least_price = _scales(level, state, heat)
        rules = {"ejects": self.params.ejection, "whole": level.wholeness.quota.size > 0} | rules
        scales = heat * large, min(FINAL_HEAT * small, heat * large), STUCK * large
        schedule, sweep = Schedule(sweeps, *scales, least_price, **rules), 0
        self.work += SETUP_WORK + CELL_WORK * start.size + 2 * level.graph.weight.size
        while sweep < sweeps + CLOSING_SWEEPS:
            sweep = max(sweep, sweeps) if self.control.stop_reason() else sweep
            sweep, work = run_sweeps(level, state, schedule, sweep, self.random)
            self.work += work
        return state.best if state.costs[BEST] < np.inf else state.plan


@jit
def _scales(level: Level, state: State, heat: float) -> tuple[float, float, Floats]:
    """A large and a small typical stake, and the least prices. It also sets the first prices.

    The two stakes are close unless costs are heavy-tailed; then the search must cool further.
    """
    (n, d), total, squares, logs, count, real = level.use.shape, 0.0, 0.0, 0.0, 0, 0
    for cell, stake in enumerate(state.stake[0]):
        total, squares, real = total + stake, squares + stake**2, real + level.real[cell]
    large = squares / total if squares else 1.0
    for stake in state.stake[0]:
        if stake > NEGLIGIBLE * large:
            logs, count = logs + np.log(stake / large), count + 1
    small, least = large * np.exp(logs / max(count, 1)), np.zeros(state.price.size)
    for column in range(d):
        load = level.use[:, column].sum()
        for limit in range(column, least.size - 1, d):
            state.price[limit] = FIRST_PRICE[0] * heat * large * (n / load if load else 1.0)
            least[limit] = LEAST_PRICE[0] * small * (n / load if load else 1.0)
    per_move = n / real if real > n else 1.0
    state.price[-1], least[-1] = (
        FIRST_PRICE[1] * large * per_move,
        LEAST_PRICE[1] * small * per_move,
    )
    return large, small, least
