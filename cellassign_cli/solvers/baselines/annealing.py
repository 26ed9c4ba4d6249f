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
    NO_CELL,
    Layout,
    as_int,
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

SAMPLES = 2_000  # proposals that the first temperature is fitted to
EDGES_PER_CALL = 1_000_000  # looked at between checks of the clock
# Under a budget the clock alone ends a stage, so it is checked more often.
EDGES_PER_CALL_UNDER_BUDGET = 200_000
HOPELESS_RISE = 20  # in temperatures; refusing it without a draw ignores a chance of 2 in 10⁹
SECONDS_PER_EDGE = 2e-8  # of a proposal, once the tables outgrow the processor's cache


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
    """The Markov chain: the current plan with each switch's cells listed, and the best so far."""

    layout: Layout
    members: Ints  # (m, n) the first `member_count` of a row are the cells on that switch
    member_count: Ints  # (m,)
    slot: Ints  # (n,) where a cell is in its row
    best: Ints  # (n,)
    state: RandomState
    mixed: bool  # whether to propose swaps, and to lean to neighbours' switches


class _Proposal(NamedTuple):
    """A move of `cell` to `switch`, or a swap if a `partner` comes back from there."""

    delta: float  # the change in cost; infinite if the plan would be infeasible
    cell: int
    switch: int
    partner: int


def run(
    model: Model, params: AnnealingParams, control: Control, rng: np.random.Generator
) -> Outcome:
    """Cool geometrically. Under a time limit each stage keeps to its share, so the end is cold.

    Under a budget each stage lasts for all of its share, however many trials that takes.
    """
    if params.start == "random":
        start = repair(model, random_switches(model, rng), control, rng, THOROUGH)
    else:
        start = greedy_plan(model, control, rng)
    if start is None:
        return Outcome(None, 0, control.stop_reason() or "no_start")
    chain = chain_from(model, start, rng, mixed=params.moves == "mixed")
    temperature = first_temperature(model, chain, params.acceptance)
    trials = math.inf if control.is_budget else params.trials * model.n
    seconds_per_stage = control.remaining() / params.stages
    reason = "frozen"
    for stage in range(1, params.stages + 1):
        seconds_to_leave = seconds_per_stage * (params.stages - stage)
        if not _run_stage(model, chain, temperature, trials, control, seconds_to_leave):
            reason = "time_limit"
        cost = total_cost(model, chain.layout.assignment)
        control.record(stage, cost, total_cost(model, chain.best))
        if control.stop_reason():
            break
        temperature *= params.cooling
    return Outcome(chain.best, stage, control.stop_reason() or reason)


