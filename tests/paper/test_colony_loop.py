"""The loop round the ants: updates, local search, stop rules and the trace."""

import threading

import numpy as np
import pytest

from cellassign_cli import InputError, generate, solve
from cellassign_cli.solvers.aco import compiled_engine
from cellassign_cli.solvers.aco.local_search import improve
from cellassign_cli.solvers.aco.trails import Path
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.interface import Control

from support import make_instance, naive_cost, naive_feasible, tiny

both_engines = pytest.mark.parametrize("engine", ["compiled", "numpy"])


def colony(instance, seed=0, **params):
    return solve(instance, "aco", seed=seed, params=params)


def improved(instance, assignment):
    path = Path(np.arange(instance.n), np.array(assignment), np.inf)
    return improve(reduce(instance)[0], path, Control())


def irregular(seed, n=30, m=4, headroom=1.1):
    """No two costs tie."""
    rng = np.random.default_rng(seed)
    volume, handoffs = rng.uniform(1, 5, n), rng.random((n, n)) * (rng.random((n, n)) < 0.15)
    capacity = [headroom * volume.sum() / m] * m
    return make_instance(volume, capacity, rng.uniform(0, 4, (n, m)), handoffs)


def test_local_search_gives_scarce_room_to_the_largest_saving():
    path = improved(make_instance([1, 1], [2, 1], [[3, 1], [5, 1]]), [0, 0])
    assert (path.assignment.tolist(), path.cost) == ([0, 1], 4)


def test_local_search_moves_no_cell_twice():
    """c0 saves 4 on s1. Then c1 frees s2, where c0 would save 1 more, but c0 has moved."""
    path = improved(make_instance([1, 1], [1, 1, 1], [[5, 1, 0], [0, 9, 2]]), [0, 2])
    assert (path.assignment.tolist(), path.cost) == ([1, 0], 1)


@pytest.mark.parametrize("seed", range(3))
def test_local_search_equals_a_naive_one(seed):
    instance = irregular(seed, n=14, m=3, headroom=1.3)
    plan = solve(make_instance(instance.volume, instance.capacity), "h2").switch_index.tolist()
    result, free = improved(instance, plan), set(range(14))
    while free:
        options = [(i, [*plan[:i], k, *plan[i + 1 :]]) for i in free for k in range(3)]
        options = [option for option in options if naive_feasible(instance, option[1])]
        cell, best = min(options, key=lambda option: naive_cost(instance, option[1]))
        if best == plan:
            break
        plan, free = best, free - {cell}
    assert len(free) < 14
    assert result.assignment.tolist() == plan


@both_engines
@pytest.mark.parametrize(
    ("params", "pheromone"),
    [
        ({"update": "none"}, [2, 2]),
        ({"update": "global"}, [1.125, 0.6875]),
        ({"update": "global", "evaporation": False}, [2.125, 2.25]),
        ({"update": "both"}, [1.125, 0.796875]),
        ({"update": "local"}, [2, 1.5625]),
        ({"update": "none", "tau0": "n/100"}, [0.01, 0.01]),
        ({"update": "none", "tau0": "n/Q0"}, [0.25, 0.25]),
        ({"update": "none", "tau0": "n/Q0", "cost_scale": 0.1}, [2.5, 2.5]),
        ({"update": "global", "cost_scale": 0.125}, [2, 2]),
        ({"update": "none", "tau0": "3/Q0"}, [0.75, 0.75]),
        ({"update": "none", "tau0": "2e-2 / q0"}, [0.005, 0.005]),
    ],
)
def test_update_strategies_by_hand(engine, params, pheromone):
    """One arc, which costs 4, so that Δτ is 1/4."""
    fixed = {"tau0": 2, "rho": 0.5, "phi": 0.25, "ants": 1, "max_iterations": 2, "engine": engine}
    plan = colony(make_instance([1], [1], [[4]]), **fixed | params)
    assert [point.pheromone for point in plan.trace] == pytest.approx(pheromone)


@pytest.mark.parametrize("heuristic", ["incremental", "cumulative"])
@pytest.mark.parametrize(
    "params",
    [
        {"ants": 1, "update": "both"},
        {"ants": 1, "update": "local", "beta": 1},
        {"ants": 5, "update": "global", "beta": 3.5},
    ],
)
def test_engines_agree_exactly_without_chance(params, heuristic):
    """Lock-step changes nothing for one ant, or without the local update."""
    params = {**params, "q0": 1, "heuristic": heuristic, "max_iterations": 15}
    compiled, vectorised = (colony(irregular(0), engine=e, **params) for e in ("compiled", "numpy"))
    assert compiled.assignment == vectorised.assignment
    assert [point[2:] for point in compiled.trace] == [point[2:] for point in vectorised.trace]
    assert len({point.cost for point in compiled.trace}) > 1


@both_engines
@pytest.mark.parametrize("tau0", ["n/100", "n/Q0"])
def test_a_cost_scale_searches_as_on_an_instance_in_that_unit(engine, tau0):
    scale = 2.0**-14  # a power of two rounds nothing
    params = {"engine": engine, "tau0": tau0, "max_iterations": 30}
    scaled = generate(30, 4, cabling_scale=scale, handoff_scale=scale)
    ours = colony(generate(30, 4), cost_scale=scale, **params)
    expected = [point.cost / scale for point in colony(scaled, **params).trace]
    assert [point.cost for point in ours.trace] == pytest.approx(expected)


