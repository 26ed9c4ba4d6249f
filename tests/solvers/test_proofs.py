"""No claim of `opt` or `--bound` is false, whatever the numbers and whatever HiGHS says.

PROOF_CASES=5000 runs that many cases in place of a quick few.
"""

import itertools
import os
import threading

import numpy as np
import pytest

from cellassign_cli import InfeasibleError, evaluate, generate, solve, toolkit
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.exact import highs
from cellassign_cli.solvers.exact.cuts.selection import find_cuts
from cellassign_cli.solvers.exact.limits import Limits
from cellassign_cli.solvers.exact.optimum import lower_bound
from cellassign_cli.solvers.exact.programme import build
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.interface import Control

from support import make_instance

CASES = int(os.environ.get("PROOF_CASES", 120))
COLD = {"warm_start": False}
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def wild(seed):
    """Up to 8 cells whose loads span up to 10 decades and costs 15, on switches that just fit."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(4, 9)), int(rng.integers(2, 4))
    planted, alike = rng.permutation(n) % m, rng.random() < 0.2

    def load():
        use = np.ceil(10 ** rng.uniform(0, rng.choice([1, 4, 9, 10]), n))
        limit = np.bincount(planted, use) + rng.integers(-1, 3, m)
        limit = limit + rng.choice([0, 0, 1]) * np.floor(rng.random(m) * limit)
        unit = 2.0 ** rng.choice([0, 0, -20, -40, 8])
        return use * unit, (np.full(m, limit.max()) if alike else limit) * unit

    def costs(shape):
        drawn = 10 ** rng.uniform(0, decades, shape)
        return drawn * unit if unit != 1 else np.floor(drawn)

    decades, unit = rng.choice([1, 6, 12, 15]), rng.choice([1, 1, 1e-9, 0.1])
    cabling = costs((n, m)) * (not alike and rng.random() < 0.8)
    handoffs = np.triu(costs((n, n)) * (rng.random((n, n)) < 0.5), 1)
    fields, options = {}, {}
    if rng.random() < 0.3:
        paging, limit = load()
        limits = {"paging": np.where(rng.random(m) < 0.2, np.inf, limit)}
        if rng.random() < 0.5:
            limits["cells"] = np.bincount(planted) + rng.integers(0, 2, m)
        fields = {"loads": {"paging": paging}, "limits": limits}
    if rng.random() < 0.25:
        fields["current"] = {i: f"s{rng.integers(m)}" for i in range(n)}
        options = {"max_moves": int(rng.integers(2, n)), "move_cost": rng.choice([0, 3 * unit])}
    return make_instance(*load(), cabling, handoffs, **fields), options


def floored(seed):
    """A case of `wild` with floors just below, at or just above the loads of one of its plans."""
    instance, options = wild(seed)
    rng = np.random.default_rng([seed, 1])
    plans, _ = feasible_plans(instance, **options)
    plan = plans[rng.integers(len(plans))] if len(plans) else np.arange(instance.n) % instance.m
    uses = {"volume": instance.volume, "cells": np.ones(instance.n), **instance.loads}
    floors = {}
    for name in rng.permutation(list(uses))[: rng.integers(1, 3)].tolist():
        load = np.bincount(plan, uses[name], instance.m)
        floor = np.maximum(load + uses[name].min() * rng.choice([-1, 0, 0, 0, 1], instance.m), 0)
        floors[name] = np.full(instance.m, floor.min()) if rng.random() < 0.3 else floor
    return instance.with_floors(floors), options


def feasible_plans(instance, max_moves=None, move_cost=0.0):
    """All of them, with their objectives. The loads of `wild` add up without rounding."""
    plans = np.array(list(itertools.product(range(instance.m), repeat=instance.n)))
    uses = {"volume": instance.volume, "cells": np.ones(instance.n), **instance.loads}
    for name, limit in {"volume": instance.capacity, **instance.limits}.items():
        for switch in range(instance.m):
            plans = plans[(plans == switch) @ uses[name] <= limit[switch]]
    for name, floor in instance.floors.items():
        for switch in range(instance.m):
            plans = plans[(plans == switch) @ uses[name] >= floor[switch]]
    moves = np.zeros(len(plans))
    for cell, name in instance.current.items():
        moves += plans[:, cell] != instance.switch_ids.index(name)
    pairs = instance.handoffs.tocoo()
    costs = instance.cabling_matrix()[np.arange(instance.n), plans].sum(axis=1)
    costs += (plans[:, pairs.row] != plans[:, pairs.col]) @ pairs.data + move_cost * moves
    within = moves <= (instance.n if max_moves is None else max_moves)
    return plans[within], costs[within]


class Countdown(threading.Event):
    """An interrupt that comes when it has been asked for so many times."""

    def __init__(self, count):
        super().__init__()
        self.count = count

    def is_set(self):
        self.count -= 1
        return self.count < 0


def check_claims(seed, starts=({}, COLD), case=wild):
    """Return whether the case is feasible."""
    instance, options = case(seed)
    plans, costs = feasible_plans(instance, **options)
    for params in starts:
        if not len(plans):
            with pytest.raises(InfeasibleError):
                solve(instance, "opt", params=params, **options)
            continue
        plan = solve(instance, "opt", params=params, **options)
        assert (plans == plan.switch_index).all(axis=1).any(), seed
        assert (plan.optimal, plan.stop_reason) == (True, "optimal"), seed
        assert plan.objective == pytest.approx(costs.min(), rel=3e-12, abs=0), seed
    if len(plans):
        model, _ = reduce(instance, Rules(**options))
        worst = plans[costs.argmax()].astype(np.int32)
        whole = lower_bound(model, worst, Control(time_limit=1e6))
        cut_short = lower_bound(model, worst, Control(interrupt=Countdown(seed % 300)))
        assert max(whole, cut_short) <= costs.min() * (1 + 2e-12), seed
    return bool(len(plans))


def test_proofs_and_bounds_equal_enumeration_over_many_decades():
    feasible = sum(check_claims(seed) for seed in range(CASES))
    assert CASES / 2 < feasible < CASES


def test_proofs_and_bounds_equal_enumeration_with_floors():
    cases = CASES // 2
    feasible = sum(check_claims(seed, [[{}, COLD][seed % 2]], floored) for seed in range(cases))
    assert cases / 3 < feasible < cases


def test_a_floor_raises_the_bound_and_tells_equal_switches_apart():
    """A chain of four cells costs nothing on one switch, and 1 if both must have some."""
    chain = make_instance([1] * 4, [4, 4], handoffs=np.eye(4, k=1)).with_floors({"cells": [0, 4]})
    assert solve(chain, "opt", params=COLD).switch_index.tolist() == [1, 1, 1, 1]
    chain = chain.with_floors({"cells": [1, 3]})
    assert solve(chain, "hybrid", params={"effort": 0.01}, bound=True).lower_bound == 1


def test_the_toolkit_judges_floors_as_enumeration_does():
    for seed in range(20):
        instance, options = floored(seed)
        model, _ = reduce(instance, Rules(**options))
        feasible = set(map(tuple, feasible_plans(instance, **options)[0]))
        without_floors, _ = wild(seed)
        for plan in feasible_plans(without_floors, **options)[0][:30]:
            assert toolkit.is_feasible(model, plan) == (tuple(plan) in feasible)


def test_claims_are_true_even_if_highs_talks_nonsense(monkeypatch):
    rng, honest = np.random.default_rng(0), highs._sized

    def garbled(values, size):
        return honest(values, size) * rng.uniform(0, 2, size) + rng.normal(0, 0.1, size)

    monkeypatch.setattr(highs, "_sized", garbled)
    infeasible = highs.highspy.HighsModelStatus.kInfeasible
    monkeypatch.setattr(highs.highspy.Highs, "getModelStatus", lambda _: infeasible)
    assert sum(check_claims(seed, [COLD]) for seed in range(CASES // 5)) > CASES / 10


@pytest.fixture
def thread_pool():
    with highs.own_thread_pool():
        yield


def test_no_cut_removes_a_plan(thread_pool):
    checked = 0
    for seed in range(CASES):
        instance, options = wild(seed)
        plans, _ = feasible_plans(instance, **options)
        limits = Limits(reduce(instance, Rules(**options))[0])
        possible = limits.propagate(limits.model.allowed)
        if not len(plans) or possible.sum() == instance.n:
            continue
        programme = build(limits, possible, np.inf)
        simplex = highs.Simplex(programme, None, bool)
        x = (plans[:, programme.cell] == programme.switch).astype(float)
        a, b = programme.x_of_d
        points = np.hstack([x, np.maximum(x[:, a] - x[:, b], 0)])
        for _ in range(3):
            simplex.solve(np.ones(programme.cell.size, dtype=bool), np.inf)
            rows, upper = find_cuts(programme, simplex.point, bool)
            assert (points @ rows.T <= upper).all(), seed
            simplex.add_rows(rows, upper)
            checked += upper.size
    assert checked > CASES


@pytest.mark.parametrize("decades", [7, 8, 10])
def test_small_cells_beside_a_huge_one_are_counted(decades):
    # Four of the 24 fit beside the huge cell: the last four, whose ties to it are the strongest.
    huge, chain, handoffs = 10.0**decades, np.arange(2, 26), np.zeros((26, 26))
    handoffs[0, chain], handoffs[chain[:-1], chain[1:]] = chain + 8, 1
    instance = make_instance([huge, huge / 2, *[1] * 24], [huge + 4, huge], handoffs=handoffs)
    plan = solve(instance, "opt", params=COLD, interrupt=Countdown(20_000))
    assert (plan.optimal, plan.cost.total) == (True, sum(range(10, 30)) + 1)


def test_a_plan_that_only_the_scorers_tolerance_admits_is_not_proved_away():
    instance = make_instance([0.5, 0.5 + 8e-12], [1, 1], [[0, 1], [0, 2]])
    assert solve(instance, "opt").lower_bound == evaluate(instance, [0, 0]).cost.total == 0


def test_a_users_highs_model_with_two_threads_works_before_and_after_opt(thread_pool):
    def solve_own_model():
        own = highs.highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.addConstr(own.addVariable(0, 1) >= 0.5)
        return own.run()

    instance = generate(16, 3, "uniform")
    alone = solve(instance, "opt", params=COLD)
    assert solve_own_model() == highs.highspy.HighsStatus.kOk
    after = solve(instance, "opt", params=COLD, interrupt=Countdown(20_000))
    assert (after.optimal, after.iterations) == (True, alone.iterations)


def test_nothing_runs_on_after_a_search_is_cut_short():
    before = set(threading.enumerate())
    instance = generate(400, 20, "uniform", cabling_scale=0)
    plan = solve(instance, "opt", time_limit=1)
    assert (plan.optimal, set(threading.enumerate())) == (False, before)
