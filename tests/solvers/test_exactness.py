"""`opt`, `hybrid` and the bounds against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InfeasibleError, NoPlanError, generate, solve
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.exact.relaxations import quick_bound
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.interface import Control

from support import (
    enumerated_optimum,
    make_instance,
    naive_cost,
    naive_feasible,
    naive_moves,
    random_instance,
)

SOLVERS = [("opt", {}), ("opt", {"warm_start": False}), ("hybrid", {})]


def cases(count):
    """Plain, constrained and re-homing instances, with the options that go with them."""
    for seed in range(count):
        yield random_instance(seed), {}
        yield random_instance(1000 + seed, constrained=True), {}
        options = {"move_cost": [0.0, 0.7][seed % 2], "max_moves": [None, 0, 1, 2, 3][seed % 5]}
        yield random_instance(2000 + seed, constrained=seed % 3 == 0, current=True), options


@pytest.mark.parametrize(("algorithm", "params"), SOLVERS)
def test_the_optimum_equals_enumeration(algorithm, params):
    outcomes = set()
    for instance, options in cases(50):
        optimum = enumerated_optimum(instance, **options)
        outcomes.add(optimum is None)
        if optimum is None:
            with pytest.raises(InfeasibleError if algorithm == "opt" else NoPlanError):
                solve(instance, algorithm, params=params, **options)
            continue
        plan = solve(instance, algorithm, params=params, **options)
        assert naive_feasible(instance, plan.switch_index)
        assert plan.cost.total == pytest.approx(naive_cost(instance, plan.switch_index))
        assert plan.moves == naive_moves(instance, plan.switch_index)
        assert plan.objective == pytest.approx(optimum)
        if algorithm == "opt":
            assert (plan.optimal, plan.stop_reason) == (True, "optimal")
    assert outcomes == {True, False}


@pytest.mark.filterwarnings("error")
def test_hybrid_equals_enumeration_when_handoffs_are_heavy_tailed():
    solved = 0
    for instance, options in cases(40):
        skewed = replace(
            instance, handoffs=instance.handoffs.power(8), capacity=instance.capacity * 1.3
        )
        if (optimum := enumerated_optimum(skewed, **options)) is not None:
            plan = solve(skewed, "hybrid", params={"effort": 0.4}, **options)
            assert plan.objective == pytest.approx(optimum)
            solved += 1
    assert solved > 60


def test_no_bound_exceeds_the_optimum():
    positive = 0
    for instance, options in cases(40):
        optimum = enumerated_optimum(instance, **options)
        if optimum is not None:
            bound = quick_bound(reduce(instance, Rules(**options))[0], Control())
            assert bound <= optimum + 1e-9
            positive += bound > 0
    assert positive > 30


def test_the_bound_on_a_poor_plan_is_the_optimum_of_a_small_instance():
    instance = generate(9, 3, "uniform", seed=1)
    poor = {"max_iterations": 1, "ants": 1, "beta": 0, "local_search": False}
    plan = solve(instance, "aco", params=poor, bound=True)
    assert plan.lower_bound == pytest.approx(enumerated_optimum(instance))
    assert plan.gap > 0
    assert not plan.optimal


def test_the_handoff_bound_by_hand():
    # Three cells in a triangle of weight 2, two to a switch: each loses one of its neighbours.
    instance = make_instance([1, 1, 1], [2, 2], handoffs=np.ones((3, 3)))
    assert quick_bound(reduce(instance)[0], Control()) == pytest.approx(3)


@pytest.mark.parametrize(("algorithm", "params"), SOLVERS)
def test_an_overload_within_solver_tolerance_is_still_an_overload(algorithm, params):
    instance = make_instance([0.5, 0.5 + 1e-8], [1, 1], [[0, 1], [0, 2]])
    assert solve(instance, algorithm, params=params).cost.total == 1


@pytest.mark.parametrize(("algorithm", "params"), SOLVERS)
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_and_prohibitive_costs_do_not_hide_the_optimum(algorithm, params, unit):
    rng = np.random.default_rng(5)
    cabling = np.where(rng.random((7, 3)) < 0.15, 1e12, rng.random((7, 3))) * unit
    handoffs = rng.random((7, 7)) * 0.1 * unit
    instance = make_instance(rng.integers(1, 5, 7) * 1e6, [8e6] * 3, cabling, handoffs)
    plan = solve(instance, algorithm, params=params)
    assert plan.cost.total / unit == pytest.approx(enumerated_optimum(instance) / unit)


def test_bin_packing_is_proved_infeasible_by_opt_alone():
    instance = make_instance([2, 2, 2], [3, 3])
    with pytest.raises(InfeasibleError, match="proved infeasible"):
        solve(instance, "opt")
    with pytest.raises(NoPlanError, match="One may exist"):
        solve(instance, "hybrid")


def test_an_unfinished_proof_is_not_called_optimal():
    plan = solve(generate(150, 10, "uniform", cabling_scale=0), "opt", time_limit=1)
    assert (plan.optimal, plan.stop_reason) == (False, "time_limit")
    assert 0 <= plan.lower_bound < plan.cost.total
