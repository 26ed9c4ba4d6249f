"""`hybrid`, on instances too large to enumerate but with an optimum known by design."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import evaluate, generate, solve
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.instance import handoff_matrix
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.clumps import clump
from cellassign_cli.solvers.hybrid.coarsening import coarsen
from cellassign_cli.solvers.hybrid.labels import align, relabel
from cellassign_cli.solvers.hybrid.windows import cut_out
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.reduction import reduce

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
    plan = solve(chained_clusters(clusters, size), "hybrid", params={"effort": 0.2})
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
    clumped, single = (
        solve(instance, "hybrid", params={"effort": 0.3, "clumps": on}) for on in (True, False)
    )
    assert clumped.cost.total == 0 < single.cost.total


def test_no_clump_joins_cells_that_cannot_share_a_switch():
    pins = {cell: cell % 5 for cell in range(0, 100, 2)}
    instance = replace(generate(100, 5, headroom=200), constraints=Constraints(pin=pins))
    start = np.arange(100, dtype=np.int32) % 5
    coarse, owner, plan = clump(reduce(instance)[0], start, True, np.random.default_rng(0))
    assert coarse.n < 70
    assert all(plan[owner[cell]] == switch for cell, switch in pins.items())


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


@pytest.mark.parametrize("part", ["ejection", "crossover", "windows", "relabel"])
def test_each_switch_turns_a_part_off(part):
    instance = generate(400, 30, "uniform", cabling_scale=0.2)
    plans = [solve(instance, "hybrid", params={"effort": 0.08, part: on}) for on in (True, False)]
    assert plans[0].assignment != plans[1].assignment


@pytest.mark.parametrize("seed", range(3))
def test_switches_that_must_all_be_exactly_full(seed):
    rng = np.random.default_rng(seed)
    volume = rng.integers(5, 60, (10, 4))
    handoffs = rng.random((40, 40)) < 0.1
    instance = make_instance(rng.permutation(volume.ravel()), volume.sum(axis=1), None, handoffs)
    assert solve(instance, "hybrid").load.tolist() == instance.capacity.tolist()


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


def test_a_coarse_plan_costs_what_its_expansion_does_and_keeps_the_pins():
    pins = {cell: cell % 6 for cell in range(0, 2000, 9)}
    instance = replace(generate(2000, 6), constraints=Constraints(pin=pins))
    rng, budget = np.random.default_rng(0), Budget(Control(), np.inf, np.inf)
    levels = coarsen(reduce(instance)[0], budget, rng)
    coarsest = levels[-1].model
    assert coarsest.n < 1000
    plan = (rng.random(coarsest.allowed.shape) * coarsest.allowed).argmax(axis=1).astype(np.int32)
    cost = total_cost(coarsest, plan)
    for level in reversed(levels):
        plan = plan[level.owner]
    assert evaluate(instance, plan).cost.total == pytest.approx(cost)
    assert all(plan[cell] == switch for cell, switch in pins.items())


def test_a_change_inside_a_window_changes_the_whole_cost_by_as_much():
    instance, rng = generate(80, 6), np.random.default_rng(0)
    plan, switches = rng.integers(6, size=80), np.array([1, 2, 5], dtype=np.int32)
    cells = np.flatnonzero(np.isin(plan, switches)).astype(np.int32)
    window, outside = cut_out(reduce(instance)[0], switches, cells), []
    for local in rng.integers(3, size=(2, cells.size), dtype=np.int32):
        plan[cells] = switches[local]
        outside.append(evaluate(instance, plan).cost.total - total_cost(window, local))
    assert outside[0] == pytest.approx(outside[1])


def test_regions_get_the_cheapest_switches_that_hold_them():
    instance = make_instance([3, 1, 1], [3, 1, 3], [[9, 0, 1], [1, 9, 9], [9, 1, 9]])
    assert relabel(reduce(instance)[0], np.arange(3, dtype=np.int32)).tolist() == [2, 0, 1]


def test_aligning_renames_regions_after_another_plan():
    renamed = align(np.array([2, 2, 0, 0, 1, 1]), np.array([0, 0, 1, 2, 2, 2]), 3)
    assert renamed.tolist() == [0, 0, 1, 1, 2, 2]
