"""Budgets, warnings of unequal times, the rules of a re-homing, and `vary` for one algorithm."""

import json
import re
from dataclasses import replace

import pytest
from pytest import approx

from cellassign_cli import InputError, save
from cellassign_cli.experiments import replay
from cellassign_cli.experiments.analysis.audit import unfair_times
from cellassign_cli.experiments.listing.identity import digest, generator_version
from cellassign_cli.experiments.running.execution import Result

from support import enumerated_optimum, tiny

ONE = "instances: {sizes: [[8, 2]]}\n"
RUNNING = "instances: {files: net.json}\n"


@pytest.fixture
def running(here):
    """A network whose plan of today is the dearest that fits."""
    instance = replace(tiny(), capacity=[8, 8], current=dict(enumerate(["s1", "s1", "s0", "s0"])))
    save(instance, here / "net.json")
    return instance


def test_a_run_without_the_newer_conditions_keeps_its_key(load):
    defaults = "budget: none\nmax_moves: none\nmove_cost: 0\ncontiguous: no\nlimits: {}\n"
    [run] = load(f"{ONE}algorithm: h\n{defaults}").runs
    setup = run.setup
    made_by = (setup.generator, generator_version())
    settings = (setup.params, None, False)
    assert run.key == digest(run.case.identity, made_by, setup.code, settings, run.seed)
    assert run.instance_key == digest(run.case.identity, setup.generator)[:10]


def test_a_budget_scales_with_the_instance_and_a_time_limit_caps_it(load):
    text = "instances: {sizes: [[10, 2], [500, 2]]}\nalgorithm: ts\ntime_limit: 3\n"
    experiment = load(text + "vary: {budget: [2, {per_cell: 0.01}, none]}")
    assert [run.seconds for run in experiment.runs] == approx([2, 0.1, 3, 2, 3, 3])
    assert len({run.key for run in experiment.runs[:3]}) == 3
    assert len({run.seed for run in experiment.runs[:3]}) == 1


def test_a_budget_is_used_up_and_is_not_replayed(study, here):
    stored, _, _ = study(f"{ONE}algorithms: [ts]\nbudget: {{per_cell: 0.025}}")
    assert stored.runs["wall_seconds"][0] >= 0.9 * 0.2
    assert stored.manifest["variants"]["TS"]["budget"] == {"per_cell": 0.025}
    sample = replay.draw(here / "out", size=5)
    assert (sample.runs, sample.timed_out) == ([], 1)


def test_a_users_parameter_called_budget_can_still_be_varied(own, load):
    own(top="class Params(Settings):\n    budget: int = 1")
    experiment = load(f"{ONE}algorithm: mine.py\nvary: {{budget: [5]}}")
    [run] = experiment.runs
    assert (run.setup.params, run.setup.value("budget"), run.seconds) == ({"budget": 5}, 5, None)


@pytest.mark.parametrize(
    ("allowance", "cpu", "wall", "expected"),
    [
        ("time_limit: 3", 2.9, 3, None),
        ("time_limit: 3", 0.04, 0.04, "Hybrid took 3 s .* but TS 0.04 s.* give a budget"),
        ("budget: 3", 0.04, 0.04, "differ widely.* Not every algorithm"),
        ("budget: 3", 1.8, 3, "1 run of 'TS' had a core for only 60% of the time"),
        ("seed: 0", 0.04, 3, None),
    ],
)
def test_unequal_times_get_a_warning(allowance, cpu, wall, expected, load):
    hybrid, tabu = load(f"{ONE}algorithms: [hybrid, ts]\n{allowance}").runs
    results = {
        hybrid.key: Result(status="ok", seconds=3, wall_seconds=3),
        tabu.key: Result(status="ok", seconds=cpu, wall_seconds=wall),
    }
    warnings = unfair_times([hybrid, tabu], results)
    assert len(warnings) == (1 if expected else 0)
    assert all(re.search(expected, warning) for warning in warnings)


def test_a_run_that_waits_is_noticed_also_when_resumed(study, own):
    own(top="import time", body="time.sleep(0.3)")
    for expected_runs in (["mine"], []):
        stored, ran, [warning] = study(f"{ONE}algorithm: mine.py\ntime_limit: 5")
        assert ran == expected_runs
        assert "had a core for only" in warning
        assert stored.runs["wall_seconds"][0] >= 0.3 > stored.runs["seconds"][0]


