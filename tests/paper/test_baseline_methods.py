"""What makes each baseline the method that it is named after."""

import itertools

import numpy as np
import pytest

from cellassign_cli import InputError, generate, solve
from cellassign_cli.solvers.baselines import annealing, memetic, starts, tabu_walk
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.repair import repair

from support import enumerated_optimum, make_instance, naive_cost, naive_feasible, random_instance


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def model_of(*arrays):
    return reduce(make_instance(*arrays))[0]


def ints(values):
    return np.array(values, dtype=np.int32)


def test_h_keeps_the_cheapest_partial_plans_in_falling_volume():
    """The heavy c1 goes first and takes the room on s0 that c0 needs far more."""
    instance = make_instance([1, 2], [2, 2], [[0, 10], [0, 1]])
    narrow, wide = (solve(instance, "h", params={"width": b, "exchanges": False}) for b in (1, 2))
    assert (narrow.cost.total, wide.cost.total) == (10, 1)
    assert solve(instance, "h", params={"width": 1}).cost.total == 1


def test_h_with_room_for_every_partial_plan_is_exact():
    for instance in map(random_instance, range(20)):
        if (optimum := enumerated_optimum(instance)) is not None:
            plan = solve(instance, "h", params={"width": 3**7, "exchanges": False})
            assert plan.cost.total == pytest.approx(optimum)


def test_h_leaves_no_exchange_that_saves():
    instance = generate(20, 4, "uniform")
    plan = solve(instance, "h", params={"width": 1})
    assert plan.trace[0].cost > plan.cost.total
    for pair in itertools.combinations(range(20), 2):
        swapped = plan.switch_index.copy()
        swapped[list(pair)] = swapped[list(pair[::-1])]
        if naive_feasible(instance, swapped):
            assert naive_cost(instance, swapped) >= plan.cost.total - 1e-9


@pytest.mark.parametrize(("algorithm", "expected"), [("h2", [0, 1, 0, 1]), ("h4", [0, 1, 1, 0])])
def test_growth_ranks_by_handoff_or_by_handoff_over_cabling(algorithm, expected):
    """s0 starts from c0 and has room for one of c2 (handoff 6, cabling 3) and c3 (4 and 1)."""
    handoffs = [[0, 0, 6, 4], [0] * 4, [0] * 4, [0] * 4]
    instance = make_instance([1] * 4, [2, 2], [[0, 5], [5, 0], [3, 1], [1, 1]], handoffs)
    assert solve(instance, algorithm).switch_index.tolist() == expected


@pytest.mark.parametrize("algorithm", ["h2", "h4"])
def test_clusters_take_turns(algorithm):
    """On a chain they meet in the middle, though s0 is cheaper and could hold every cell."""
    cabling = [[0, 9], *[[1, 2]] * 4, [9, 0]]
    instance = make_instance([1] * 6, [6, 6], cabling, np.eye(6, k=1))
    assert solve(instance, algorithm).switch_index.tolist() == [0, 0, 0, 1, 1, 1]


def test_sa_settles_into_the_boltzmann_distribution(rng):
    model = model_of([1], [1, 1, 1], [[0, 1, 3]])
    chain, visits = annealing.chain_from(model, ints([2]), rng), np.zeros(3)
    for _ in range(4_000):
        annealing.anneal(model, chain, 2.0, 20)
        visits[chain.layout.assignment[0]] += 1
    boltzmann = np.exp(-np.array([0, 1, 3]) / 2)
    assert visits / 4_000 == pytest.approx(boltzmann / boltzmann.sum(), abs=0.03)
    assert chain.best.tolist() == [0]


def test_sa_swaps_when_the_switches_are_full(rng):
    model = model_of([1, 1], [1, 1], [[5, 0], [0, 5]])
    chain = annealing.chain_from(model, ints([0, 1]), rng)
    annealing.anneal(model, chain, 0.0, 50)
    assert chain.best.tolist() == [1, 0]


def test_sa_with_single_moves_cannot_leave_full_switches():
    """The greedy plan gives s0 to the heavier c0, which c1 needs more."""
    instance = make_instance([1.1, 1], [1.1, 1.1], [[0, 1], [0, 5]])
    costs = [solve(instance, "sa", params={"moves": m}).cost.total for m in ("mixed", "single")]
    assert costs == [1, 5]


@pytest.mark.parametrize(
    ("algorithm", "params"),
    [
        ("sa", {"stages": 1, "trials": 1, "moves": "single"}),
        ("ts", {"rounds": 1, "overload": False}),
        ("ma", {"population": 2, "elite": 1, "generations": 1, "overload": False}),
    ],
)
def test_a_random_start_ignores_the_cabling(algorithm, params):
    """Every switch holds one cell, so no single move can mend the start."""
    instance = make_instance([1] * 12, [1] * 12, 1 - np.eye(12))
    assert solve(instance, algorithm, params=params).cost.total == 0
    assert solve(instance, algorithm, params=params | {"start": "random"}).cost.total > 0


def test_sa_fits_its_temperature_to_the_costs(rng):
    model = model_of([1], [1, 1], [[0, 700]])
    chain = annealing.chain_from(model, ints([0]), rng)
    assert np.exp(-700 / annealing.first_temperature(model, chain, 0.3)) == pytest.approx(0.3)


def test_sa_cools():
    params = {"acceptance": 0.8, "cooling": 0.8, "stages": 40, "trials": 30}
    costs = [point.cost for point in solve(generate(60, 4), "sa", params=params).trace]
    assert min(costs[:3]) > 1.2 * max(costs[-3:])


