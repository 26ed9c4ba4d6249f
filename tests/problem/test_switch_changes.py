"""Floors, and retiring and splitting a switch, against the definitions in plain Python."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InputError, evaluate, generate
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.rules import Rules

from support import make_instance, random_instance, tiny


def running(volume, today, **fields):
    current = {cell: f"s{switch}" for cell, switch in enumerate(today)}
    return make_instance(volume, [99] * (max(today) + 1), current=current, **fields)


def plans(instance):
    return map(np.array, itertools.product(range(instance.m), repeat=instance.n))


def test_a_switch_under_its_floor_is_a_violation():
    instance = tiny().with_floors({"volume": 3, "cells": [0, 2]})
    assert evaluate(instance, [0, 0, 1, 1]).feasible
    roomy = instance.with_limits({"volume": 9})
    assert [(fault.kind, fault.message) for fault in evaluate(roomy, [0, 0, 0, 1]).violations] == [
        ("floor", "switch 's1' is under its floor on 'volume' by 2 (load 1, floor 3)"),
        ("floor", "switch 's1' is under its floor on 'cells' by 1 (load 1, floor 2)"),
    ]
    assert instance.with_floors({"cells": 0}).columns.names == ("volume",)
    with pytest.raises(InputError, match=r"no load 'cell' to set a floor on \(did you mean"):
        instance.with_floors({"cell": 1})


def test_rounding_does_not_break_a_floor_that_is_met_exactly():
    instance = make_instance([0.1, 0.7], [1]).with_floors({"volume": 0.8})
    assert evaluate(instance, [0, 0]).feasible


def test_retiring_keeps_the_cost_and_verdict_of_every_plan_that_avoids_the_switch():
    compared = 0
    for seed in range(40):
        instance = random_instance(seed, constrained=True, current=True)
        try:
            smaller = instance.with_retired("s0")
        except InputError:
            if instance.n < 6:
                assert all(
                    0 in plan for plan in plans(instance) if evaluate(instance, plan).feasible
                )
            continue
        for plan in plans(smaller):
            before = evaluate(instance, plan + 1)
            after = evaluate(smaller, plan)
            assert (after.cost, after.feasible) == (before.cost, before.feasible)
            compared += 1
    assert compared > 100


def test_a_split_admits_the_plans_that_give_each_half_40_percent():
    volume = np.array([3, 2, 4, 1, 5])
    instance = running(volume, [0, 0, 0, 0, 1]).with_split("s0")
    assert instance.switch_ids == ("s0", "s1", "s0-2")
    for plan in plans(instance):
        halves = [volume[:4][plan[:4] == half].sum() for half in (0, 2)]
        assert evaluate(instance, plan).feasible == (sum(halves) == 10 and min(halves) >= 4)


def test_the_new_switch_copies_limits_floors_and_cabling():
    drawn = generate(12, 3)
    instance = replace(drawn, current=dict.fromkeys(range(12), "s2"))
    instance = instance.with_limits({"cells": [7, 8, 9]}).with_floors({"volume": [1, 2, 3]})
    by_matrix = replace(instance, per_distance=None, cabling=drawn.cabling_matrix())
    for split in (instance.with_split("s2"), by_matrix.with_split("s2")):
        assert split.limits["cells"].tolist() == [7, 8, 9, 8]
        assert split.floors["volume"].tolist() == [1, 2, 3, 2]
        assert np.array_equal(split.cabling_matrix(), drawn.cabling_matrix()[:, [0, 1, 2, 1]])


def test_a_split_respects_pins_allowed_lists_and_groups():
    constraints = Constraints(pin={0: 0, 4: 1}, allowed={5: (0,)}, group={3: "site", 4: "site"})
    instance = running([1] * 6, [0, 0, 0, 0, 1, 1], constraints=constraints)
    instance = replace(instance, volume=[2, 1, 1, 1, 1, 1]).with_split("s0")
    feasible = [plan.tolist() for plan in plans(instance) if evaluate(instance, plan).feasible]
    assert feasible == [[0, 2, 2, 1, 1, 0], [0, 2, 2, 1, 1, 2]]


def test_the_new_switch_takes_the_next_free_number():
    instance = running([0, 0, 1, 1], [0, 0, 1, 1])
    instance = replace(instance, switch_ids=("s0", "s0-2"), current={0: "s0", 1: "s0", 2: "s0-3"})
    split = instance.with_split("s0")
    assert split.switch_ids[-1] == "s0-4"
    assert not evaluate(split, [0, 0, 1, 1]).feasible  # idle cells are shared by their number
    assert evaluate(split, [0, 2, 1, 1]).feasible


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda net: net.with_retired("S1"), r"no switch 'S1' to retire \(did you mean 's1'"),
        (lambda net: net.with_retired("s0"), "leave no other switch to 'c0', 'c1'"),
        (lambda net: net.with_retired("s1").with_retired("s0"), "it is the only switch"),
        (lambda net: net.with_split("s0"), r"67% of its volume is in one cell or group \('c0', "),
        (lambda net: net.with_split("s1").with_split("s1"), "being split already"),
        (lambda net: net.with_split("s1").with_split("s1-2"), "no cell has it as its 'current'"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(change, message):
    constraints = Constraints(pin={0: 0}, group={0: "site", 1: "site"})
    with pytest.raises(InputError, match=message):
        change(running([1] * 5, [0, 0, 0, 1, 1], constraints=constraints))


def test_mending_needs_contiguity_and_a_whole_number():
    with pytest.raises(InputError, match="--mend needs --contiguous"):
        Rules(mend=3)
    for bad in (-1, 1.5):
        with pytest.raises(InputError, match="--mend must be a whole number"):
            Rules(mend=bad, contiguous=True)
