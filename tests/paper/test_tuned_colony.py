"""`preset=tuned`: each part against a plain oracle, and what the whole promises."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse import csgraph

from cellassign_cli import InputError, generate, solve
from cellassign_cli.solvers.aco import descent, k_opt
from cellassign_cli.solvers.aco.colony import Colony
from cellassign_cli.solvers.aco.outward import spread
from cellassign_cli.solvers.aco.params import TUNED, ColonyParams
from cellassign_cli.solvers.aco.rematch import rematch
from cellassign_cli.solvers.aco.trails import Path, blank_walks
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.interface import Control

from support import (
    enumerated_optimum,
    make_instance,
    naive_cost,
    naive_feasible,
    random_instance,
    tiny,
)


def tuned(instance, **params):
    return solve(instance, params={"preset": "tuned"} | params)


def colony_on(instance, **params):
    chosen = ColonyParams(**{"preset": "tuned"} | params)
    return Colony(reduce(instance)[0], chosen, Control(), np.random.default_rng(0))


def descended(instance, plans):
    model, walks = reduce(instance)[0], blank_walks(np.zeros(len(plans), int), instance.n)
    walks.order[:], walks.assignment[:] = np.arange(instance.n), plans
    assert descent.Descent(model).improve(walks, len(plans), Control()) == len(plans)
    return walks


def chained(instance, plan, k):
    order = np.arange(instance.n, dtype=np.int32)
    path = Path(order, np.array(plan), naive_cost(instance, plan))
    return k_opt.k_opt(reduce(instance)[0], path, k, Control())


def single_moves(instance, plan):
    return ([*plan[:i], k, *plan[i + 1 :]] for i, k in np.ndindex(instance.n, instance.m))


def swaps(plan):
    for i, j in itertools.combinations(range(len(plan)), 2):
        yield [*plan[:i], plan[j], *plan[i + 1 : j], plan[i], *plan[j + 1 :]]


def cheapest(instance, plans):
    return min(naive_cost(instance, plan) for plan in plans if naive_feasible(instance, plan))


def test_a_parameter_that_is_set_overrides_the_preset():
    params = tuned(tiny(), ants="3", restart="none", max_iterations=1).params
    assert params == params | TUNED | {"ants": 3, "restart": None}
    assert ColonyParams.parse(params, "aco").model_dump() == params
    with pytest.raises(InputError, match="preset should be 'paper' or 'tuned'"):
        tuned(tiny(), preset="best")


def test_the_papers_colony_loads_none_of_the_tuned_parts():
    script = "import sys, cellassign_cli as c; c.solve(c.generate(9, 2)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    parts = {name.rpartition(".")[2] for name in loaded if ".aco." in name}
    assert "colony" in parts
    assert not parts & {"descent", "k_opt", "outward", "rematch", "restarts"}


def test_ants_spread_outward_and_reach_every_island():
    grid = generate(20, 2).handoffs.toarray()
    handoffs = np.pad(np.kron(np.eye(2), grid), (0, 3))  # two districts and three lone cells
    model, walks = (
        reduce(make_instance([1] * 43, [43], None, handoffs))[0],
        blank_walks(np.arange(43), 43),
    )
    spread(model, walks.order, np.random.default_rng(0))
    hops = csgraph.shortest_path(handoffs, unweighted=True)
    for first, order in enumerate(walks.order):
        assert sorted(order) == list(range(43))
        assert hops[first, order].tolist() == sorted(hops[first])


def test_descent_passes_overload_along_full_switches():
    """Only s2 has room, and c0 and c1 would pay 9 there. So c1 takes the place of c2."""
    instance = make_instance([1, 1, 1], [1, 1, 1], [[0, 5, 9], [0, 1, 9], [9, 0, 1]])
    walks = descended(instance, [[0, 0, 1]])
    assert (walks.assignment.tolist(), walks.cost[0], walks.stuck[0]) == ([[0, 1, 2]], 2, False)


def test_descent_gives_up_on_a_plan_that_cannot_fit():
    assert descended(make_instance([2, 2, 2], [3, 3]), [[0, 0, 0]]).stuck.all()


@pytest.mark.parametrize("scheme", ["gamma", "uniform"])
def test_descent_ends_feasible_where_no_move_saves(scheme, monkeypatch):
    monkeypatch.setattr(descent, "PAIRS_PER_CALL", 300)  # two ants a call
    instance = generate(16, 3, scheme, headroom=25)
    walks = descended(instance, np.random.default_rng(0).integers(3, size=(5, 16)))
    assert not walks.stuck.any()
    for plan, cost in zip(walks.assignment.tolist(), walks.cost, strict=True):
        assert naive_feasible(instance, plan)
        assert cost == pytest.approx(naive_cost(instance, plan))
        assert cost == pytest.approx(cheapest(instance, single_moves(instance, plan)))


@pytest.mark.parametrize(("k", "cost"), [(2, 3), (3, 0)])
def test_k_opt_pushes_cells_round_full_switches(k, cost):
    instance = make_instance([1] * 3, [1] * 3, [[1, 0, 9], [9, 1, 0], [0, 9, 1]])
    assert chained(instance, [0, 1, 2], k).cost == cost


@pytest.mark.parametrize(("k", "cost"), [(2, 3), (3, 0)])
def test_k_opt_pulls_tied_cells_over_a_border(k, cost):
    """c0 to c2 are tied by 10 each, and by 3 in all to c3, which is held on s1 by its cabling."""
    handoffs = [[0, 10, 10, 1], [0, 0, 10, 1], [0, 0, 0, 1], [0] * 4]
    instance = make_instance([1] * 4, [4, 4], [[0, 0]] * 3 + [[99, 0]], handoffs)
    assert chained(instance, [0, 0, 0, 1], k).cost == cost


@pytest.mark.parametrize("seed", range(3))
def test_k_opt_leaves_no_move_or_swap_that_saves(seed, monkeypatch):
    monkeypatch.setattr(k_opt, "PAIRS_PER_CALL", 500)  # a pass takes several calls
    instance = generate(16, 4, "uniform", seed, headroom=8, handoff_scale=0.1)
    start = solve(make_instance(instance.volume, instance.capacity), "h2").switch_index
    path = chained(instance, start, 2)
    plan = path.assignment.tolist()
    assert naive_feasible(instance, plan)
    assert path.cost < naive_cost(instance, start)
    neighbours = [*single_moves(instance, plan), *swaps(plan)]
    assert path.cost == pytest.approx(cheapest(instance, neighbours))


def test_rematch_finds_the_best_switches_for_the_areas():
    saved = 0
    for instance in (random_instance(seed, constrained=seed % 2) for seed in range(150)):
        plans = np.random.default_rng(0).integers(instance.m, size=(50, instance.n)).tolist()
        if plan := next((plan for plan in plans if naive_feasible(instance, plan)), None):
            model, owner = reduce(instance)
            merged = np.zeros(model.n, np.int32)
            merged[owner] = plan
            before = Path(np.arange(model.n), merged, naive_cost(instance, plan))
            after = rematch(model, before)
            renamed = (np.take(new, plan) for new in itertools.permutations(range(instance.m)))
            assert naive_feasible(instance, after.assignment[owner])
            assert after.cost == pytest.approx(cheapest(instance, renamed))
            saved += after.cost < before.cost
    assert saved >= 5


def test_relative_deposit_floor_and_restart_by_hand():
    """One cell that can only pay 4, so that every deposit is 1 and no iteration is progress."""
    instance = make_instance([2], [2, 1], [[4, 0]])
    colony, levels = colony_on(instance, tau0=3, rho=0.5, floor=1.2, restart=3), []
    for _ in range(5):
        colony.iterate()
        levels.append(colony.trails.to_switch[0].tolist())
    assert levels == [[2, 1.5], [1.5, 0.75], [1.25, 0.6], [3, 3], [2, 1.5]]


def test_a_restart_resets_one_district_and_points_the_rest_at_the_best_plan():
    chain = make_instance([1] * 10, [5, 5], None, np.eye(10, k=1))
    colony = colony_on(chain, tau0=3, floor=0.5, restart=1, restart_share=0.4)
    while colony.trails.to_switch.max() != 3 or not colony.iterations:
        colony.iterate()
    is_reset = (colony.trails.to_switch == 3).all(axis=1)
    assert np.diff(np.flatnonzero(is_reset)).tolist() == [1, 1, 1]
    pointing = 0.25 + np.eye(2)[colony.best.assignment]
    assert (colony.trails.to_switch == pointing)[~is_reset].all()


def test_without_updates_a_restart_teaches_nothing():
    colony = colony_on(tiny(), update="none", restart=1)
    for _ in range(5):
        colony.iterate()
    assert (colony.trails.to_switch == TUNED["tau0"]).all()


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("key", TUNED)
def test_each_part_works_without_the_others(preset, key):
    instance = generate(12, 3, "uniform")
    value = TUNED[key] if preset == "paper" else ColonyParams.model_fields[key].default
    plan = solve(instance, params={"preset": preset, key: value, "max_iterations": 25})
    assert plan.trace[-1].best == pytest.approx(naive_cost(instance, plan.switch_index))


def test_engines_agree_exactly_on_the_tuned_colony_without_chance():
    instance = generate(40, 5, "uniform")
    traces = [
        tuned(instance, q0=1, max_iterations=8, engine=e).trace for e in ("compiled", "numpy")
    ]
    assert [point[2:] for point in traces[0]] == [point[2:] for point in traces[1]]


def test_the_tuned_colony_finds_small_optima():
    for instance in (random_instance(seed, constrained=seed % 2) for seed in range(30)):
        if (optimum := enumerated_optimum(instance)) is not None:
            assert tuned(instance, max_idle=30).cost.total == pytest.approx(optimum)


@pytest.mark.parametrize("params", [{"preset": "tuned"}, {"tau0": "1/Q0"}])
@pytest.mark.parametrize("scale", [2.0**-20, 2.0**10])  # a power of two rounds nothing
def test_the_unit_of_cost_changes_nothing(params, scale):
    plain, scaled = (
        solve(
            generate(60, 6, "uniform", cabling_scale=factor, handoff_scale=factor),
            params=params | {"max_iterations": 40},
        )
        for factor in (1, scale)
    )
    assert [scale * point.cost for point in plain.trace] == [point.cost for point in scaled.trace]


def test_the_pheromone_does_real_work():
    instance = generate(200, 10, "uniform")
    learnt, blind = (tuned(instance, update=u, max_iterations=60) for u in ("global", "none"))
    assert learnt.cost.total < blind.cost.total
    late = [np.median([point.cost for point in plan.trace[30:]]) for plan in (learnt, blind)]
    assert late[0] < 0.95 * late[1]
