"""What the annealer updates move by move, against the same worked out from the plan alone."""

from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import evaluate
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.forms.level import cut_out
from cellassign_cli.solvers.forms.reduction import reduce_sparsely
from cellassign_cli.solvers.hybrid.refinement.moves import MoveRules
from cellassign_cli.solvers.hybrid.refinement.state import move_cell, new_state, recount
from cellassign_cli.solvers.hybrid.refinement.sweeps import Schedule, run_sweeps

from contest.networks import towns
from support import naive_moves

CELLS = 60
SWITCHES = 5
MAX_MOVES = 25


def network_with_every_limit(seed):
    """Clustered, with cabling, a second load and a plan of today, but no groups."""
    rng = np.random.default_rng(seed)
    paging = rng.lognormal(2, 1, CELLS)
    instance = replace(
        towns(CELLS, SWITCHES, seed, "cabling"),
        loads={"paging": paging},
        current={cell: f"s{rng.integers(SWITCHES)}" for cell in range(5, CELLS)},
    )
    return instance.with_limits({"paging": paging.sum() / 3, "volume": instance.volume.sum() / 3})


def whole_level(instance):
    network, _ = reduce_sparsely(instance, Rules(max_moves=MAX_MOVES))
    cells = np.arange(CELLS, dtype=np.int32)
    switches = np.arange(SWITCHES, dtype=np.int32)
    return cut_out(network, cells, switches, MAX_MOVES, np.full(CELLS, -1, dtype=np.int32))


def ring_of(state, switch):
    head = CELLS + switch
    cells = []
    node = head
    while (following := state.members.following[node]) != head:
        assert state.members.previous[following] == node
        cells.append(following)
        node = following
    return cells


def assert_is_consistent(instance, level, state):
    plan = state.plan
    score = evaluate(instance, plan)
    assert state.cost[0] == pytest.approx(score.cost.total)

    weights = (instance.handoffs + instance.handoffs.T).toarray()
    cost_table = instance.cabling_matrix() - weights @ np.eye(SWITCHES)[plan]
    cost_table[np.isinf(level.cabling)] = np.inf
    assert state.cost_table == pytest.approx(cost_table)

    changes = cost_table - cost_table[np.arange(CELLS), plan, None]
    changes[np.arange(CELLS), plan] = np.inf
    assert (state.least_change <= changes.min(axis=1) + 1e-6).all()

    loads = np.column_stack([score.load, score.loads["paging"]])
    limits = np.column_stack([instance.capacity, instance.limits["paging"]])
    assert state.load_limits.excess == pytest.approx(loads - limits, abs=1e-6)
    assert state.move_limit.excess[0, 0] == naive_moves(instance, plan) - MAX_MOVES

    for switch in range(SWITCHES):
        assert sorted(ring_of(state, switch)) == np.flatnonzero(plan == switch).tolist()
    for cell_set in (state.boundary, state.incumbent.outdated):
        listed = cell_set.cells[: cell_set.size[0]]
        assert sorted(listed) == np.flatnonzero(cell_set.holds).tolist()
    assert state.incumbent.outdated.holds[state.incumbent.plan != plan].all()


@pytest.mark.parametrize("seed", range(10))
def test_the_state_follows_the_annealers_moves_and_random_ones(seed):
    rng = np.random.default_rng(seed)
    instance = network_with_every_limit(seed)
    level = whole_level(instance)
    state = new_state(level, np.maximum(instance.current_index, 0), 0.3, True)
    recount(level, state)
    assert_is_consistent(instance, level, state)

    scale = state.scales.large
    rules = MoveRules(is_alone=np.zeros(CELLS, dtype=bool), ejects=True)
    schedule = Schedule(30, 0.3 * scale, 0.01 * scale, 100 * scale, False, rules)
    run_sweeps(level, state, schedule, 0, np.full(1, seed, dtype=np.uint64))
    assert_is_consistent(instance, level, state)
    assert np.isfinite(state.least_change).any()
    incumbent = evaluate(instance, state.incumbent.plan)
    assert incumbent.feasible
    assert naive_moves(instance, state.incumbent.plan) <= MAX_MOVES
    assert state.incumbent.cost[0] == pytest.approx(incumbent.cost.total)

    for cell in rng.integers(CELLS, size=20).tolist():
        targets = np.flatnonzero(np.isfinite(level.cabling[cell]))
        move_cell(level, state, cell, int(rng.choice(targets[targets != state.plan[cell]])))
        assert_is_consistent(instance, level, state)
