"""The instance and its one scorer."""

import numpy as np
import pytest

from cellassign_cli import InputError, Rules, evaluate
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.scoring import binding, emptied, rank
from cellassign_cli.problem.today import compare, score_today, today_status

from support import make_instance, naive_cost, naive_feasible, random_instance, tiny


def test_the_worked_example():
    score = evaluate(tiny(), {"c0": "s0", "c1": "s0", "c2": "s1", "c3": "s1"})
    assert (score.cost.cabling, score.cost.handoff, score.load.tolist()) == (2, 1, [5, 3])
    assert evaluate(tiny(), [0, 1, 0, 0]).cost.handoff == 1.5 + 0.5 + 1  # both directions


def test_any_assignment_scores_as_a_naive_evaluation():
    rng, verdicts = np.random.default_rng(0), set()
    for seed in range(300):
        instance = random_instance(seed, constrained=True)
        switch = rng.integers(instance.m, size=instance.n)
        score = evaluate(instance, switch)
        assert score.cost.total == pytest.approx(naive_cost(instance, switch))
        assert score.feasible == naive_feasible(instance, switch)
        verdicts.add(score.feasible)
    assert verdicts == {True, False}


def test_great_circle_cabling():
    equator, pole = np.array([[30.0, 0.0]]), np.array([[0.0, 90.0]])
    instance = make_instance([1], [1], per_distance=2.0, positions=Positions(equator, pole, True))
    assert evaluate(instance, [0]).cost.cabling == pytest.approx(2 * 10_007.6, abs=0.2)


def test_a_saving_leaves_out_cells_with_no_switch_today():
    handoffs = [[0, 4, 0], [0, 0, 7], [0, 0, 0]]
    cabling = [[1, 9], [0, 5], [8, 8]]
    instance = make_instance([1, 1, 1], [3, 3], cabling, handoffs, current={0: "s0", 1: "s1"})
    comparison = compare(instance, np.array([0, 0, 1]))
    assert (comparison.saving, comparison.saving_share) == (9, 0.9)


def test_further_loads_and_their_limits():
    instance = make_instance([1, 1, 1], [3, 3], loads={"paging": [4, 5, 6]})
    assert evaluate(instance, [0, 0, 1]).loads["paging"].tolist() == [9, 6]
    limited = instance.with_limits({"cells": 2, "paging": [9, np.inf]})
    assert instance.columns.names == ("volume", "paging")
    assert limited.columns.names == ("volume", "paging", "cells")
    assert evaluate(limited, [0, 0, 1]).feasible
    assert [(fault.kind, fault.message) for fault in evaluate(limited, [0, 0, 0]).violations] == [
        ("limit", "switch 's0' is over its limit on 'paging' by 6 (load 15, limit 9)"),
        ("limit", "switch 's0' is over its limit on 'cells' by 1 (load 3, limit 2)"),
    ]
    assert not limited.with_limits({"cells": np.inf, "paging": np.inf}).limits
    assert limited.with_limits({"volume": 1}).capacity.tolist() == [1, 1]


def test_a_limit_binds_where_an_average_cell_or_group_has_no_room():
    fields = {"loads": {"paging": [4, 0, 2, 0]}, "limits": {"paging": [7, 4.9]}}
    for groups, volume in (({}, []), ({0: "g", 1: "g"}, [0])):
        instance = make_instance([1] * 4, [3, 9], constraints=Constraints(group=groups), **fields)
        score = evaluate(instance, [0, 0, 1, 1])
        assert binding(instance, score.load, score.loads) == {"volume": volume, "paging": [1]}


def test_an_instance_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        tiny().volume[0] = 9


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (Constraints(pin={1: 0}, allowed={1: (1,)}), "'c1' is pinned to 's0' but allowed only"),
        (Constraints(pin={0: 0, 2: 1}, group=dict.fromkeys(range(3), "g")), "cells 'c0', 'c2'"),
        (Constraints(allowed={2: ()}), "'c2' has an empty list"),
    ],
)
def test_a_contradiction_names_its_cells(rules, cause):
    with pytest.raises(InputError, match=cause):
        make_instance([1, 1, 1], [3, 3], constraints=rules)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
@pytest.mark.parametrize(("excess", "is_kept"), [(0, True), (1e-13, True), (1e-10, False)])
def test_a_limit_or_floor_forgives_rounding_and_no_more(unit, excess, is_kept):
    over = make_instance([unit * (1 + excess)], [unit])
    under = make_instance([unit * (1 - excess)], [unit], floors={"volume": [unit]})
    assert evaluate(over, [0]).feasible == evaluate(under, [0]).feasible == is_kept


def running(areas, cabling=None, capacity=3):
    """Three cells on two switches. In `areas` a dot is a new cell, and 9 a retired switch."""
    current = {cell: f"s{area}" for cell, area in enumerate(areas) if area != "."}
    handoffs = [[0, 4, 0], [0, 0, 7], [0, 0, 0]]
    return make_instance([1, 1, 1], [capacity] * 2, cabling, handoffs, current=current)


CABLING = [[1, 9], [0, 5], [8, 8]]


def test_plans_rank_by_moves_only_where_the_rules_say_so():
    plan = np.array([0, 0, 1])
    assert rank(running("011"), plan, Rules(move_cost=2)) == (0, 0, 7 + 2)
    assert rank(running("011"), plan, Rules(fewest_moves=True)) == (1, 0, 7)


def test_only_a_switch_that_has_cells_today_can_be_emptied():
    assert emptied(running("011"), np.array([1, 1, 1])) == [0]
    assert emptied(running("111"), np.array([1, 1, 1])) == []


@pytest.mark.parametrize(
    ("instance", "status"),
    [
        (running("011"), "feasible"),
        (running("111", capacity=2), "infeasible"),
        (running("01."), "incomplete"),
        (running("019"), "infeasible"),
        (running("019", CABLING), "incomplete"),
    ],
)
def test_the_status_of_todays_plan(instance, status):
    assert today_status(instance) == status


@pytest.mark.parametrize(("cabling", "today", "after"), [(None, 0, 0), (CABLING, 1 + 5, 1 + 0)])
def test_cabling_that_is_not_known_today_is_left_out_on_both_sides(cabling, today, after):
    instance = running("019", cabling)
    comparison = compare(instance, np.array([0, 0, 0]))
    assert (comparison.cost_before.total, comparison.cost_after.total) == (today + 11, after)
    assert [fault.message for fault in score_today(instance).violations] == [
        "cell 'c2' is on retired switch 's9'"
    ]


@pytest.mark.parametrize("assignment", [[0, 1, 2], [0, 1], [0.0, 1.0, 1.0]])
def test_an_assignment_needs_a_switch_index_for_each_cell(assignment):
    with pytest.raises(InputError, match="3 switch indices below 2"):
        evaluate(running("011"), assignment)
