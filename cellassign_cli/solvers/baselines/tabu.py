"""`ts`: tabu search with intensification and diversification (after Pierre and Houéto)."""

import math

import numpy as np
from pydantic import Field

from cellassign_cli.solvers.baselines.starts import STARTS, diversify
from cellassign_cli.solvers.baselines.tabu_walk import Found, WalkParams, estimate_search, search
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.greedy import greedy_plan


class TabuParams(WalkParams):
    """What `ts` takes."""

    patience: float = Field(
        5.0, gt=0, le=1e6, description="moves per cell without a record that end a round"
    )
    rounds: int = Field(50, ge=1, description="searches, the first included")
    elite: int = Field(3, ge=1, le=100, description="best plans kept to search from again")
    restart_every: int = Field(2, ge=1, description="one round in this many diversifies")
    restart_share: float = Field(
        0.6, gt=0, le=1, description="share of cells that a restart puts on a seldom used switch"
    )


def run(model: Model, params: TabuParams, control: Control, rng: np.random.Generator) -> Outcome:
    """Search in rounds, each from an elite plan or from pairs that earlier rounds seldom used."""
    elite: list[Found] = []  # cheapest first
    used = np.zeros((model.n, model.m), np.int32)  # the rounds that ended with each pair
    start = STARTS[params.start](model, rng)
    for done in range(1, params.rounds + 1):
        found = search(model, start, params.patience, params, control, rng)
        if found:
            used[np.arange(model.n), found.assignment] += 1
            if all(found.cost != plan.cost for plan in elite):
                elite = sorted([*elite, found], key=lambda plan: plan.cost)[: params.elite]
        cost = found.cost if found else math.inf
        control.record(done, cost, best=elite[0].cost if elite else math.inf)
        if control.stop_reason():
            break
        if elite:
            start = elite[rng.integers(len(elite))].assignment
        if done % params.restart_every == 0:
            start = diversify(model, start, used, params.restart_share, rng)
    plan = elite[0].assignment if elite else greedy_plan(model, control, rng)
    return Outcome(plan, done, control.stop_reason() or "complete")


def estimate(model: Model, params: TabuParams) -> float:
    """Seconds: one search for each round."""
    return params.rounds * estimate_search(model, params.patience)


ALGORITHM = Algorithm("tabu search", TabuParams, run, estimate)
