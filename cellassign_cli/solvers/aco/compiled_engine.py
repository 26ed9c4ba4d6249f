"""The walk in native code, one ant after another."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.aco.trails import Rule, Trails, Walks
from cellassign_cli.solvers.aco.unvisited import (
    Unvisited,
    draw,
    heaviest,
    refill,
    unvisited_for,
    visit,
)
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.greedy import UNPLACED, price_switches, roomiest
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.random import RandomState, random_state, uniform

ARCS_PER_CALL = 20_000_000  # at worst a step looks at n + m arcs
MULTIPLIED_POWERS = 16  # up to here a whole β is cheaper to multiply out than to pass to pow


class Ant(NamedTuple):
    """The memory of the ant that is walking. It lasts between calls, which may end mid-walk."""

    left: Unvisited
    load: Floats  # (m,)
    added: Floats  # (m,) what each switch would add to the cost
    weight: Floats  # (m,)
    state: RandomState


def walk(
    model: Model,
    trails: Trails,
    rule: Rule,
    walks: Walks,
    control: Control,
    rng: np.random.Generator,
) -> int:
    """Fill in `walks`. Return how many ants finished, which is all unless the run must stop."""
    load, added, weight = np.zeros((3, model.m))
    ant = Ant(unvisited_for(rule.appeal, model.m), load, added, weight, random_state(rng))
    walks.assignment[:] = UNPLACED
    steps, stride = walks.order.size, ARCS_PER_CALL // (model.n + 20 * model.m)
    advance = _advance_in_order if rule.ordered else _advance
    for first in range(0, steps, stride):
        if control.stop_reason():
            return first // model.n
        advance(model, trails, rule, walks, ant, first, min(first + stride, steps))
    return len(walks.order)


@kernel
def _advance(
    model: Model, trails: Trails, rule: Rule, walks: Walks, ant: Ant, first: int, last: int
) -> None:
    """Take steps `first` to `last`, counted through the walks of all the ants."""
    n = model.volume.size
    for who in range(first // n, (last - 1) // n + 1):
        if first <= who * n:
            refill(ant.left, trails.to_cell, rule.appeal)
            visit(ant.left, trails.to_cell, rule.appeal, walks.order[who, 0])
            for switch in range(ant.load.size):
                ant.load[switch] = 0.0
        order = walks.order[who]
        for step in range(max(first - who * n, 0), min(last - who * n, n)):
            switch = _go_to_switch(model, trails, rule, walks, ant, who, order[step])
            if step + 1 < n:
                order[step + 1] = _go_to_cell(trails.to_cell, rule, ant, switch)


@kernel
def _advance_in_order(
    model: Model, trails: Trails, rule: Rule, walks: Walks, ant: Ant, first: int, last: int
) -> None:
    """The same for ants whose order of cells is given."""
    for counted in range(first, last):
        who, step = divmod(counted, model.volume.size)
        for switch in range(0 if step else ant.load.size):
            ant.load[switch] = 0.0
        _go_to_switch(model, trails, rule, walks, ant, who, walks.order[who, step])


@inline
def _go_to_switch(
    model: Model, trails: Trails, rule: Rule, walks: Walks, ant: Ant, who: int, cell: int
) -> int:
    """Put a cell on a switch: the roomiest, if none has room."""
    switch = _choose_switch(model, trails, rule, ant, walks.assignment[who], cell, walks.cost[who])
    if switch == UNPLACED:
        switch, walks.stuck[who] = roomiest(model, ant.load, cell), True
    _local_update(trails.to_switch, cell, switch, rule)
    walks.assignment[who, cell] = switch
    walks.cost[who] += ant.added[switch]
    ant.load[switch] += model.volume[cell]
    return switch


@inline
def _choose_switch(
    model: Model, trails: Trails, rule: Rule, ant: Ant, assignment: Ints, cell: int, cost: float
) -> int:
    """Eq. 8, or `UNPLACED` if no switch has room."""
    weight, volume = ant.weight, model.volume[cell]
    price_switches(model, assignment, cell, ant.added)
    so_far = cost if rule.cumulative else 0.0
    for k in range(weight.size):
        feasible = model.allowed[cell, k] & (ant.load[k] + volume <= model.capacity[k])
        weight[k] = feasible / max(ant.added[k] + so_far, rule.guard)  # η
    if rule.beta == 2:  # the default vectorises, and cannot overflow
        for k in range(weight.size):
            weight[k] = trails.to_switch[cell, k] * (weight[k] * weight[k])
    else:
        top = 0.0
        for k in range(weight.size):
            top = max(top, weight[k])
        for k in range(weight.size):
            if weight[k]:
                weight[k] = trails.to_switch[cell, k] * _power(weight[k] / top, rule.beta)
    return _choose(weight, rule.q0, ant.state)


@inline
def _power(base: float, beta: float) -> float:
    if beta > MULTIPLIED_POWERS or beta != int(beta):
        return base**beta
    power = 1.0
    for _ in range(int(beta)):
        power *= base
    return power


@inline
def _choose(weight: Floats, q0: float, state: RandomState) -> int:
    """The heaviest arc with chance q0, else one drawn in proportion. Overwrites `weight`."""
    chosen, total = UNPLACED, 0.0
    if uniform(state) < q0:
        for k in range(weight.size):
            if weight[k] > total:
                chosen, total = k, weight[k]
        return chosen
    for k in range(weight.size):
        total += weight[k]
        weight[k] = total
    spin, passed = uniform(state) * total, 0
    for k in range(weight.size):
        passed += weight[k] <= spin  # counting beats a search, whose exit is unpredictable
    return passed if total else UNPLACED


@inline
def _go_to_cell(pheromone: Floats, rule: Rule, ant: Ant, switch: int) -> int:
    """Eq. 9."""
    if uniform(ant.state) < rule.q0:
        cell = heaviest(ant.left, pheromone, rule.appeal, switch)
    else:
        cell = draw(ant.left, pheromone, rule.appeal, switch, ant.state)
    visit(ant.left, pheromone, rule.appeal, cell)
    _local_update(pheromone, cell, switch, rule)
    return cell


@inline
def _local_update(pheromone: Floats, cell: int, switch: int, rule: Rule) -> None:
    """Eq. 11."""
    kept = 1 - rule.phi
    pheromone[cell, switch] = kept * pheromone[cell, switch] + (1 - kept) * rule.resting
