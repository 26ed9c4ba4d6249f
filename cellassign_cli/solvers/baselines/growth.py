"""Clusters that grow from their switches in turns (after Bhattacharjee and others)."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control, Outcome
from cellassign_cli.solvers.kernels.greedy import UNPLACED, greedy_plan, reserve_pins
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import as_int, fits, total_cost

LEAST_CABLING = 1e-200  # free cabling ranks above any other, and among itself by handoff


class GrowthParams(Settings):
    """The growth has nothing to tune."""


class Clusters(NamedTuple):
    """A partial plan, and the cells on the boundary of each switch's cluster."""

    assignment: Ints  # (n,)
    load: Floats  # (m,)
    handoff: Floats  # (m, n) between a cluster and a cell
    boundary: Ints  # (m, n) the first `boundary_size` of a row have handoff with that cluster
    boundary_size: Ints  # (m,)


def grow(model: Model, control: Control, rng: np.random.Generator, per_cabling: bool) -> Outcome:
    """Grow until no cluster can; stranded cells then go to the cheapest switch with room."""
    model = reserve_pins(model)
    n, m = model.cabling.shape
    clusters = Clusters(
        assignment=np.full(n, UNPLACED, np.int32),
        load=np.zeros(m),
        handoff=np.zeros((m, n)),
        boundary=np.zeros((m, n), np.int32),
        boundary_size=np.zeros(m, np.int32),
    )
    nearest_first = model.cabling.min(axis=0).argsort(kind="stable")
    _seed(model, clusters, nearest_first, rng.permutation(n))
    rounds = 1
    while not control.stop_reason() and _take_turns(model, clusters, per_cabling):
        rounds += 1
    plan = greedy_plan(model, control, rng, clusters.assignment)
    if plan is not None:
        cost = total_cost(model, plan)
        control.record(rounds, cost, cost)
    return Outcome(plan, rounds, control.stop_reason() or "complete")


@kernel
def _seed(model: Model, clusters: Clusters, switches: np.ndarray, shuffled: np.ndarray) -> None:
    """Start each switch's cluster with its nearest free cell, in the order of `switches`.

    Ties go to the first of the `shuffled` cells, which spreads the seeds.
    """
    for turn in range(switches.size):
        switch: int = switches[turn]
        chosen = UNPLACED
        least = np.inf
        for cell in shuffled:
            if model.cabling[cell, switch] < least and _can_join(model, clusters, cell, switch):
                chosen = cell
                least = model.cabling[cell, switch]
        if chosen != UNPLACED:
            _absorb(model, clusters, chosen, switch)


@kernel
def _take_turns(model: Model, clusters: Clusters, per_cabling: bool) -> bool:
    """Let each cluster absorb its best neighbour, and return whether any did.

    A cell that cannot join a cluster now never will, so it is dropped from that boundary.
    """
    grew = False
    for switch in range(clusters.load.size):
        chosen = UNPLACED
        best_score = -1.0
        kept = 0
        for slot in range(clusters.boundary_size[switch]):
            cell = as_int(clusters.boundary[switch, slot])
            if not _can_join(model, clusters, cell, switch):
                continue
            clusters.boundary[switch, kept] = cell
            kept += 1
            score = clusters.handoff[switch, cell]
            if per_cabling:
                score /= max(model.cabling[cell, switch], LEAST_CABLING)
            if score > best_score:
                chosen = cell
                best_score = score
        clusters.boundary_size[switch] = kept
        if chosen != UNPLACED:
            _absorb(model, clusters, chosen, switch)
            grew = True
    return grew


@inline
def _can_join(model: Model, clusters: Clusters, cell: int, switch: int) -> bool:
    """Whether a cell is still free, and fits."""
    return clusters.assignment[cell] == UNPLACED and fits(model, clusters.load, cell, switch)


@inline
def _absorb(model: Model, clusters: Clusters, cell: int, switch: int) -> None:
    """Add a cell to a cluster, and its neighbours to that cluster's boundary."""
    clusters.assignment[cell] = switch
    clusters.load[switch] += model.volume[cell]
    for edge in range(model.start[cell], model.start[cell + 1]):
        other = model.neighbour[edge]
        if clusters.handoff[switch, other] == 0 and model.weight[edge] > 0:
            clusters.boundary[switch, clusters.boundary_size[switch]] = other
            clusters.boundary_size[switch] += 1
        clusters.handoff[switch, other] += model.weight[edge]