def steps_of(model, start, count, rng, **params):
    walk = tabu_walk.walk_from(model, ints(start), tabu_walk.WalkParams(**params), rng)
    for _ in range(count):
        tabu_walk.advance(model, walk, 1, 10**6)
        yield walk


def test_ts_climbs_rather_than_undo_a_move(rng):
    model = model_of([1], [1] * 4, [[0, 1, 2, 3]])
    visited = [walk.layout.assignment[0] for walk in steps_of(model, [0], 4, rng, tenure=5)]
    assert visited == [1, 2, 3, 3]


@pytest.mark.parametrize(("record", "chosen"), [(0.5, 0), (0.0, 2)])
def test_ts_makes_a_tabu_move_only_for_a_record(rng, record, chosen):
    model = model_of([1], [1] * 3, [[0, 1, 2]])
    walk = tabu_walk.walk_from(model, ints([1]), tabu_walk.WalkParams(), rng)
    walk.tabu_until[0, 0] = 99
    walk.best_cost[0] = record
    tabu_walk.advance(model, walk, 1, 99)
    assert walk.layout.assignment[0] == chosen


def test_ts_passes_through_overload_at_a_rising_price(rng):
    """No single move is feasible here, so the better plan lies beyond an overloaded one."""
    model = model_of([1, 1], [1, 1], [[5, 0], [0, 5]])
    steps = steps_of(model, [0, 1], 3, rng, penalty_step=2)
    seen = [(walk.layout.load.max(), walk.price.max(), walk.best.tolist()) for walk in steps]
    assert seen[:2] == [(2, 0.5, [0, 1]), (1, 1, [0, 1])]
    assert seen[2][2] == [1, 0]


def test_ts_without_overload_stays_feasible(rng):
    model = model_of([1, 1], [1, 1, 1], [[5, 0, 7], [0, 5, 9]])
    steps = steps_of(model, [0, 1], 3, rng, overload=False)
    assert [walk.layout.assignment.tolist() for walk in steps] == [[2, 1], [2, 0], [1, 0]]


def test_ts_always_takes_the_best_move(rng):
    instance = generate(12, 3, headroom=300)  # so that no move is penalised
    plan, tabu = [0, 1, 2] * 4, np.zeros((12, 3), dtype=bool)
    record = naive_cost(instance, plan)
    for walk in steps_of(reduce(instance)[0], plan, 25, rng, tenure=3):
        costs = {
            (i, k): naive_cost(instance, [*plan[:i], k, *plan[i + 1 :]])
            for i, k in np.ndindex(12, 3)
            if k != plan[i]
        }
        least = min(cost for pair, cost in costs.items() if not tabu[pair] or cost < record - 1e-9)
        plan, tabu = walk.layout.assignment.tolist(), walk.tabu_until > walk.steps[0]
        assert naive_cost(instance, plan) == pytest.approx(least)
        record = min(record, least)


def test_ts_starts_at_the_nearest_switches_and_restarts_at_seldom_used_ones(rng):
    model = model_of([1, 2], [3, 3, 1], [[2, 1, 3], [2, 1, 0]])  # c1 is too heavy for s2
    assert starts.nearest_switches(model, rng).tolist() == [1, 1]
    used = ints([[3, 5, 1], [2, 7, 0]])
    assert starts.diversify(model, ints([1, 1]), used, 1.0, rng).tolist() == [2, 0]


def test_ma_mixes_parents_and_favours_the_fitter(rng):
    model = model_of([0] * 200, [1] * 3)
    parents = [tabu_walk.Found(cost, ints([cost] * 200)) for cost in (0, 1)]

    def children(**params):
        chosen = memetic.MemeticParams(**params)
        return np.array([memetic.breed(model, parents, chosen, rng) for _ in range(400)])

    clones, crossed = children(crossover=0, mutation=0), children(crossover=1, mutation=0)
    assert not np.ptp(clones, axis=1).any()
    assert clones.mean() == pytest.approx(1 / 4, abs=0.07)  # only if drawn twice does 1 win
    assert np.ptp(crossed, axis=1).mean() == pytest.approx(3 / 8, abs=0.07)
    assert crossed.max() == 1
    assert (children(mutation=0.3) == 2).mean() == pytest.approx(0.1, abs=0.01)


def test_ma_keeps_its_elite_and_improves_over_generations():
    params = {"population": 6, "elite": 1, "generations": 15, "patience": 0.02, "mutation": 0.1}
    trace = solve(generate(80, 6, "uniform"), "ma", params=params).trace
    best = [point.best for point in trace]
    assert best == np.minimum.accumulate([point.cost for point in trace]).tolist()
    assert best[-1] < best[0]
    assert any(point.cost > point.best for point in trace)


def test_ma_needs_room_for_children():
    with pytest.raises(InputError, match=r"elite \(5\) must be below population \(5\)"):
        solve(generate(5, 2), "ma", params={"population": 5, "elite": 5})


def test_repair_takes_the_cheapest_way_out(rng):
    model = model_of([1, 1, 1], [2, 2], [[0, 5], [0, 1], [0, 3]])
    assert repair(model, ints([0, 0, 0]), Control(), rng, 10).tolist() == [0, 1, 0]


def test_repair_swaps_when_no_move_fits(rng):
    model = model_of([3, 3, 2, 2], [5, 5], [[0, 1], [0, 2], [2, 0], [1, 0]])
    assert repair(model, ints([0, 0, 1, 1]), Control(), rng, 0).tolist() == [1, 0, 1, 0]
