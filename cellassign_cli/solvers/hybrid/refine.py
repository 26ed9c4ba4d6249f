"""Refine: anneal a plan at one level, with overload allowed at a price."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.state import BEST, SPREAD, State, new_state
from cellassign_cli.solvers.hybrid.sweeps import CLOSING_SWEEPS, Schedule, run_sweeps
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import jit
from cellassign_cli.solvers.kernels.random import RandomState

JOB_WORK, SETUP_WORK, CELL_WORK = 40_000, 15_000, 20  # of a job, a level and a cell, besides sweeps
FINAL_HEAT, STUCK = 0.02, 100.0  # times the small and the large cost scale
# For the mean cell's load, and for its move. The first load price is times the temperature, as a
# cheap overload lets hot regions run together; the others are times the cost scale.
FIRST_PRICE, LEAST_PRICE = (4.0, 0.4), (0.02, 0.002)
MOST_PRICE, SLIGHT = 20.0, 2.5  # unless the excess is at most so many mean cells
GLUE = 0.2  # of the mean weight
NEGLIGIBLE = 1e-6  # of the typical stake


class Pass(NamedTuple):
    """One run of the annealer. It cools from `heat` times the level's cost scale."""

    heat: float
    sweeps: int
    roam: bool = False  # whether the best plan is forgotten half-way, so that the start cannot win


class Refiner:
    """Anneals the levels of one job, and counts the work."""

    def __init__(self, params: Params, control: Control, random: RandomState) -> None:
        self.params, self.control, self.random, self.work = params, control, random, JOB_WORK

    def refine(self, level: Level, start: Ints, how: Pass, last: bool, loose: bool = False) -> Ints:
        """The best plan seen within all limits, or else the one that the walk ends on.

        A level that is not the `last` may leave overload to finer ones. A `loose` one may break
        pieces; it only has cells that touch tied a little closer.
        """
        (heat, sweeps, roam), graph, sweep = how, level.graph, 0
        if loose and graph.weight.size:
            glued = graph.weight + GLUE * graph.weight.mean() * graph.touch
            level = level._replace(graph=graph._replace(weight=glued))
        state, whole = new_state(level, start), level.wholeness.quota.size > 0 and not loose
        large, small, prices = _scales(level, state, heat, SLIGHT * last)
        scales = heat * large, min(FINAL_HEAT * small, heat * large), STUCK * large
        schedule = Schedule(sweeps, *scales, prices, self.params.ejection, whole, roam)
        self.work += SETUP_WORK + CELL_WORK * start.size + 2 * level.graph.weight.size
        while sweep < sweeps + CLOSING_SWEEPS:
            sweep = max(sweep, sweeps) if self.control.stop_reason() else sweep
            sweep, work = run_sweeps(level, state, schedule, sweep, self.random)
            self.work += work
        return state.best if state.costs[BEST] < np.inf else state.plan


@jit
def _scales(level: Level, state: State, heat: float, slight: float) -> tuple[float, float, Floats]:
    """A large and a small typical stake, and `Schedule.prices`. It also sets the first prices.

    The two stakes are close unless costs are heavy-tailed; then the search must cool further.
    """
    (n, d), total, squares, logs, count, real = level.use.shape, 0.0, 0.0, 0.0, 0, 0
    for cell, stake in enumerate(state.stake[0]):
        total, squares, real = total + stake, squares + stake**2, real + level.real[cell]
    large = squares / total if squares else 1.0
    for stake in state.stake[0]:
        if stake > NEGLIGIBLE * large:
            logs, count = logs + np.log(stake / large), count + 1
    small, prices = large * np.exp(logs / max(count, 1)), np.zeros((state.price.size, 3))
    for column in range(d + 1):
        on_moves = int(column == d)
        unit = (max(real, n) if on_moves else level.use[:, column].sum()) / max(n, 1) or 1.0
        for limit in range(len(prices) - 1 if on_moves else column, len(prices) - 1 + on_moves, d):
            state.price[limit] = FIRST_PRICE[on_moves] * (1.0 if on_moves else heat) * large / unit
            prices[limit, 0], prices[limit, 2] = LEAST_PRICE[on_moves] * small / unit, slight * unit
            prices[limit, 1] = MOST_PRICE * (large + state.costs[SPREAD]) / unit
    return large, small, prices
