"""One step of the annealer: offer a cell a move, and eject another cell to make room if need be."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.graph import Graph, as_index, edges_of, neighbour_at
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.hybrid.refinement.cell_sets import put_first
from cellassign_cli.solvers.hybrid.refinement.connectivity import (
    SearchSpace,
    keeps_rule,
    may_leave,
    touches,
)
from cellassign_cli.solvers.hybrid.refinement.prices import penalty_change
from cellassign_cli.solvers.hybrid.refinement.state import (
    NO_CELL,
    State,
    keep_if_best,
    load_penalty,
    move_cell,
    move_penalty,
    ring_head,
)
from cellassign_cli.solvers.kernels.jit import inline
from cellassign_cli.solvers.kernels.random import RandomState, below

NO_SWITCH = -1

# How many cells of a full switch are considered for ejection. More find better ones, but slowly.
EJECTION_CANDIDATES = 16
# With more switches than this for each neighbour, it is quicker to look only at the neighbours'.
SWITCHES_PER_NEIGHBOUR = 2

# The work that each outcome of an offer counts as, in the units of `budget.py`.
NO_TARGET_WORK = 4
TOO_DEAR_WORK = 14
MOVE_WORK = 24
CONTIGUOUS_MOVE_WORK = 64
BREAKS_PIECE_WORK = 200


class MoveRules(NamedTuple):
    """Which moves the annealer may make."""

    is_alone: Bools  # (n,) cells that have a part of the network to themselves, and need no test
    ejects: bool  # whether a second cell may leave the target in the same step
    tests_locally: bool = False  # whether each move must pass the local test of contiguity
    tests_exactly: bool = False  # or the exact one; see `connectivity.py`


class MoveBudget(NamedTuple):
    """What a cell may spend on a move in this visit."""

    allowance: float  # a move is made if cost and penalties together rise by less than this
    relief: float  # the fall in the penalties of its switch if the cell leaves
    reward: float  # the most by which the penalties of another switch could fall if it enters
    refund: float  # the fall in the penalty for too many moves if the cell goes home


class Ejection(NamedTuple):
    """A cell that leaves a full switch as another enters, and where it goes."""

    cell: int
    target: int


@inline
def offer_move(
    level: Level, state: State, rules: MoveRules, cell: int, budget: MoveBudget, random: RandomState
) -> int:
    """Move a cell to a random switch that it can afford, if it has one. Return the work done."""
    source = as_index(state.plan[cell])
    target = _choose_target(level, state, rules, cell, budget, random)
    if target == NO_SWITCH:
        return NO_TARGET_WORK
    target = as_index(target)

    change = state.cost_table[cell, target] - state.cost_table[cell, source] - budget.relief
    change += move_penalty(state, level.moves[cell, target] - level.moves[cell, source])
    crowding = load_penalty(level, state, target, cell, NO_CELL)
    ejection = Ejection(NO_CELL, NO_SWITCH)
    if change + crowding >= budget.allowance:
        # The cell would like to leave, so others should find it when they look for one to eject.
        put_first(state.members, cell, ring_head(state, source))
        # Another cell may make room in the target, or keep the source above its floor.
        if rules.ejects and (crowding > 0 or budget.relief < 0):
            ejection = _best_ejection(level, state, cell, target, budget.allowance)
        if ejection.cell == NO_CELL:
            return TOO_DEAR_WORK

    if rules.tests_locally and not _passes_local_test(level, state, rules, cell, target, ejection):
        state.least_change[cell] = np.inf  # it rests, as the slow test would likely fail again
        return BREAKS_PIECE_WORK
    if rules.tests_exactly and not _passes_exact_test(level, state, cell, target, ejection):
        return CONTIGUOUS_MOVE_WORK
    move_cell(level, state, cell, target)
    if ejection.cell != NO_CELL:
        move_cell(level, state, as_index(ejection.cell), as_index(ejection.target))
    keep_if_best(state)
    return CONTIGUOUS_MOVE_WORK if rules.tests_locally or rules.tests_exactly else MOVE_WORK


@inline
def _passes_local_test(
    level: Level, state: State, rules: MoveRules, cell: int, target: int, ejection: Ejection
) -> bool:
    """Return whether the move, and then the ejection, keep every piece whole."""
    plan = state.plan
    if not rules.is_alone[cell] and not _may_move(level, plan, cell, target, state.search_space):
        return False
    if ejection.cell == NO_CELL or rules.is_alone[ejection.cell]:
        return True
    source = plan[cell]
    plan[cell] = target
    passes = _may_move(level, plan, ejection.cell, ejection.target, state.search_space)
    plan[cell] = source
    return passes


@inline
def _may_move(level: Level, plan: Ints, cell: int, target: int, space: SearchSpace) -> bool:
    if not touches(level.graph, plan, cell, target):
        return False
    return may_leave(level.graph, plan, cell, level.is_root, space)


@inline
def _passes_exact_test(
    level: Level, state: State, cell: int, target: int, ejection: Ejection
) -> bool:
    """Return whether the plan is contiguous after the move and the ejection together."""
    plan = state.plan
    source = as_index(plan[cell])
    plan[cell] = target
    if ejection.cell == NO_CELL:
        passes = _both_keep_rule(level, plan, cell, source, state.search_space)
    else:
        plan[ejection.cell] = ejection.target
        passes = _both_keep_rule(level, plan, cell, source, state.search_space)
        passes &= _both_keep_rule(level, plan, ejection.cell, target, state.search_space)
        plan[ejection.cell] = target
    plan[cell] = source
    return passes


@inline
def _both_keep_rule(level: Level, plan: Ints, cell: int, source: int, space: SearchSpace) -> bool:
    """Return whether the switch that a cell is on, and the one that it has left, keep the rule."""
    part = as_index(level.contiguity.part[cell])
    if not keeps_rule(level, plan, as_index(plan[cell]), part, space):
        return False
    return keeps_rule(level, plan, source, part, space)


@inline
def _choose_target(
    level: Level, state: State, rules: MoveRules, cell: int, budget: MoveBudget, random: RandomState
) -> int:
    """Return a switch for the cell to try, or `NO_SWITCH`. It is noted in `last_wanted`.

    While there are too many moves, the refund may pay for the way home, but for no other move.
    """
    affordable = budget.allowance + budget.relief + budget.reward
    count = _list_candidates(level, state, rules, cell, affordable)
    target = NO_SWITCH
    if count > 0:
        target = as_index(state.candidates[as_index(below(random, count))])

    source = as_index(state.plan[cell])
    home = as_index(state.home[cell])
    affordable_home = affordable + budget.refund
    if affordable_home > affordable and home != source:
        going_home = state.cost_table[cell, home] - state.cost_table[cell, source]
        if going_home < affordable_home and (target == NO_SWITCH or below(random, 2) == 1):
            target = home
    if target != NO_SWITCH:
        state.last_wanted[cell] = target
    return target


@inline
def _list_candidates(
    level: Level, state: State, rules: MoveRules, cell: int, affordable: float
) -> int:
    """List the switches on which the cell would add less than `affordable` to the cost.

    They are written to `state.candidates`, some perhaps more than once, and their count is
    returned. The cell's `least_change` is brought up to date on the way.
    """
    graph = level.graph
    row = state.cost_table[cell]
    source = as_index(state.plan[cell])
    own = row[source]
    row[source] = np.inf  # until the end of this function, so that the loops need not skip it
    threshold = own + affordable

    # A switch with none of the cell's neighbours on it costs at least the cell's least cabling.
    least_elsewhere = state.scales.least_cabling[cell]
    degree = graph.start[cell + 1] - graph.start[cell]
    neighbours_suffice = SWITCHES_PER_NEIGHBOUR * degree < row.size and least_elsewhere >= threshold

    # Both loops write every switch and count only the good ones, which spares them a branch.
    count = 0
    must_touch = rules.tests_locally and not rules.is_alone[cell]
    if must_touch or neighbours_suffice:
        least = least_elsewhere
        for edge in edges_of(graph, cell):
            switch = as_index(state.plan[neighbour_at(graph, edge)])
            least = min(least, row[switch])
            state.candidates[as_index(count)] = switch
            is_reachable = graph.touch[edge] or not must_touch
            if is_reachable & (row[switch] < threshold):
                count += 1
    else:
        least = np.inf
        for switch in range(row.size):
            least = min(least, row[switch])
            state.candidates[as_index(count)] = switch
            if row[switch] < threshold:
                count += 1
    row[source] = own
    state.least_change[cell] = least - own
    return count


@inline
def _best_ejection(
    level: Level, state: State, cell: int, target: int, allowance: float
) -> Ejection:
    """Return the cheapest way for a cell of `target` to make room for `cell`. Nothing is changed.

    The other cell goes to the switch that `cell` leaves (a swap), or to the one that it last
    wanted (a chain of two moves). It is `NO_CELL` if no such pair stays below `allowance`.
    """
    source = as_index(state.plan[cell])
    entering_cost = state.cost_table[cell, target] - state.cost_table[cell, source]
    entering_moves = level.moves[cell, target] - level.moves[cell, source]
    vacating = load_penalty(level, state, source, NO_CELL, cell)

    # At best, the ejection ends every penalty of the target and the one on moves, and brings
    # none to the source. This leaves out what it might earn from floors, to keep the test quick.
    at_best = entering_cost + min(vacating, 0.0) + move_penalty(state, -np.inf)
    for column in range(level.use.shape[1]):
        at_best += penalty_change(state.load_limits, target, column, -np.inf)

    best = Ejection(NO_CELL, NO_SWITCH)
    best_change = allowance
    head = ring_head(state, target)
    other = head
    for _ in range(EJECTION_CANDIDATES):
        other = as_index(state.members.following[other])
        if other == head:
            break
        row = state.cost_table[other]
        third = as_index(state.last_wanted[other])
        if not at_best + min(row[source], row[third]) - row[target] < best_change:
            continue

        common = entering_cost - row[target] + load_penalty(level, state, target, cell, other)
        moves = level.moves[other]
        swap = common + row[source] + load_penalty(level, state, source, other, cell)
        swap += move_penalty(state, entering_moves + moves[source] - moves[target])
        chain = common + row[third] + load_penalty(level, state, third, other, NO_CELL) + vacating
        chain += move_penalty(state, entering_moves + moves[third] - moves[target])
        if not min(swap, chain) < best_change:
            continue

        # The cost table expects each of the two to stay, so it wrongly has them meet.
        weight = _weight_between(level.graph, cell, other)
        swap += 2 * weight
        chain += weight
        if swap < best_change:
            best = Ejection(other, source)
            best_change = swap
        if chain < best_change and third != source and third != target:
            best = Ejection(other, third)
            best_change = chain
    return best


@inline
def _weight_between(graph: Graph, cell: int, other: int) -> float:
    weight = 0.0
    for edge in edges_of(graph, cell):
        if graph.neighbour[edge] == other:
            weight = graph.weight[edge]
    return weight
