"""What a running network is promised."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InfeasibleError, InputError, NoPlanError, generate, solve
from cellassign_cli.problem.constraints import Constraints

from support import make_instance, naive_cost, naive_feasible, random_instance

POOR = {"max_iterations": 1, "ants": 1, "beta": 0, "local_search": False}


def on(*switches):
    return {cell: name for cell, name in enumerate(switches) if name}


def test_a_poor_search_is_never_worse_than_today():
    instance = generate(60, 5)
    good = solve(instance, "hybrid")
    assert solve(instance, params=POOR).cost.total > good.cost.total
    plan = solve(replace(instance, current=on(*good.assignment.values())), params=POOR)
    assert (plan.cost.total, plan.moves) == (good.cost.total, 0)


@pytest.mark.parametrize(
    ("algorithm", "params"), [("aco", POOR), ("hybrid", {"effort": 0.1}), ("opt", {})]
)
def test_no_cell_moves_for_nothing(algorithm, params):
    returns_tried = 0
    for seed in range(120):
        instance = random_instance(seed, current=True)
        try:
            plan = solve(instance, algorithm, params=params)
        except NoPlanError:
            continue
        for cell, home in enumerate(instance.current_index):
            undone = plan.switch_index.copy()
            undone[cell] = home
            if 0 <= home != plan.switch_index[cell] and naive_feasible(instance, undone):
                assert naive_cost(instance, undone) > plan.cost.total
                returns_tried += 1
    assert returns_tried > 10


@pytest.mark.parametrize("algorithm", ["aco", "sa", "hybrid", "opt"])
def test_regions_keep_their_switches_when_names_cost_nothing(algorithm):
    handoffs = np.kron(np.eye(3), np.ones((3, 3)))  # three triangles, of which one is split today
    today = on(*["s2"] * 3, *["s0"] * 3, "s1", "s1", "s0")
    plan = solve(make_instance([1] * 9, [4] * 3, None, handoffs, current=today), algorithm)
    assert (plan.cost.total, plan.moves) == (0, 1)


@pytest.mark.parametrize("algorithm", ["hybrid", "opt"])
def test_adjacent_cells_move_together_when_no_single_move_pays(algorithm):
    handoffs = np.zeros((8, 8))
    for i, j in itertools.combinations(range(3), 2):
        handoffs[i, j] = 10
    handoffs[:3, 3] = 4
    rules, today = Constraints(pin={3: 1}), on(*["s0"] * 3, *["s1"] * 5)
    instance = make_instance([1] * 8, [8, 8], None, handoffs, current=today, constraints=rules)
    plans = [solve(instance, algorithm, max_moves=limit) for limit in (2, 3)]
    assert [(plan.cost.total, plan.moves) for plan in plans] == [(12, 0), (0, 3)]


@pytest.mark.parametrize("algorithm", ["hybrid", "opt"])
def test_new_cells_are_free_of_the_limit_and_retired_ones_are_not(algorithm):
    instance = make_instance([1] * 4, [2, 2], current=on("s0", "gone", None, None))
    assert solve(instance, algorithm, max_moves=1).moves == 1
    with pytest.raises(InfeasibleError, match="limit of 0 moves is too small; at least 1"):
        solve(instance, algorithm, max_moves=0)


def test_a_cell_with_no_handoffs_moves_to_make_room():
    # Cell 0 wants to join the pinned cell 1, and only cell 2 is heavy enough to make way for it.
    volume, handoffs = [5, 1, 5, *[1] * 300], np.zeros((303, 303))
    handoffs[0, 1] = 9
    fields = {"current": on("s0", *["s1"] * 302), "constraints": Constraints(pin={1: 1})}
    plan = solve(make_instance(volume, [5, 306], None, handoffs, **fields), "hybrid", max_moves=2)
    assert (plan.cost.total, plan.switch_index[:3].tolist()) == (0, [1, 1, 0])


def test_an_overloaded_switch_needs_enough_moves():
    instance = make_instance([1] * 5, [3, 3], current=on(*["s0"] * 5))
    assert solve(instance, "hybrid", max_moves=4).moves == 2
    with pytest.raises(InfeasibleError, match="at least 2 cells must move"):
        solve(instance, "hybrid", max_moves=1)


def test_the_limit_counts_cells_and_not_groups():
    rules = Constraints(group={0: "site", 1: "site"})
    cabling = [[5, 0], [5, 0], [0, 1]]
    instance = make_instance([1] * 3, [3, 3], cabling, current=on(*["s0"] * 3), constraints=rules)
    assert [solve(instance, "hybrid", max_moves=limit).moves for limit in (1, 2)] == [0, 2]


def test_other_algorithms_refuse_a_limit_and_say_which_to_use():
    with pytest.raises(InputError, match="use -a hybrid or -a opt"):
        solve(make_instance([1], [1], current=on("s0")), "ts", max_moves=1)