def test_the_rules_of_a_rehoming_can_be_varied(study, running, here, in_process):
    text = "algorithm: opt\nplans: best\nvary: {max_moves: [0, 1, none], move_cost: [0, 0.5]}"
    stored, _, _ = study(RUNNING + text)
    optima = [
        enumerated_optimum(running, price, most) for most in (0, 1, None) for price in (0, 0.5)
    ]
    assert stored.runs["cost"].tolist() == approx(optima)
    assert len(set(optima)) == 5
    assert stored.runs["moves"].tolist()[:4] == [0, 0, 1, 1]
    assert stored.overall["gap"].tolist() == [0] * 6  # each against the bound of its own rules
    plan = json.loads((here / "out" / stored.runs["plan"][3]).read_text())
    assert (plan["max_moves"], plan["objective"]) == (1, approx(optima[3]))
    outcomes = replay.replay([replay.draw(here / "out", size=6)], in_process)
    assert [outcome.verdict for outcome in outcomes] == ["same"] * 6


def test_limits_can_be_varied_one_by_one_or_together(study, load, running):
    text = RUNNING + "algorithm: opt\nlimits: {volume: 7}\n"
    runs = study(text + "vary: {limits.cells: [2, 4]}")[0].runs
    assert runs["limits.cells"].tolist() == [2, 4]
    limited = load(text + "vary: {limits.cells: [2]}").runs[0].instance()
    assert (limited.capacity.tolist(), limited.limits["cells"].tolist()) == ([7, 7], [2, 2])
    stored, _, _ = study(text + "vary: {limits: [{cells: 1}, none]}")
    assert stored.runs["variant"].tolist() == ["limits=cells:1", "limits=none"]
    assert stored.runs["status"].tolist() == ["infeasible", "ok"]
    assert stored.manifest["variants"]["limits=cells:1"]["limits"] == {"cells": 1}


def test_contiguity_reaches_the_solver(study, own, write, here):
    source = own(body="").read_text()
    source = re.sub(r"plan = repair.*", "plan = [0, 1, 0, 1]", source)  # the cells touch in a row
    write("mine.py", source.replace("run)", "run, keeps_contiguity=True, sparse=True)"))
    save(tiny(), here / "net.json")
    runs = study(RUNNING + "algorithm: mine.py\nvary: {contiguous: [no, yes]}")[0].runs
    assert runs["status"].tolist() == ["ok", "no_plan"]


def test_one_algorithm_of_a_race_can_be_varied(load):
    text = f"{ONE}algorithms: [h, {{aco: {{vary: {{beta: [1, 3]}}}}}}]\n"
    variants = load(text).variants
    assert [variant.label for variant in variants] == ["H", "ACO, beta=1", "ACO, beta=3"]
    assert [variant.setup.value("beta") for variant in variants] == [None, 1, 3]
    text = f"{ONE}algorithms: [h, {{name: aco}}]\nvary: {{time_limit: [1, 2]}}"
    variants = load(text, **{"algorithms.1.vary.params.rho": "[0.1]"}).variants
    assert variants[-1].label == "ACO, time_limit=2, rho=0.1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budget: 0", "should be greater than 0"),
        ("budget: {}", "budget: should be a number of seconds"),
        ("budget: {percell: 1}", "did you mean 'per_cell'"),
        ("vary: {max_moves: [none, -1]}", "vary.max_moves[1]: must be a whole number"),
        ("vary: {beta: [{a: 1}]}", "vary.beta[0]: should be a single value"),
        ("algorithms: [hybrid, ts]\ncontiguous: yes", "algorithms[1]: ts cannot keep to contig"),
        ("algorithm: hybrid\nmax_moves: 3", "line 3: max_moves: needs a plan of today"),
        ("algorithm: hybrid\nlimits: {paging: 3}", "limits: 8x2-1: there is no load 'paging'"),
        ("params: {beta: [1, 2]}", "list them under vary"),
        ("algorithms: [{aco: {beta: [1, 2]}}]", "list them under vary"),
        ("budget: [1, 2]", "list them under vary"),
        ("time_limit: [1, 2]", "list them under vary"),
        ("move_cost: [1, 2]", "list them under vary"),
    ],
)
def test_wrong_conditions_are_refused_before_any_run(text, message, load):
    with pytest.raises(InputError, match=re.escape(message)):
        load(ONE + text)
