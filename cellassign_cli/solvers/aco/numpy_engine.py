"""The walk as the paper states it, with all the ants in lock-step. Each row is one ant."""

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
    ants = np.arange(len(walks.order))
    to_cell = trails.to_cell.T.copy()  # [switch, cell], so that Eq. 9 reads whole rows
    appeal = np.tile(rule.appeal, (ants.size, 1))  # zero for the cells that are tabu
    load = np.zeros((ants.size, model.m))
    walks.assignment[:] = model.m  # no switch yet
    cell = walks.order[:, 0].astype(np.intp)
    for step in range(1, model.n + 1):
        if control.stop_reason():
            return 0
        added = _added_costs(model, walks.assignment, cell)
        feasible = _feasible_switches(model, load, cell, walks.stuck)
        g = added + walks.cost[:, None] if rule.cumulative else added
        switch = _choose(switch_weights(trails.to_switch[cell], g, feasible, rule), rule.q0, rng)
        _local_update(trails.to_switch, cell * model.m + switch, rule)
        walks.assignment[ants, cell] = switch
        walks.cost[:] += added[ants, switch]
        load[ants, switch] += model.volume[cell]
        if step < model.n:
            appeal[ants, cell] = 0.0
            weights = to_cell[switch]
            weights *= appeal  # Eq. 9
            walks.order[:, step] = cell = _choose(weights, rule.q0, rng)
            _local_update(to_cell, switch * model.n + cell, rule)
    trails.to_cell[:] = to_cell.T
    return ants.size


def switch_weights(pheromone: Floats, g: Floats, feasible: Bools, rule: Rule) -> Floats:
    """τ η^β of Eq. 8. η is scaled to at most 1, so that no β can overflow it."""
    g = np.where(feasible, np.maximum(g, rule.guard), np.inf)
    eta = g.min(axis=1, keepdims=True) / g
    return pheromone * (eta**rule.beta if rule.beta else feasible)


def _added_costs(model: Model, assignment: Ints, cell: np.ndarray) -> Floats:
    """What each switch adds to g in Eq. 7: cabling, and handoff to the cells placed elsewhere."""
    ants, slots = np.arange(cell.size)[:, None], model.m + 1
    first, last = model.start[cell, None], model.start[cell + 1, None]
    edge = first + np.arange((last - first).max())
    weight = model.weight.take(edge, mode="clip") * (edge < last)
    switch = assignment[ants, model.neighbour.take(edge, mode="clip")]
    toward = np.bincount((ants * slots + switch).ravel(), weight.ravel(), cell.size * slots)
    toward = toward.reshape(-1, slots)[:, :-1]
    return model.cabling[cell] + (toward.sum(axis=1, keepdims=True) - toward)


def _feasible_switches(model: Model, load: Floats, cell: np.ndarray, stuck: Bools) -> Bools:
    """The paper's `feas`. An ant with none is marked as stuck and gets the roomiest switch."""
    allowed = model.allowed[cell]
    feasible = allowed & (load + model.volume[cell, None] <= model.capacity)
    for ant in np.flatnonzero(~feasible.any(axis=1)):
        feasible[ant, np.where(allowed[ant], model.capacity - load[ant], -np.inf).argmax()] = True
        stuck[ant] = True
    return feasible


def _choose(weights: Floats, q0: float, rng: np.random.Generator) -> np.ndarray:
    """Eq. 8 and 9: the heaviest arc with chance q0, else one drawn in proportion to weight."""
    q, spin = rng.random((2, len(weights)))
    running = weights.cumsum(axis=1)
    drawn = (running > (spin * running[:, -1])[:, None]).argmax(axis=1)
    return np.where(q < q0, weights.argmax(axis=1), drawn)


def _local_update(pheromone: Floats, arcs: np.ndarray, rule: Rule) -> None:
    """Eq. 11, once for each ant that takes an arc. `arcs` are flat indices."""
    if rule.phi:
        kept = (1 - rule.phi) ** (arcs[:, None] == arcs).sum(axis=1)
        pheromone.put(arcs, kept * pheromone.take(arcs) + (1 - kept) * rule.resting)
