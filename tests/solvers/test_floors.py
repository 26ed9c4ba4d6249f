"""Lower limits in `hybrid`, against enumeration and on networks of some size."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InfeasibleError, InputError, NoPlanError, generate, solve

from contest.networks import towns
from support import make_instance, naive_cost, naive_feasible, naive_moves, random_instance


def with_random_floors(instance, rng):
    paging = rng.integers(0, 6, instance.n).astype(float)
    amounts = {"volume": instance.volume, "cells": np.ones(instance.n), "paging": paging}
    floors = {
        name: np.floor(amounts[name].sum() / instance.m * rng.uniform(0, 1.2, instance.m))
        for name in rng.choice(list(amounts), size=rng.integers(1, 3), replace=False).tolist()
    }
    return replace(instance, loads={"paging": paging}).with_floors(floors), amounts


def disagreement(seed):
    """Whether `hybrid` differs from enumeration, and whether the floors changed the optimum."""
    rng = np.random.default_rng(seed)
    plain = random_instance(seed, constrained=seed % 3 == 0, current=seed % 2 == 0)
    instance, amounts = with_random_floors(plain, rng)
    max_moves = int(rng.integers(1, 5)) if seed % 4 == 0 else None
    plans = [
        plan
        for plan in itertools.product(range(instance.m), repeat=instance.n)
        if naive_feasible(instance, plan)
        and (max_moves is None or naive_moves(instance, plan) <= max_moves)
    ]

    def keeps_floors(plan):
        return all(
            (np.bincount(plan, amounts[name], instance.m) >= floor).all()
            for name, floor in instance.floors.items()
        )

    free = min((naive_cost(instance, plan) for plan in plans), default=None)
    optimum = min((naive_cost(instance, p) for p in plans if keeps_floors(p)), default=None)
    try:
        plan = solve(instance, "hybrid", max_moves=max_moves, params={"effort": 0.3})
    except NoPlanError:
        return optimum is not None, False
    is_right = keeps_floors(plan.switch_index) and plan.cost.total == pytest.approx(optimum)
    return not is_right, optimum != free


def test_hybrid_equals_enumeration():
    outcomes = [disagreement(seed) for seed in range(100)]
    assert [seed for seed, (wrong, _) in enumerate(outcomes) if wrong] == []
    assert sum(floors_mattered for _, floors_mattered in outcomes) > 10


@pytest.mark.parametrize(
    ("cells", "switches"), [(900, 10), (12_000, 100)], ids=["small", "divided"]
)
def test_floors_spread_a_network_that_would_fit_on_one_switch(cells, switches):
    instance = towns(cells, switches, 1)
    total = instance.volume.sum()
    roomy = instance.with_limits({"volume": total}).with_floors({"volume": 0.9 * total / switches})
    assert solve(roomy, "hybrid", params={"effort": 0.03}).load.min() >= 0.9 * total / switches


def test_a_move_is_not_undone_if_its_switch_would_fall_below_its_floor():
    instance = make_instance([1] * 4, [4, 4], current=dict.fromkeys(range(4), "s0"))
    plan = solve(instance.with_floors({"cells": 1}), "hybrid")
    assert plan.load.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("floors", "words"),
    [
        ({"cells": 3}, "floors on 'cells' add up to 6, but all cells together have only 4"),
        ({"volume": [4, 0]}, r"floor on 'volume' of switch 's0' \(4\) is above its capacity \(3\)"),
    ],
)
def test_floors_that_cannot_be_met_are_named(floors, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(make_instance([1] * 4, [3, 3]).with_floors(floors), "hybrid")


def test_the_papers_algorithms_refuse_floors():
    with pytest.raises(InputError, match="ts cannot keep to the floors on 'cells'; use -a hybrid"):
        solve(generate(10, 2).with_floors({"cells": 1}), "ts")
