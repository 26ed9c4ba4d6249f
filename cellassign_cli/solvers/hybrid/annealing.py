"""One run of the annealer, in native steps short enough to stop between."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.scales import cost_scales
from cellassign_cli.solvers.hybrid.state import new_state
from cellassign_cli.solvers.hybrid.sweeps import NOISE_SIZE, Schedule, run_sweeps
from cellassign_cli.solvers.kernels.random import random_state
from cellassign_cli.solvers.model import UNLIMITED, Model

STEP_VISITS = 100_000
SETUP_VISITS = 3_000  # what starting a run costs, so that a counted budget ends on tiny models
CLOSING_STEPS, CLOSING_SWEEPS = 40, 3
FINAL_HEAT = 0.02
OVERLOAD, LIMITED_OVERLOAD = (0.2, 0.03), (0.5, 0.2)
PRICE_STEP = 0.1
# Times the cost scale: for the mean cell's volume, and for a move.
FIRST_PRICE, LEAST_PRICE = (1.0, 0.4), (0.02, 0.002)
_NOISE = -np.log((np.random.default_rng(0).permutation(NOISE_SIZE) + 0.5) / NOISE_SIZE)


class Annealed(NamedTuple):
    """The best feasible plan of a run or, if there was none, where it ended."""

    assignment: Ints
    feasible: bool


def anneal(
    model: Model, start: Ints, heat: float, budget: Budget, ejections: int, rng: np.random.Generator
) -> Annealed:
    """Cool from `heat` times the model's cost scale, over the whole budget."""
    large, small, stake = cost_scales(model)
    per_volume = 1 / (model.volume.mean() or 1.0)
    schedule = Schedule(
        temperature=(heat * large, FINAL_HEAT * small),
        overload=OVERLOAD if model.max_moves == UNLIMITED else LIMITED_OVERLOAD,
        least_price=(LEAST_PRICE[0] * small * per_volume, LEAST_PRICE[1] * small),
        price_step=PRICE_STEP,
        hottest=stake,
        ejections=ejections,
    )
    price = large * np.append(np.full(model.m, per_volume * FIRST_PRICE[0]), FIRST_PRICE[1])
    state, random = new_state(model, start, price), random_state(rng)
    best = np.inf
    while (progress := budget.progress()) < 1:
        visits = min(STEP_VISITS, budget.left())
        sweeps = max(1, int(np.ceil(visits / model.n)))
        span = (progress, min(1.0, progress + sweeps * model.n / budget.visits))
        best = run_sweeps(model, state, schedule, span, sweeps, best, _NOISE, random)
        budget.spend(sweeps * model.n)
    closing = schedule._replace(overload=(1e-9, 1e-9), price_step=0.2)  # prices only rise
    for _ in range(CLOSING_STEPS):
        best = run_sweeps(model, state, closing, (1.0, 1.0), CLOSING_SWEEPS, best, _NOISE, random)
        if state.excess.max() <= 0 or (best < np.inf and budget.control.stop_reason()):
            break
    budget.spend(SETUP_VISITS)
    return Annealed(state.best, True) if best < np.inf else Annealed(state.assignment, False)
