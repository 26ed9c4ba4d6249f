"""A seed gives the plan that it gave in the first release, so that published runs repeat."""

import json
from pathlib import Path

import pytest

from cellassign_cli import generate, solve
from cellassign_cli.solvers.aco import numpy_engine

RUNS = json.loads((Path(__file__).parent / "fixtures" / "seeded-plans-v1.json").read_text())


def assert_repeats(run):
    instance = generate(**run["instance"])
    plan = solve(instance, run["algorithm"], params=run["params"], seed=run["seed"])
    assert "".join(map(str, plan.switch_index)) == run["plan"]
    costs = [point.cost for point in plan.trace if point.cost < float("inf")]
    assert sum(costs) == pytest.approx(run["trace_sum"], abs=1e-5)


@pytest.mark.parametrize("run", RUNS, ids=lambda run: f"{run['algorithm']} {run['params']}")
def test_a_seed_gives_the_released_plan(run):
    assert_repeats(run)


def test_the_numpy_engine_walks_alike_by_its_ways_for_large_networks(monkeypatch):
    monkeypatch.setattr(numpy_engine, "MOST_PADDED", 0)
    monkeypatch.setattr(numpy_engine, "MOST_MULTIPLIED", 0)
    monkeypatch.setattr(numpy_engine, "DRAWN_AT_ONCE", 7)
    assert_repeats(next(run for run in RUNS if run["params"].get("engine") == "numpy"))