def _run_stage(
    model: Model,
    chain: Chain,
    temperature: float,
    trials: float,
    control: Control,
    seconds_to_leave: float,
) -> bool:
    """Anneal at one temperature. Return whether there was time for all the trials."""
    edges_per_call = EDGES_PER_CALL_UNDER_BUDGET if control.is_budget else EDGES_PER_CALL
    trials_per_call = max(1, edges_per_call * model.n // _cells_and_edges(model))
    while trials > 0:
        if control.stop_reason() or control.remaining() < seconds_to_leave:
            return False
        anneal(model, chain, temperature, int(min(trials_per_call, trials)))
        trials -= trials_per_call
    return True


def _cells_and_edges(model: Model) -> int:
    return model.n + model.weight.size


def chain_from(model: Model, plan: Ints, rng: np.random.Generator, mixed: bool = True) -> Chain:
    """A chain that starts at a feasible plan."""
    members = np.zeros((model.m, model.n), np.int32)
    slot = np.zeros(model.n, np.int32)
    for switch in range(model.m):
        cells = np.flatnonzero(plan == switch)
        members[switch, : cells.size] = cells
        slot[cells] = np.arange(cells.size)
    return Chain(
        layout=layout_of(model, plan),
        members=members,
        member_count=np.bincount(plan, minlength=model.m).astype(np.int32),
        slot=slot,
        best=plan.copy(),
        state=random_state(rng),
        mixed=mixed,
    )


def first_temperature(model: Model, chain: Chain, acceptance: float) -> float:
    """The temperature at which the median rise among sampled proposals has this chance."""
    deltas = np.empty(SAMPLES)
    _sample(model, chain, deltas)
    rises = deltas[(deltas > 0) & (deltas < np.inf)]
    return float(np.median(rises)) / -math.log(acceptance) if rises.size else 0.0


@kernel
def _sample(model: Model, chain: Chain, deltas: Floats) -> None:
    """Fill `deltas` with the changes in cost of random proposals, and accept none."""
    for trial in range(deltas.size):
        deltas[trial] = _propose(model, chain).delta


@kernel
def anneal(model: Model, chain: Chain, temperature: float, trials: int) -> None:
    """Judge `trials` proposals by the Metropolis rule. Changes the chain, with its best plan."""
    plan = chain.layout.assignment
    fill_loads(model, plan, chain.layout.load)  # millions of moves let running sums drift
    above_best = total_cost(model, plan) - total_cost(model, chain.best)
    for _ in range(trials):
        proposal = _propose(model, chain)
        if proposal.delta > 0:
            if proposal.delta >= HOPELESS_RISE * temperature:
                continue
            if uniform(chain.state) >= math.exp(-proposal.delta / temperature):
                continue
            if above_best < 0:  # a new best plan is copied only as the chain climbs away from it
                copy_into(chain.best, plan)
                above_best = 0.0
        if proposal.partner != NO_CELL:
            _transfer(model, chain, proposal.partner, as_int(plan[proposal.cell]))
        _transfer(model, chain, proposal.cell, proposal.switch)
        above_best += proposal.delta
    if above_best < 0:
        copy_into(chain.best, plan)


@inline
def _propose(model: Model, chain: Chain) -> _Proposal:
    """A random cell and switch: a move if it fits, else a swap with one of the switch's cells.

    Changes only the random state.
    """
    layout = chain.layout
    n, m = model.cabling.shape
    cell = below(chain.state, n)
    switch = below(chain.state, m)
    degree = model.start[cell + 1] - model.start[cell]
    pick = below(chain.state, degree + 1)  # 0 keeps the random switch; others name a neighbour
    if pick and chain.mixed:  # a neighbour's switch is far likelier to pay than any other
        their_switch = layout.assignment[model.neighbour[model.start[cell] + pick - 1]]
        switch = switch if their_switch == layout.assignment[cell] else their_switch
    if switch != layout.assignment[cell]:
        if fits(model, layout.load, cell, switch):
            delta = move_delta(layout, cell, switch)
            return _Proposal(delta=delta, cell=cell, switch=switch, partner=NO_CELL)
        if chain.mixed and chain.member_count[switch]:
            partner = as_int(chain.members[switch, below(chain.state, chain.member_count[switch])])
            if swap_fits(model, layout, cell, partner):
                delta = swap_delta(model, layout, cell, partner)
                return _Proposal(delta=delta, cell=cell, switch=switch, partner=partner)
    return _Proposal(delta=np.inf, cell=cell, switch=switch, partner=NO_CELL)


@inline
def _transfer(model: Model, chain: Chain, cell: int, switch: int) -> None:
    """Move a cell, in the layout and in the lists of members."""
    source = chain.layout.assignment[cell]
    chain.member_count[source] -= 1
    last_member = chain.members[source, chain.member_count[source]]
    chain.members[source, chain.slot[cell]] = last_member
    chain.slot[last_member] = chain.slot[cell]

    chain.members[switch, chain.member_count[switch]] = cell
    chain.slot[cell] = chain.member_count[switch]
    chain.member_count[switch] += 1
    move(model, chain.layout, cell, switch)


def estimate(model: Model, params: AnnealingParams) -> float:
    """Seconds without a time limit."""
    return SECONDS_PER_EDGE * params.stages * params.trials * _cells_and_edges(model)


ALGORITHM = Algorithm("simulated annealing", AnnealingParams, run, estimate)
