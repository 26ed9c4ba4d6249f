"""`hybrid`, on instances too large to enumerate but with an optimum known by design."""

import itertools
import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InputError, Instance, evaluate, generate, solve
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import handoff_matrix
from cellassign_cli.solvers.forms.level import evaluate_plan
from cellassign_cli.solvers.forms.network import choices
from cellassign_cli.solvers.forms.reduction import reduce_sparsely
from cellassign_cli.solvers.hybrid.evolution.member import Member
from cellassign_cli.solvers.hybrid.multilevel.coarsening import coarsen

from support import make_instance

BRIEF = {"effort": 0.02}


def chained_clusters(clusters, size):
    """Dense clusters that each fill a switch, in a chain of links that cost 1 to cut."""
    rng, n = np.random.default_rng(0), clusters * size
    cells = rng.permutation(n).reshape(clusters, size)
    inside = [np.roll(cells, step, axis=1).ravel() for step in (1, 2, 5, 11)]
    source = np.concatenate([np.tile(cells.ravel(), 4), cells[:-1, 0]])
    cost = np.concatenate([np.full(4 * n, 3), np.ones(clusters - 1)])
    handoffs = handoff_matrix(n, source, np.concatenate([*inside, cells[1:, 1]]), cost)
    return replace(make_instance(np.ones(n), [size] * clusters), handoffs=handoffs)


@pytest.mark.parametrize(("clusters", "size"), [(8, 20), (12, 150)], ids=["plain", "multilevel"])
def test_it_finds_planted_clusters(clusters, size):
    plan = solve(chained_clusters(clusters, size), "hybrid", params={"effort": 0.1})
    assert plan.cost.total == clusters - 1


@pytest.mark.parametrize(("cells", "switches"), [(120, 8), (2000, 12)])
def test_a_counted_search_gives_one_plan_whatever_the_jobs(cells, switches):
    instance = generate(cells, switches, "uniform", cabling_scale=0)
    options = [{}, {"jobs": 2}, {"jobs": 10**9, "time_limit": 1e6}, {"seed": 1}]
    *same, other = (solve(instance, "hybrid", params=BRIEF, **each) for each in options)
    assert all(plan.assignment == same[0].assignment for plan in same)
    assert other.assignment != same[0].assignment


@pytest.mark.filterwarnings("error")
def test_tightly_tied_cells_move_as_a_clump():
    # Two chains of sites, each of which fills a switch. Today their sites alternate.
    site = np.arange(240).reshape(2, 40, 3)
    source = np.concatenate([site.ravel(), site[:, :-1, 0].ravel()])
    target = np.concatenate([np.roll(site, 1, axis=2).ravel(), site[:, 1:, 1].ravel()])
    ties = np.random.default_rng(0).lognormal(12, 2, 80).repeat(3)
    instance = replace(
        make_instance(np.ones(240), [126, 126, 0]),
        handoffs=handoff_matrix(240, source, target, np.concatenate([ties, np.full(78, 300)])),
        current={cell: f"s{cell // 3 % 2}" for cell in range(240)},
        constraints=Constraints(pin={0: 0, 120: 1}),
    )
    assert solve(instance, "hybrid", params={"effort": 0.3}).cost.total == 0


def test_cells_with_no_handoffs_make_way_for_a_measured_district():
    # Each cluster fills a switch, so all 900 other cells must keep off those three switches.
    district = chained_clusters(3, 100).handoffs.tocoo()
    instance = replace(
        make_instance(np.ones(1200), [100] * 12),
        handoffs=handoff_matrix(1200, district.row, district.col, district.data),
    )
    assert solve(instance, "hybrid", params={"effort": 0.05}).cost.total == 2


def test_units_change_nothing():
    plain = generate(150, 8, "uniform")
    cost, volume = 2.0**-40, 2.0**30  # powers of two leave the rounding as it is
    scaled = replace(
        plain,
        volume=plain.volume * volume,
        capacity=plain.capacity * volume,
        handoffs=plain.handoffs * cost,
        per_distance=cost,
    )
    plans = [solve(instance, "hybrid", params=BRIEF) for instance in (plain, scaled)]
    assert plans[0].assignment == plans[1].assignment


PARTS = ["coarsen", "ejection", "crossover", "windows", "relabel", "ballast", "learning"]


def test_each_switch_turns_a_part_off_and_the_retired_ones_change_nothing():
    instance = generate(600, 30, "uniform", cabling_scale=0.2)
    pairs = instance.handoffs.tocoo()
    kept = (pairs.row < 500) & (pairs.col < 500)
    handoffs = handoff_matrix(600, pairs.row[kept], pairs.col[kept], pairs.data[kept])
    instance = replace(instance, handoffs=handoffs)

    def plan(**off):
        return solve(instance, "hybrid", params={"effort": 0.04, **off}).assignment

    usual = plan()
    assert [part for part in PARTS if plan(**{part: False}) == usual] == []
    assert plan(clumps=False, patches=False) == usual


@pytest.mark.parametrize("seed", range(8))
def test_a_few_exact_packings_among_many_plans(seed):
    rng = np.random.default_rng(seed)
    volume, cabling = rng.integers(1, 100, 10), rng.integers(0, 10, (10, 3))
    capacity = np.bincount(rng.permutation(10) % 3, volume)
    plans = np.array(list(itertools.product(range(3), repeat=10)))
    fits = np.all([(plans == k) @ volume <= capacity[k] for k in range(3)], axis=0)
    best = cabling[np.arange(10), plans[fits]].sum(axis=1).min()
    assert solve(make_instance(volume, capacity, cabling), "hybrid").cost.total == best


