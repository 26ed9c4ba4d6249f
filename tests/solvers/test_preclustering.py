"""A network of clusters poses the same problem as its cells, as the scorer sees it."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import evaluate, islands, solve
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.forms.network import chosen, plan_cost
from cellassign_cli.solvers.forms.reduction import reduce_sparsely
from cellassign_cli.solvers.forms.today import is_feasible
from cellassign_cli.solvers.hybrid.multilevel.preclustering import precluster
from cellassign_cli.solvers.kernels.random import random_state

from contest.networks import towns

SWITCHES = 4


def running_network(as_matrix):
    """Sites that stay together, with cabling, of which the first twenty are pinned."""
    instance = towns(2400, SWITCHES, 1, "today", "cabling")
    pins = dict(enumerate(instance.current_index[:60].tolist()))
    instance = replace(instance, constraints=replace(instance.constraints, pin=pins))
    if as_matrix:
        return replace(instance, cabling=instance.cabling_matrix(), per_distance=None)
    return instance


@pytest.mark.parametrize("as_matrix", [False, True], ids=["distances", "matrix"])
def test_a_plan_of_clusters_has_the_cost_and_moves_of_its_cells(as_matrix):
    rng = np.random.default_rng(0)
    instance = running_network(as_matrix)
    sites, site_of_cell = reduce_sparsely(instance, Rules(contiguous=True))
    today = instance.current_index[::3]
    clusters = precluster(sites, [today], random_state(rng))
    assert clusters.network.n < sites.n / 2
    assert (today[clusters.leader][clusters.owner] == today).all()
    assert is_feasible(clusters.network, today[clusters.leader])

    plan = rng.integers(SWITCHES, size=clusters.network.n, dtype=np.int32)
    plan[clusters.owner[:20]] = today[:20]
    of_cells = plan[clusters.owner][site_of_cell]
    score = evaluate(instance, of_cells)
    assert plan_cost(clusters.network, plan) == pytest.approx(score.cost.total)
    assert np.bincount(plan, clusters.network.use[:, 0]) == pytest.approx(score.load)
    assert chosen(clusters.network, plan).moves.sum() == (of_cells != instance.current_index).sum()

    plan[clusters.owner[0]] = (today[0] + 1) % SWITCHES
    assert plan_cost(clusters.network, plan) == np.inf


def test_a_search_on_clusters_gives_one_plan_for_any_number_of_threads():
    instance = running_network(as_matrix=False)
    options = {"contiguous": True, "params": {"effort": 0.03}}
    alone = solve(instance, "hybrid", **options)
    assert alone.cost.total < evaluate(instance, instance.current_index).cost.total
    assert solve(instance, "hybrid", jobs=2, **options).assignment == alone.assignment


def test_a_search_that_is_stopped_on_clusters_keeps_its_best_plan():
    instance = towns(1500, SWITCHES, 2)
    interrupt = threading.Event()
    costs = []

    def stop_at_the_third_plan(point):
        costs.append(point.best)
        if len(costs) == 3:
            interrupt.set()

    plan = solve(
        instance, "hybrid", contiguous=True, progress=stop_at_the_third_plan, interrupt=interrupt
    )
    assert plan.stop_reason == "interrupted"
    assert plan.cost.total == pytest.approx(min(costs))
    assert islands(instance, plan.switch_index) == []
