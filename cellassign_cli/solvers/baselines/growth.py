"""Clusters that grow from their switches in turns (after Bhattacharjee and others)."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control, Outcome
from cellassign_cli.solvers.kernels.greedy import UNPLACED, greedy_plan, reserve_pins
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import fits, total_cost

LEAST_CABLING = 1e-200  # free cabling ranks above any other, and among itself by handoff


class GrowthParams(Settings):
    """The growth has nothing to tune."""


class Clusters(NamedTuple):
    """A partial plan, and the cells that border on each switch's cluster."""

    assignment: Ints  # (n,)
    load: Floats  # (m,)
    pull: Floats  # (m, n) handoff between a cluster and a cell
    border: Ints  # (m, n) the first `filled` of a row have pull
    filled: Ints  # (m,)


def grow(model: Model, control: Control, rng: np.random.Generator, per_cabling: bool) -> Outcome:
    """Grow until no cluster can; stranded cells then go to the cheapest switch with room."""
    model, n, m = reserve_pins(model), model.n, model.m
    clusters = Clusters(
        np.full(n, UNPLACED, np.int32),
        np.zeros(m),
        np.zeros((m, n)),
        np.zeros((m, n), np.int32),
        np.zeros(m, np.int32),
    )
    _seed(model, clusters, model.cabling.min(axis=0).argsort(kind="stable"), rng.permutation(n))
    rounds = 1
    while not (reason := control.stop_reason()) and _take_turns(model, clusters, per_cabling):
        rounds += 1
    plan = greedy_plan(model, control, rng, clusters.assignment)
    if plan is not None:
        cost = total_cost(model, plan)
        control.record(rounds, cost, cost)
    return Outcome(plan, rounds, reason or control.stop_reason() or "complete")


@kernel
def _seed(model: Model, clusters: Clusters, switches: np.ndarray, shuffled: np.ndarray) -> None:
    """Give each switch its nearest free cell. Ties fall at random, which spreads the seeds."""
    for turn in range(switches.size):
        switch: int = switches[turn]
        chosen, least = UNPLACED, np.inf
        for cell in shuffled:
            if model.cabling[cell, switch] < least and _can_join(model, clusters, cell, switch):
                chosen, least = cell, model.cabling[cell, switch]
        if chosen != UNPLACED:
            _absorb(model, clusters, chosen, switch)


@kernel
def _take_turns(model: Model, clusters: Clusters, per_cabling: bool) -> bool:
    """Let each cluster absorb its best neighbour; return whether any did."""
    grew = False
    for switch in range(clusters.load.size):
        chosen, most, kept = UNPLACED, -1.0, 0
        for slot in range(clusters.filled[switch]):
            cell = clusters.border[switch, slot]
            if _can_join(model, clusters, cell, switch):  # or else it never will
                clusters.border[switch, kept] = cell
                kept += 1
                rank = clusters.pull[switch, cell]
                if per_cabling:
                    rank /= max(model.cabling[cell, switch], LEAST_CABLING)
                if rank > most:
                    chosen, most = cell, rank
        clusters.filled[switch] = kept
        if chosen != UNPLACED:
            _absorb(model, clusters, chosen, switch)
            grew = True
    return grew


@inline
def _can_join(model: Model, clusters: Clusters, cell: int, switch: int) -> bool:
    return clusters.assignment[cell] == UNPLACED and fits(model, clusters.load, cell, switch)


@inline
def _absorb(model: Model, clusters: Clusters, cell: int, switch: int) -> None:
    clusters.assignment[cell] = switch
    clusters.load[switch] += model.volume[cell]
    for edge in range(model.start[cell], model.start[cell + 1]):
        other = model.neighbour[edge]
        if clusters.pull[switch, other] == 0 < model.weight[edge]:
            clusters.border[switch, clusters.filled[switch]] = other
            clusters.filled[switch] += 1
        clusters.pull[switch, other] += model.weight[edge]
