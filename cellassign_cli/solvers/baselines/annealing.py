"""`sa`: simulated annealing among feasible plans (after Demirkol and others)."""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.baselines.starts import random_switches
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.greedy import greedy_plan
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import (
    Layout,
    copy_into,
    fill_loads,
    fits,
    layout_of,
    move,
    move_delta,
    swap_delta,
    swap_fits,
    total_cost,
)
from cellassign_cli.solvers.kernels.random import RandomState, below, random_state, uniform
from cellassign_cli.solvers.kernels.repair import THOROUGH, repair

NOBODY = -1
SAMPLES = 2_000  # proposals that the first temperature is fitted to
EDGES_PER_CALL = 1_000_000
HOPELESS = 20  # a rise of this many temperatures is refused without a draw


class AnnealingParams(Settings):
    """What `sa` takes."""

    acceptance: float = Field(
        0.03, gt=0, lt=1, description="chance of accepting the median rise in cost at the start"
    )
    cooling: float = Field(0.97, gt=0, lt=1, description="factor on the temperature at each stage")
    stages: int = Field(100, ge=1, le=1_000_000, description="number of temperatures")
    trials: int = Field(180, ge=1, le=1_000_000_000, description="proposals per cell and stage")
    start: Literal["greedy", "random"] = Field("greedy", description="the first plan")
    moves: Literal["mixed", "single"] = Field(
        "mixed", description="with swaps and a lean to neighbours' switches, or blind single moves"
    )


class Chain(NamedTuple):
    """The current plan with each switch's cells listed, and the best plan so far."""

    layout: Layout
    members: Ints  # (m, n) the first `filled` of a row are on that switch
    filled: Ints  # (m,)
    slot: Ints  # (n,) where a cell is in its row
    best: Ints  # (n,)
    state: RandomState
    mixed: bool = True


def run(
    model: Model, params: AnnealingParams, control: Control, rng: np.random.Generator
) -> Outcome:
    """Cool geometrically. Under a time limit each stage keeps to its share, so the end is cold."""
    if params.start == "random":
        start = repair(model, random_switches(model, rng), control, rng, THOROUGH)
    else:
        start = greedy_plan(model, control, rng)
    if start is None:
        return Outcome(None, 0, control.stop_reason() or "no_start")
    chain, reason = chain_from(model, start, rng)._replace(mixed=params.moves == "mixed"), "frozen"
    temperature = first_temperature(model, chain, params.acceptance)
    trials, stride = params.trials * model.n, max(1, EDGES_PER_CALL * model.n // _size(model))
    share = control.remaining() / params.stages
    for stage in range(params.stages):
        for done in range(0, trials, stride):
            if control.stop_reason() or control.remaining() < share * (params.stages - stage - 1):
                reason = "time_limit"
                break
            anneal(model, chain, temperature, min(stride, trials - done))
        costs = (total_cost(model, plan) for plan in (chain.layout.assignment, chain.best))
        control.record(stage + 1, *costs)
        if control.stop_reason():
            break
        temperature *= params.cooling
    return Outcome(chain.best, stage + 1, control.stop_reason() or reason)


def _size(model: Model) -> int:
    return model.n + model.weight.size


def chain_from(model: Model, plan: Ints, rng: np.random.Generator) -> Chain:
    """A chain that starts at a feasible plan."""
    members, slot = np.zeros((model.m, model.n), np.int32), np.zeros(model.n, np.int32)
    for switch in range(model.m):
        cells = np.flatnonzero(plan == switch)
        members[switch, : cells.size], slot[cells] = cells, np.arange(cells.size)
    filled = np.bincount(plan, minlength=model.m).astype(np.int32)
    return Chain(layout_of(model, plan), members, filled, slot, plan.copy(), random_state(rng))


def first_temperature(model: Model, chain: Chain, acceptance: float) -> float:
    """The temperature at which the median rise among sampled proposals has this chance."""
    deltas = np.empty(SAMPLES)
    _sample(model, chain, deltas)
    rises = deltas[(deltas > 0) & (deltas < np.inf)]
    return float(np.median(rises)) / -math.log(acceptance) if rises.size else 0.0


@kernel
def _sample(model: Model, chain: Chain, deltas: Floats) -> None:
    for trial in range(deltas.size):
        deltas[trial] = _propose(model, chain)[0]


@kernel
def anneal(model: Model, chain: Chain, temperature: float, trials: int) -> None:
    """Judge `trials` proposals by the Metropolis rule."""
    plan = chain.layout.assignment
    fill_loads(model, plan, chain.layout.load)  # millions of moves let running sums drift
    above_best = total_cost(model, plan) - total_cost(model, chain.best)
    for _ in range(trials):
        delta, cell, switch, other = _propose(model, chain)
        if delta > 0:
            if delta >= HOPELESS * temperature:
                continue
            if uniform(chain.state) >= math.exp(-delta / temperature):
                continue
            if above_best < 0:  # a record is saved only as the chain climbs away from it
                copy_into(chain.best, plan)
                above_best = 0.0
        if other != NOBODY:
            _transfer(model, chain, other, plan[cell])
        _transfer(model, chain, cell, switch)
        above_best += delta
    if above_best < 0:
        copy_into(chain.best, plan)


@inline
def _propose(model: Model, chain: Chain) -> tuple[float, int, int, int]:
    """A random cell and switch: a move if it fits, else a swap with one of the switch's cells.

    Returns the change in cost (infinite if infeasible), the cell, the switch and the partner.
    """
    layout, state = chain.layout, chain.state
    cell = below(state, chain.slot.size)
    switch, first = below(state, chain.filled.size), model.start[cell]
    pick = below(state, model.start[cell + 1] - first + 1)
    if pick and chain.mixed:  # a neighbour's switch is far likelier to pay than any other
        neighbours = layout.assignment[model.neighbour[first + pick - 1]]
        switch = switch if neighbours == layout.assignment[cell] else neighbours
    if switch != layout.assignment[cell]:
        if fits(model, layout.load, cell, switch):
            return move_delta(layout, cell, switch), cell, switch, NOBODY
        if chain.mixed and chain.filled[switch]:
            other = chain.members[switch, below(state, chain.filled[switch])]
            if swap_fits(model, layout, cell, other):
                return swap_delta(model, layout, cell, other), cell, switch, other
    return np.inf, cell, switch, NOBODY


@inline
def _transfer(model: Model, chain: Chain, cell: int, switch: int) -> None:
    old = chain.layout.assignment[cell]
    chain.filled[old] -= 1
    last = chain.members[old, chain.filled[old]]
    chain.members[old, chain.slot[cell]], chain.slot[last] = last, chain.slot[cell]
    chain.members[switch, chain.filled[switch]], chain.slot[cell] = cell, chain.filled[switch]
    chain.filled[switch] += 1
    move(model, chain.layout, cell, switch)


def estimate(model: Model, params: AnnealingParams) -> float:
    """Seconds, at the cost of a proposal once the tables outgrow the cache."""
    return 2e-8 * params.stages * params.trials * _size(model)


ALGORITHM = Algorithm("simulated annealing", AnnealingParams, run, estimate)
