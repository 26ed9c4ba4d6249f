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

ARCS_PER_CALL = 20_000_000  # looked at between checks of the clock; at worst n + m in a step
SWITCH_ARC_WORK = 20  # an arc to a switch takes as long as this many arcs to cells
MULTIPLIED_POWERS = 16  # up to here a whole β is cheaper to multiply out than to pass to pow


class Ant(NamedTuple):
    """The memory of the ant that is walking. It lasts between calls, which may end mid-walk."""

    unvisited: Unvisited
    load: Floats  # (m,)
    added_cost: Floats  # (m,) what each switch would add by taking the present cell
    weight: Floats  # (m,) of the arc from the present cell to each switch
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
    ant = Ant(
        unvisited=unvisited_for(rule.appeal, model.m),
        load=np.zeros(model.m),
        added_cost=np.zeros(model.m),
        weight=np.zeros(model.m),
        state=random_state(rng),
    )
    walks.assignment[:] = UNPLACED
    steps = walks.order.size
    steps_per_call = ARCS_PER_CALL // (model.n + SWITCH_ARC_WORK * model.m)
    advance = _advance_in_order if rule.ordered else _advance
    for first in range(0, steps, steps_per_call):
        if control.stop_reason():
            return first // model.n
        advance(model, trails, rule, walks, ant, first, min(first + steps_per_call, steps))
    return len(walks.order)


@kernel
def _advance(
    model: Model, trails: Trails, rule: Rule, walks: Walks, ant: Ant, first: int, end: int
) -> None:
    """Take the steps from `first` up to `end`, counted through the walks of all the ants.

    A step puts a cell on a switch and chooses the next cell. Changes `walks`, `ant` and `trails`.
    """
    n = model.volume.size
    for walker in range(first // n, (end - 1) // n + 1):
        order = walks.order[walker]
        earlier_steps = walker * n
        if first <= earlier_steps:  # this walk begins in this call
            refill(ant.unvisited, trails.to_cell, rule.appeal)
            visit(ant.unvisited, trails.to_cell, rule.appeal, order[0])
            _unload(ant)
        for step in range(max(first - earlier_steps, 0), min(end - earlier_steps, n)):
            switch = _go_to_switch(model, trails, rule, walks, ant, walker, order[step])
            if step + 1 < n:
                order[step + 1] = _go_to_cell(trails.to_cell, rule, ant, switch)


@kernel
def _advance_in_order(
    model: Model, trails: Trails, rule: Rule, walks: Walks, ant: Ant, first: int, end: int
) -> None:
    """The same as `_advance`, for ants whose order of cells is given."""
    for counted in range(first, end):
        walker, step = divmod(counted, model.volume.size)
        if step == 0:
            _unload(ant)
        _go_to_switch(model, trails, rule, walks, ant, walker, walks.order[walker, step])


@inline
def _unload(ant: Ant) -> None:
    """Set the ant's loads to zero."""
    for switch in range(ant.load.size):
        ant.load[switch] = 0.0


@inline
def _go_to_switch(
    model: Model, trails: Trails, rule: Rule, walks: Walks, ant: Ant, walker: int, cell: int
) -> int:
    """Put a cell on a switch, the roomiest if none has room, and return that switch.

    Changes row `walker` of the walks, the ant's loads, and the pheromone on the arc.
    """
    plan = walks.assignment[walker]
    switch = _choose_switch(model, trails, rule, ant, plan, cell, walks.cost[walker])
    if switch == UNPLACED:
        switch = roomiest(model, ant.load, cell)
        walks.stuck[walker] = True
    _local_update(trails.to_switch, cell, switch, rule)
    plan[cell] = switch
    walks.cost[walker] += ant.added_cost[switch]
    ant.load[switch] += model.volume[cell]
    return switch


@inline
def _choose_switch(
    model: Model, trails: Trails, rule: Rule, ant: Ant, plan: Ints, cell: int, cost: float
) -> int:
    """Eq. 8, or `UNPLACED` if no switch has room. Overwrites `added_cost` and `weight`."""
    weight = ant.weight
    volume = model.volume[cell]
    price_switches(model, plan, cell, ant.added_cost)
    cost_so_far = cost if rule.cumulative else 0.0
    for k in range(weight.size):
        # With `&` in place of `and`, the loop has no branch and is vectorised.
        feasible = model.allowed[cell, k] & (ant.load[k] + volume <= model.capacity[k])
        eta = 1.0 / max(ant.added_cost[k] + cost_so_far, rule.least_cost)
        weight[k] = eta if feasible else 0.0
    if rule.beta == 2:  # the default is vectorised too, and cannot overflow
        for k in range(weight.size):
            weight[k] = trails.to_switch[cell, k] * (weight[k] * weight[k])
    else:
        largest = 0.0
        for k in range(weight.size):
            largest = max(largest, weight[k])
        for k in range(weight.size):
            if weight[k]:
                weight[k] = trails.to_switch[cell, k] * _power(weight[k] / largest, rule.beta)
    return _choose(weight, rule.q0, ant.state)


@inline
def _power(base: float, beta: float) -> float:
    """`base ** beta`."""
    if beta > MULTIPLIED_POWERS or beta != int(beta):
        return base**beta
    power = 1.0
    for _ in range(int(beta)):
        power *= base
    return power


@inline
def _choose(weight: Floats, q0: float, state: RandomState) -> int:
    """The heaviest arc with chance q0, else one drawn in proportion. Overwrites `weight`.

    Returns `UNPLACED` if every weight is zero.
    """
    if uniform(state) < q0:
        chosen = UNPLACED
        largest = 0.0
        for k in range(weight.size):
            if weight[k] > largest:
                chosen = k
                largest = weight[k]
        return chosen
    total = 0.0
    for k in range(weight.size):
        total += weight[k]
        weight[k] = total
    spin = uniform(state) * total  # of the roulette wheel
    arcs_passed = 0
    for k in range(weight.size):  # counting beats a search, whose exit is unpredictable
        if weight[k] <= spin:
            arcs_passed += 1
    return arcs_passed if total else UNPLACED


@inline
def _go_to_cell(pheromone: Floats, rule: Rule, ant: Ant, switch: int) -> int:
    """Return the next cell by Eq. 9. Marks it as visited, and changes the pheromone on the arc."""
    if uniform(ant.state) < rule.q0:
        cell = heaviest(ant.unvisited, pheromone, rule.appeal, switch)
    else:
        cell = draw(ant.unvisited, pheromone, rule.appeal, switch, ant.state)
    visit(ant.unvisited, pheromone, rule.appeal, cell)
    _local_update(pheromone, cell, switch, rule)
    return cell


@inline
def _local_update(pheromone: Floats, cell: int, switch: int, rule: Rule) -> None:
    """Eq. 11: move the pheromone on one arc toward the rule's `local_target`."""
    kept = 1 - rule.phi
    pheromone[cell, switch] = kept * pheromone[cell, switch] + (1 - kept) * rule.local_target
