"""Unmeasured cells, the fewest moves, new cells and strays: the stages of a re-homing."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

from cellassign_cli import InputError, NoPlanError, evaluate, solve
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.strays import strays

from contest.networks import on_switches, towns
from support import make_instance, naive_cost, naive_feasible, naive_moves, random_instance

BRIEF = {"effort": 0.03}
QUICK = {"hybrid": {"effort": 0.4}, "opt": {}}


def feasible_plans(instance):
    plans = itertools.product(range(instance.m), repeat=instance.n)
    return [plan for plan in plans if naive_feasible(instance, plan)]


def cell_list(instance):
    """What an import without handovers gives."""
    return replace(instance, handoffs=0 * instance.handoffs, measured=np.zeros(instance.n, bool))


def row_of_cells(areas, capacity, **fields):
    along = np.column_stack([np.arange(len(areas)), np.zeros(len(areas))]).astype(float)
    return make_instance(
        [1] * len(areas),
        capacity,
        positions=Positions(along, np.full((len(capacity), 2), np.nan)),
        current={cell: f"s{area}" for cell, area in enumerate(areas) if area != "?"},
        **fields,
    )


def areas_of(plan):
    return "".join(map(str, plan.switch_index))


@pytest.mark.parametrize("algorithm", QUICK)
def test_fewest_moves_is_the_least_feasible_limit_and_then_the_cheapest(algorithm):
    with_moves = 0
    for seed in range(60):
        instance = random_instance(seed, constrained=seed % 3 == 0, current=True)
        ranks = [
            (naive_moves(instance, p), naive_cost(instance, p)) for p in feasible_plans(instance)
        ]
        if not ranks:
            with pytest.raises(NoPlanError):
                solve(instance, algorithm, fewest_moves=True, params=QUICK[algorithm])
            continue
        plan = solve(instance, algorithm, fewest_moves=True, params=QUICK[algorithm])
        assert (plan.moves, plan.cost.total) == pytest.approx(min(ranks)), seed
        with_moves += plan.moves > 0
    assert with_moves > 20


@pytest.mark.parametrize("algorithm", QUICK)
def test_unmeasured_cells_stay_whenever_some_plan_lets_them(algorithm):
    outcomes = []
    for seed in range(60):
        instance = random_instance(seed, current=True)
        instance = replace(instance, measured=np.random.default_rng(seed).random(instance.n) < 0.25)
        held = np.flatnonzero(instance.unmeasured & (instance.current_index >= 0))
        plans = feasible_plans(instance)
        holding = [p for p in plans if (np.take(p, held) == instance.current_index[held]).all()]
        if not plans:
            continue
        plan = solve(instance, algorithm, params=QUICK[algorithm])
        if holding:
            assert tuple(plan.switch_index) in holding, seed
            assert plan.cost.total == pytest.approx(min(naive_cost(instance, p) for p in holding))
        outcomes.append(bool(holding))
    assert outcomes.count(True) > 20
    assert outcomes.count(False) > 2


@pytest.mark.parametrize("algorithm", ["hybrid", "opt", "ts"])
def test_an_unmeasured_cell_moves_for_a_saving_only_when_asked(algorithm):
    handoffs = [[0, 5], [0, 0]]
    instance = make_instance(
        [1, 1], [1, 2], None, handoffs, current={0: "s0", 1: "s1"}, measured=[False, True]
    )
    assert solve(instance, algorithm).moves == 0
    assert solve(instance, algorithm, move_unmeasured=True).cost.total == 0


def test_an_overload_moves_the_unmeasured_cell_at_the_border_to_the_area_next_door():
    instance = cell_list(row_of_cells("0000011122", [4, 9, 9]))
    assert areas_of(solve(instance, "hybrid")) == "0000111122"


def test_a_plan_with_forced_moves_is_not_called_optimal():
    handoffs = np.ones((3, 3))
    today = dict.fromkeys(range(3), "s0")
    instance = make_instance([1] * 3, [2, 2], None, handoffs, current=today, measured=[False] * 3)
    plan = solve(instance, "opt")
    assert (plan.moves, plan.optimal) == (1, False)


@pytest.mark.parametrize("contiguous", [False, True])
def test_a_new_cell_joins_the_nearest_area_that_has_room(contiguous):
    roomy = row_of_cells("00????11222", [9, 9, 9])
    assert areas_of(solve(roomy, "hybrid", contiguous=contiguous)) == "00001111222"
    tight = roomy.with_limits({"volume": [3, 9, 9]})
    assert areas_of(solve(tight, "hybrid", contiguous=contiguous)) == "00011111222"


def test_blanked_sites_get_the_area_of_the_nearest_site():
    running = towns(1500, 10, 1, "today")
    is_new = (np.random.default_rng(0).random(500) < 0.03).repeat(3)
    current = {cell: name for cell, name in running.current.items() if not is_new[cell]}
    plan = solve(cell_list(replace(running, current=current)), "hybrid", params=BRIEF)
    points = running.positions.cells
    _, nearest = KDTree(points[~is_new]).query(points)
    assert plan.switch_index.tolist() == running.current_index[~is_new][nearest].tolist()


def test_a_retired_area_is_shared_among_its_neighbours():
    instance = cell_list(row_of_cells("001111223", [9] * 4)).with_retired("s1")
    assert list(solve(instance, "hybrid").assignment.values()) == ["s0"] * 4 + ["s2"] * 4 + ["s3"]


@pytest.mark.parametrize("contiguous", [False, True])
def test_a_split_without_handovers_gives_two_compact_halves_and_moves_no_other_cell(contiguous):
    running = towns(900, 6, 2, "today")
    instance = cell_list(running).with_split("s3")
    plan = solve(instance, "hybrid", contiguous=contiguous, params={"effort": 0.2})
    is_split = running.current_index == 3
    assert (plan.switch_index == running.current_index)[~is_split].all()
    assert 0.4 <= plan.load[3] / running.volume[is_split].sum() <= 0.6
    assert (
        len(strays(instance, plan.switch_index)) <= len(strays(running, running.current_index)) + 1
    )


@pytest.mark.parametrize(
    ("today", "most", "mended"),
    [
        ("000100011122", 1, "000000011122"),
        ("000110001112", 1, "000110001112"),
        ("000110001112", 2, "000000001112"),
        ("0001010000111", 1, "0000000000111"),
        ("000120001122", 1, "000000001122"),
    ],
)
def test_small_strays_join_the_area_around_them(today, most, mended):
    instance = cell_list(row_of_cells(today, [12] * 3))
    assert areas_of(solve(instance, "hybrid", contiguous=True, mend=most)) == mended


def test_strays_are_mended_in_a_measured_network_and_no_island_takes_their_place():
    running = towns(900, 6, 3, "today")
    area = running.current_index.copy()
    for site in np.random.default_rng(0).choice(300, 8, replace=False):
        area[3 * site : 3 * site + 3] = (area[3 * site] + 3) % 6
    instance = replace(running, current=on_switches(area))
    small = [stray for stray in strays(instance, area) if stray.cells.size <= 3]
    plan = solve(instance, "hybrid", contiguous=True, mend=3, params=BRIEF)
    assert len(small) >= 6
    assert len(strays(instance, plan.switch_index)) <= len(strays(instance, area)) - len(small)
    assert evaluate(instance, plan.switch_index, contiguous=True, mend=3).feasible


def test_a_stray_that_cannot_be_mended_is_named():
    instance = row_of_cells("0010011", [9, 9], constraints=Constraints(pin={2: 1, 3: 0, 0: 0}))
    with pytest.raises(NoPlanError, match=r"In its nearest plan, switch 's[01]' "):
        solve(instance, "hybrid", contiguous=True, mend=1)


def test_the_rules_about_moves_need_a_plan_of_today_and_an_able_algorithm():
    with pytest.raises(InputError, match="--fewest-moves needs cells with a 'current' switch"):
        solve(make_instance([1], [1]), "hybrid", fewest_moves=True)
    with pytest.raises(InputError, match="ts cannot keep to --fewest-moves"):
        solve(row_of_cells("01", [2, 2]), "ts", fewest_moves=True)
