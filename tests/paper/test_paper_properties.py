"""What must hold for the colony and all six baselines."""

import threading
from functools import cache

import numpy as np
import pytest

from cellassign_cli import NoPlanError, generate, solve

from support import (
    enumerated_optimum,
    make_instance,
    naive_cost,
    naive_feasible,
    random_instance,
    tiny,
)

QUICK = {
    "aco": ("aco", {"max_idle": 5}),
    "aco-numpy": ("aco", {"max_idle": 2, "engine": "numpy"}),
    "aco-tuned": ("aco", {"preset": "tuned", "max_idle": 4, "restart": 2}),
    "h": ("h", {"width": 3}),
    "h2": ("h2", {}),
    "h4": ("h4", {}),
    "sa": ("sa", {"stages": 10, "trials": 20, "cooling": 0.7}),
    "ts": ("ts", {"rounds": 3, "patience": 1}),
    "ma": ("ma", {"population": 4, "elite": 1, "generations": 2, "patience": 1}),
}
QUICK |= {
    f"{name}-textbook": (name, QUICK[name][1] | {"start": "random"} | plain)
    for name, plain in (
        ("sa", {"moves": "single"}),
        ("ts", {"overload": False}),
        ("ma", {"overload": False}),
    )
}


@pytest.fixture(params=QUICK)
def run(request):
    algorithm, params = QUICK[request.param]
    return lambda instance, **options: solve(instance, algorithm, params=params, **options)


@cache
def solved(seed, constrained, move_cost):
    instance = random_instance(seed, constrained, current=move_cost > 0)
    return instance, enumerated_optimum(instance, move_cost)


@pytest.mark.parametrize(("constrained", "move_cost"), [(False, 0), (True, 0), (True, 1.5)])
def test_against_enumeration(run, constrained, move_cost):
    for seed in range(50):
        instance, optimum = solved(seed, constrained, move_cost)
        if optimum is None:
            with pytest.raises(NoPlanError) as refusal:
                run(instance, move_cost=move_cost)
            assert "returned" not in str(refusal.value)
            continue
        plan = run(instance, seed=seed, move_cost=move_cost)
        assert naive_feasible(instance, plan.switch_index)
        assert plan.cost.total == pytest.approx(naive_cost(instance, plan.switch_index))
        assert plan.objective >= optimum - 1e-9
        if not instance.current:  # else `solve` may improve on what the algorithm found
            assert plan.trace[-1].best == pytest.approx(plan.objective)


def test_a_seed_gives_one_plan(run):
    instance = generate(40, 6, "uniform", cabling_scale=0)
    first, second = run(instance, seed=3), run(instance, seed=3)
    assert first.assignment == second.assignment
    assert [point.cost for point in first.trace] == [point.cost for point in second.trace]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("instance", "cost"),
    [
        (make_instance([1], [1, 1], [[2, 1]]), 1),
        (make_instance([1, 2], [3], [[1], [2]], [[0, 5], [5, 0]]), 3),
        (make_instance([0, 0, 0], [0, 0], [[1, 2], [2, 1], [1, 2]]), 3),
        (make_instance([1, 2, 3], [3, 3]), 0),
        (make_instance([0.1, 0.2, 0.3], [0.3, 0.3], None, np.ones((3, 3))), 4),
    ],
    ids=["one cell", "one switch", "no volume", "no cost", "exactly full"],
)
def test_edge_cases(run, instance, cost):
    assert run(instance).cost.total == cost


@pytest.mark.parametrize("seed", range(4))
def test_switches_that_must_all_be_exactly_full(run, seed):
    rng = np.random.default_rng(seed)
    volume = rng.integers(5, 60, (10, 4))
    handoffs = rng.random((40, 40)) < 0.1
    instance = make_instance(rng.permutation(volume.ravel()), volume.sum(axis=1), None, handoffs)
    assert run(instance).load.tolist() == instance.capacity.tolist()


def test_no_packing_means_no_plan(run):
    with pytest.raises(NoPlanError, match="found no feasible plan"):
        run(make_instance([2, 2, 2], [3, 3]))


def test_a_run_stopped_at_once_still_gives_a_plan(run):
    instance, interrupt = generate(60, 5), threading.Event()
    interrupt.set()
    stopped = {"interrupted": {"interrupt": interrupt}, "time_limit": {"time_limit": 1e-9}}
    for reason, options in stopped.items():
        plan = run(instance, **options)
        assert plan.stop_reason == reason
        assert naive_feasible(instance, plan.switch_index)


@pytest.mark.parametrize("algorithm", ["aco", "h", "sa", "ts", "ma"])
def test_defaults_solve_the_example(algorithm):
    assert solve(tiny(), algorithm).switch_index.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("algorithm", ["aco", "ts", "ma"])
def test_only_a_long_run_is_announced(algorithm):
    interrupt, warnings = threading.Event(), []
    interrupt.set()
    for cells in (500, 100_000):
        solve(generate(cells, 2), algorithm, interrupt=interrupt, warn=warnings.append)
    assert len(warnings) == 1
    assert "100,000 cells" in warnings[0]