@pytest.mark.parametrize("seed", range(3))
def test_switches_that_must_all_be_exactly_full(seed):
    rng = np.random.default_rng(seed)
    volume = rng.integers(5, 60, (10, 4))
    handoffs = rng.random((40, 40)) < 0.1
    instance = make_instance(rng.permutation(volume.ravel()), volume.sum(axis=1), None, handoffs)
    assert solve(instance, "hybrid").load.tolist() == instance.capacity.tolist()


def test_the_only_room_is_found_however_dear_it_is():
    near = np.random.default_rng(0).uniform(1, 2, (300, 5))
    instance = make_instance(np.ones(300), [20] * 5 + [300], np.column_stack([near, [1e6] * 300]))
    assert solve(instance, "hybrid", params=BRIEF).load.tolist() == [20] * 5 + [200]


@pytest.mark.parametrize("cells", [60, 2000])
def test_a_run_stopped_at_once_still_gives_a_plan(cells):
    instance, interrupt = generate(cells, 5), threading.Event()
    interrupt.set()
    assert solve(instance, "hybrid", interrupt=interrupt).stop_reason == "interrupted"
    assert solve(instance, "hybrid", time_limit=1e-9).stop_reason == "time_limit"


def test_the_trace_falls_to_the_cost_of_the_plan():
    plan = solve(generate(200, 12, "uniform"), "hybrid", params={"effort": 0.1})
    best = [point.best for point in plan.trace]
    assert best == sorted(best, reverse=True)
    assert (plan.trace[-1].iteration, best[-1]) == (plan.iterations, pytest.approx(plan.cost.total))


def whole_level(instance):
    network = reduce_sparsely(instance)[0]
    plan = (np.arange(network.n) % network.m).astype(np.int32)
    return Member(network, plan).window(np.arange(network.m, dtype=np.int32))


def test_a_coarse_plan_costs_what_its_expansion_does_and_keeps_kinds_apart():
    instance, rng = generate(2000, 6), np.random.default_rng(0)
    window = whole_level(instance)
    kind = (window.cells // 500).astype(np.int64)
    levels = coarsen(window.level, kind, 10.0, 0.5, np.ones(1, dtype=np.uint64))
    owner, coarsest = np.arange(2000), levels[-1].level
    for coarsening in levels:
        owner = coarsening.owner[owner]
    assert len(set(zip(owner, kind, strict=True))) == coarsest.n < 200
    coarse, plan = rng.integers(6, size=coarsest.n, dtype=np.int32), np.zeros(2000, int)
    plan[window.cells] = coarse[owner]
    assert evaluate_plan(coarsest, coarse, np.ones(1)).cost == pytest.approx(
        evaluate(instance, plan).cost.total
    )


def test_a_change_inside_a_window_changes_the_whole_cost_by_as_much():
    instance, rng = generate(80, 6), np.random.default_rng(0)
    plan, switches = rng.integers(6, size=80, dtype=np.int32), np.array([1, 2, 5], dtype=np.int32)
    window, outside = Member(reduce_sparsely(instance)[0], plan.copy()).window(switches), []
    for local in rng.integers(3, size=(2, window.cells.size), dtype=np.int32):
        plan[window.cells] = switches[local]
        inside = evaluate_plan(window.level, local, np.ones(1)).cost
        outside.append(evaluate(instance, plan).cost.total - inside)
    assert outside[0] == pytest.approx(outside[1])


@pytest.mark.parametrize("geographic", [False, True])
def test_cabling_on_demand_is_the_instances_summed_over_groups(geographic):
    rng = np.random.default_rng(0)
    places = Positions(rng.uniform(-80, 80, (4, 2)), rng.uniform(-80, 80, (3, 2)), geographic)
    rules = Constraints(group={0: "site", 3: "site"}, allowed={1: (0, 2)})
    instance = make_instance(
        [1] * 4, [9] * 3, positions=places, per_distance=2.5, constraints=rules
    )
    expected = instance.cabling_matrix()
    expected[0] += expected[3]
    expected[1, 1] = np.inf
    three = np.arange(3, dtype=np.int32)
    assert choices(reduce_sparsely(instance)[0], three, three[None])[0] == pytest.approx(
        expected[:3]
    )


def test_a_network_beyond_the_dense_limit_needs_no_table_of_cells_by_switches():
    n, m = 30_000, 2_000  # a chain, on which the switches stand evenly spaced
    along = np.column_stack([np.arange(n), np.zeros(n)]).astype(float)
    instance = Instance(
        name="chain",
        cell_ids=tuple(map(str, range(n))),
        switch_ids=tuple(map(str, range(m))),
        volume=np.ones(n),
        capacity=np.full(m, 18.0),
        handoffs=handoff_matrix(n, range(n - 1), range(1, n), np.ones(n - 1)),
        positions=Positions(along, along[7::15]),
        per_distance=1.0,
        constraints=Constraints(pin={0: 1234}),
    )
    with pytest.raises(InputError, match="hybrid"):
        solve(instance, "ts")
    solve(generate(20, 3), "hybrid", params=BRIEF)  # compiling takes memory too
    tracemalloc.start()
    plan = solve(instance, "hybrid", params={"effort": 0.04})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * n * m / 2
    nearest = m * 56 + (m - 1) + along[7::15][1234, 0]  # 15 cells each, and the pinned one
    assert plan.cost.total < 1.05 * nearest