@both_engines
def test_an_improved_best_is_what_an_ant_must_beat(engine):
    """So the run ends `max_idle` iterations after the best cost last fell."""
    instance = generate(60, 5, scheme="uniform")
    plans = {
        rule: colony(instance, engine=engine, new_best=rule, max_idle=20)
        for rule in ("improved", "constructed")
    }
    best = [point.best for point in plans["improved"].trace]
    assert best[::-1].count(best[-1]) == 21
    assert len(plans["constructed"].trace) > len(best)


def test_without_local_search_the_rules_for_a_new_best_are_one():
    traces = [
        [point.cost for point in colony(irregular(0), local_search=False, new_best=rule).trace]
        for rule in ("improved", "constructed")
    ]
    assert traces[0] == traces[1]


def test_a_walk_split_over_several_calls_is_a_whole_plan():
    instance = generate(3_000, 4)
    assert 3 * instance.n**2 > compiled_engine.ARCS_PER_CALL
    plan = colony(instance, ants=3, max_iterations=1, local_search=False, beta=8)
    assert plan.trace[0].cost == pytest.approx(plan.cost.total)
    assert plan.cost.total < 1.2 * solve(instance, "h4").cost.total


def test_a_colony_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="use at most 833"):
        colony(generate(60_000, 1), ants=1_000)


def test_idle_count_restarts_at_each_best_constructed_plan():
    plan = colony(irregular(1), local_search=False, max_idle=7)
    costs = [point.cost for point in plan.trace]
    assert plan.stop_reason == "max_idle"
    assert plan.iterations == len(costs) == np.argmin(costs) + 1 + 7
    assert [point.best for point in plan.trace] == np.minimum.accumulate(costs).tolist()


def test_local_search_does_not_raise_the_bar_for_a_new_best():
    """Without updates the ants walk alike, so both runs must stop together."""
    plain, searched = (colony(irregular(2), update="none", local_search=on) for on in (False, True))
    assert searched.iterations == plain.iterations > 101
    assert searched.cost.total < plain.cost.total


def test_deposit_uses_the_improved_plan():
    plan = colony(irregular(3), update="global", rho=1, max_iterations=1)
    assert plan.cost.total < colony(irregular(3), local_search=False, max_iterations=1).cost.total
    assert plan.trace[0].pheromone == pytest.approx(30 / plan.cost.total)


def test_exact_number_of_iterations():
    plan = colony(tiny(), max_iterations="500", max_idle="none")
    assert (plan.iterations, len(plan.trace), plan.stop_reason) == (500, 500, "max_iterations")


@both_engines
def test_time_limit_and_interrupt_end_an_endless_run(engine):
    params, interrupt = {"max_idle": None, "engine": engine}, threading.Event()
    assert solve(tiny(), params=params, time_limit=0.02).stop_reason == "time_limit"
    plan = solve(tiny(), params=params, interrupt=interrupt, progress=lambda _: interrupt.set())
    assert (plan.iterations, plan.stop_reason) == (1, "interrupted")


def test_pheromone_guides_the_ants():
    instance, params = generate(60, 4, "uniform"), {"local_search": False, "max_iterations": 150}
    learnt, blind = (colony(instance, update=update, **params) for update in ("global", "none"))
    assert learnt.cost.total < 0.9 * blind.cost.total


@both_engines
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [0, 1e-300, 1e28])
@pytest.mark.parametrize(
    "params",
    [
        {"beta": 100, "beta_prime": 100, "tau0": 1e30},
        {"rho": 1, "phi": 1, "tau0": 1e-30},
        {"rho": 1, "update": "global", "beta_prime": 100},
        {"beta": 0, "beta_prime": 0, "update": "local", "tau0": "n/Q0"},
        {"preset": "tuned", "floor": 100, "tau0": "1e30/Q0", "restart": 1},
    ],
)
def test_extreme_numbers_stay_finite(engine, scale, params):
    base = irregular(4, n=12)
    volume = base.volume * np.resize([1, 0, 1e-9], 12)
    instance = make_instance(volume, [9] * 4, scale * base.cabling, scale * base.handoffs.toarray())
    plan = colony(instance, engine=engine, max_iterations=6, **params)
    assert plan.iterations == 6
    assert np.isfinite(plan.trace).all()


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"tau0": "n/10"}, "tau0 should be n/100, n/Q0 or a number"),
        ({"tau0": "nan"}, "tau0 should be"),
        ({"tau0": "-1/Q0"}, "alone or over Q0 as in 1/Q0, not '-1/Q0'"),
        ({"tau0": "/Q0"}, "tau0 should be"),
        ({"tau0": 0}, "tau0 should be"),
        ({"q0": 1.5}, "q0 should be less than or equal to 1"),
        ({"ants": 10**9}, "ants should be less than"),
        ({"betta": 1}, "did you mean 'beta'"),
    ],
)
def test_bad_parameters_are_refused(params, message):
    with pytest.raises(InputError, match=message):
        colony(tiny(), **params)
