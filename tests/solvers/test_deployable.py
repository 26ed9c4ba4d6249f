"""Contiguity and several limits inside the search, against enumeration under our own oracles."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from contiguity_oracle import naive_contiguous

from cellassign_cli import InfeasibleError, InputError, NoPlanError, solve
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import handoff_matrix
from cellassign_cli.solvers.registry import ALGORITHMS

from contest.networks import new_district, two_load_grid
from support import make_instance, naive_cost, naive_feasible, naive_moves, random_instance


def placed(instance, rng):
    """On a coarse grid, so that places are shared or in line; some cells have none."""
    cells = rng.integers(0, 4, (instance.n, 2)).astype(float)
    cells[rng.random(instance.n) < rng.choice([0, 0.2, 1], p=[0.6, 0.3, 0.1])] = np.nan
    return replace(instance, positions=Positions(cells, np.full((instance.m, 2), np.nan)))


def limited(instance, rng):
    paging = rng.integers(0, 6, instance.n).astype(float)
    most = np.ceil(paging.sum() / instance.m * rng.uniform(1, 2, instance.m))
    limits = {"paging": most, "cells": np.ceil(instance.n * rng.uniform(0.4, 1, instance.m))}
    return replace(instance, loads={"paging": paging}, limits=limits)


def within_limits(instance, switch):
    loads = {**instance.loads, "cells": np.ones(instance.n)}
    return all(
        sum(loads[name][i] for i in range(instance.n) if switch[i] == k) <= most[k]
        for name, most in instance.limits.items()
        for k in range(instance.m)
    )


def disagreement(seed, contiguous):
    """How `hybrid` differs from enumeration on one instance, and whether that has a plan."""
    rng = np.random.default_rng(seed)
    instance = placed(random_instance(seed, seed % 3 == 0, current=seed % 2 == 0), rng)
    instance = limited(instance, rng) if seed % 5 == 0 or not contiguous else instance
    max_moves = int(rng.integers(1, 4)) if seed % 4 == 0 else None

    def allowed(switch):
        return (
            naive_feasible(instance, switch)
            and within_limits(instance, switch)
            and (max_moves is None or naive_moves(instance, switch) <= max_moves)
            and (not contiguous or naive_contiguous(instance, switch))
        )

    plans = filter(allowed, itertools.product(range(instance.m), repeat=instance.n))
    optimum = min((naive_cost(instance, switch) for switch in plans), default=None)
    try:
        plan = solve(
            instance, "hybrid", contiguous=contiguous, max_moves=max_moves, params={"effort": 0.3}
        )
    except NoPlanError:
        return optimum is not None, False
    return not allowed(plan.switch_index) or plan.cost.total != pytest.approx(optimum), True


@pytest.mark.parametrize("contiguous", [True, False], ids=["contiguous", "several limits"])
def test_hybrid_equals_enumeration(contiguous):
    outcomes = [disagreement(seed, contiguous) for seed in range(100)]
    assert [seed for seed, (wrong, _) in enumerate(outcomes) if wrong] == []
    assert sum(solved for _, solved in outcomes) > 40


def test_an_area_is_cut_in_two_where_it_has_two_pieces_today():
    assert disagreement(2092, contiguous=True) == (False, True)


@pytest.mark.parametrize("seed", [2016, 2624])
def test_a_plan_that_no_repair_reaches_is_found_by_other_jobs(seed):
    assert disagreement(seed, contiguous=True) == (False, True)


@pytest.mark.parametrize("seed", range(3))
def test_areas_reach_into_both_zones_of_a_grid_with_two_loads(seed):
    instance = two_load_grid(40, 8)
    plan = solve(instance, "hybrid", contiguous=True, seed=seed, params={"effort": 0.1})
    assert plan.cost.total <= 1.15 * 7 * 40  # eight strips cut 7 × 40 edges


def test_areas_shift_to_make_room_for_a_new_district():
    plan = solve(new_district(3000, 20, 1), "hybrid", contiguous=True, params={"effort": 0.02})
    assert plan.islands == []
    assert plan.moves > 300


def test_cells_that_touch_nothing_go_where_there_is_room():
    # Two chains fill a switch each, so the 30 lone cells must all take the third.
    source = np.delete(np.arange(39), 19)
    instance = replace(
        make_instance([1] * 70, [20, 20, 30]),
        handoffs=handoff_matrix(70, source, source + 1, np.ones(38)),
    )
    assert solve(instance, "hybrid", contiguous=True, params={"effort": 0.05}).cost.total == 0


def line(n, capacity, handoffs=None, **fields):
    along = np.column_stack([np.arange(n), np.zeros(n)]).astype(float)
    places = Positions(along, np.full((len(capacity), 2), np.nan))
    return make_instance([1] * n, capacity, None, handoffs, positions=places, **fields)


def test_room_is_made_at_the_border_and_not_by_an_island():
    # Cell 3 wants the full middle area, whose only cell without handoffs lies deep inside it.
    handoffs = np.zeros((12, 12))
    handoffs[3, 4], handoffs[6, 7] = 9, 2
    today = {cell: f"s{cell // 4}" for cell in range(12)}
    instance = line(12, [4, 4, 5], handoffs, current=today, constraints=Constraints(pin={4: 1}))
    free, whole = (solve(instance, "hybrid", max_moves=2, contiguous=on) for on in (False, True))
    assert (free.cost.total, free.switch_index[3]) == (0, 1)
    assert [5] in [island.cells.tolist() for island in free.islands]
    assert (whole.cost.total, whole.islands) == (2, [])


def test_pinned_cells_far_apart_get_a_corridor():
    side = 12
    index = np.arange(side * side).reshape(side, side)
    source, target = (
        np.r_[index[:, :-1].flat, index[:-1].flat],
        np.r_[index[:, 1:].flat, index[1:].flat],
    )
    grid = np.column_stack(np.divmod(index.ravel(), side)).astype(float)
    instance = replace(
        make_instance([1] * side**2, [40, 70, 70], constraints=Constraints(pin={0: 0, 143: 0})),
        handoffs=handoff_matrix(side**2, source, target, np.ones(source.size)),
        positions=Positions(grid, np.full((3, 2), np.nan)),
    )
    plan = solve(instance, "hybrid", contiguous=True, params={"effort": 0.1})
    assert naive_contiguous(instance, plan.switch_index)


@pytest.mark.parametrize("name", sorted(set(ALGORITHMS) - {"hybrid"}))
def test_other_algorithms_refuse_what_they_cannot_keep(name):
    with pytest.raises(InputError, match="--contiguous; use -a hybrid"):
        solve(line(4, [4, 4]), name, contiguous=True)
    instance = line(4, [4, 4], np.ones((4, 4)), limits={"cells": [2, 2]})
    if name == "opt":
        assert solve(instance, name).loads["cells"].tolist() == [2, 2]
    else:
        with pytest.raises(InputError, match="limits on 'cells'; use -a hybrid"):
            solve(instance, name)


@pytest.mark.parametrize(
    ("paging", "error", "words"),
    [
        ([5, 5, 5], InfeasibleError, "the limit on 'paging' is short by 1"),
        ([8, 1, 1], InfeasibleError, "cell 'c0' has load 'paging' 8"),
        ([4, 4, 4], NoPlanError, "nearest plan.*paging"),
    ],
)
def test_the_load_that_does_not_fit_is_named(paging, error, words):
    instance = make_instance([1] * 3, [3, 3], loads={"paging": paging}, limits={"paging": [7, 7]})
    with pytest.raises(error, match=words):
        solve(instance, "hybrid")
