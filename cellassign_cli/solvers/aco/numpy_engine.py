"""The walk as the paper states it, with all the ants in lock-step. Each row is one ant.

The arrays are small, so the time goes on calls: hence `take`, which is quicker than indexing.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.aco.trails import Rule, Trails, Walks
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.model import Model


def walk(
    model: Model,
    trails: Trails,
    rule: Rule,
    walks: Walks,
    control: Control,
    rng: np.random.Generator,
) -> int:
    """Fill in `walks`. Return how many ants finished: all, or none if the run must stop."""
    n, m, ants = model.n, model.m, np.arange(len(walks.order))
    to_cell = trails.to_cell.T.copy()  # [switch, cell], so that Eq. 9 reads whole rows
    appeal = np.tile(rule.appeal, (ants.size, 1))  # zero for the cells that are tabu
    load, window = np.zeros((ants.size, m)), np.arange(np.diff(model.start).max())
    walks.assignment[:] = m  # no switch yet
    cell = walks.order[:, 0].astype(np.intp)
    for step in range(1, n + 1):
        if control.stop_reason():
            return 0
        added = _added_costs(model, walks.assignment, cell, ants[:, None], window)
        g = added + walks.cost[:, None] if rule.cumulative else added
        feasible = _feasible_switches(model, load, cell, walks.stuck)
        weights = switch_weights(trails.to_switch.take(cell, 0), g, feasible, rule)
        switch = _choose(weights, rule.q0, rng)
        _local_update(trails.to_switch, cell * m + switch, rule)
        walks.assignment[ants, cell] = switch
        walks.cost[:] += added[ants, switch]
        load[ants, switch] += model.volume[cell]
        if step < n:
            appeal[ants, cell] = 0.0
            weights = to_cell.take(switch, 0)
            weights *= appeal  # Eq. 9
            walks.order[:, step] = cell = _choose(weights, rule.q0, rng)
            _local_update(to_cell, switch * n + cell, rule)
    trails.to_cell[:] = to_cell.T
    return ants.size


def switch_weights(pheromone: Floats, g: Floats, feasible: Bools, rule: Rule) -> Floats:
    """τ η^β of Eq. 8."""
    eta = feasible / np.maximum(g, rule.guard)
    if rule.beta != 2:
        eta /= eta.max(axis=1, keepdims=True)  # so that no power overflows
    return pheromone * (eta**rule.beta if rule.beta else feasible)


def _added_costs(
    model: Model, assignment: Ints, cell: np.ndarray, ants: np.ndarray, window: np.ndarray
) -> Floats:
    """What each switch adds to g in Eq. 7: cabling, and handoff to the cells placed elsewhere."""
    edge, slots = model.start[cell][:, None] + window, model.m + 1
    weight = model.weight.take(edge, mode="clip") * (edge < model.start[1:][cell][:, None])
    switch = assignment[ants, model.neighbour.take(edge, mode="clip")]
    toward = np.bincount((ants * slots + switch).ravel(), weight.ravel(), cell.size * slots)
    toward = toward.reshape(-1, slots)[:, :-1]
    return model.cabling.take(cell, 0) + (toward.sum(axis=1, keepdims=True) - toward)


def _feasible_switches(model: Model, load: Floats, cell: np.ndarray, stuck: Bools) -> Bools:
    """The paper's `feas`. An ant with none is marked as stuck and gets the roomiest switch."""
    allowed = model.allowed.take(cell, 0)
    feasible = allowed & (load + model.volume[cell][:, None] <= model.capacity)
    for ant in (~feasible.any(axis=1)).nonzero()[0]:
        feasible[ant, np.where(allowed[ant], model.capacity - load[ant], -np.inf).argmax()] = True
        stuck[ant] = True
    return feasible


def _choose(weights: Floats, q0: float, rng: np.random.Generator) -> np.ndarray:
    """Eq. 8 and 9: the heaviest arc with chance q0, else one drawn in proportion to weight."""
    running = weights.cumsum(axis=1)
    spin = rng.random((len(weights), 1)) * running[:, -1:]
    exploiting = rng.random(len(weights)) < q0
    return np.where(exploiting, weights.argmax(axis=1), (running > spin).argmax(axis=1))


def _local_update(pheromone: Floats, arcs: np.ndarray, rule: Rule) -> None:
    """Eq. 11, once for each ant that takes an arc. `arcs` are flat indices."""
    if rule.phi:
        takers = 1 if len(set(arcs.tolist())) == arcs.size else (arcs[:, None] == arcs).sum(axis=1)
        kept = (1 - rule.phi) ** takers
        pheromone.put(arcs, kept * pheromone.take(arcs) + (1 - kept) * rule.resting)
