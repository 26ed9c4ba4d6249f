"""A budget is used up, by a stretched schedule or by restarts, unless time cannot help."""

import itertools
import math
import threading

import pytest

from cellassign_cli import InputError, NoPlanError, generate, solve
from cellassign_cli.solvers import interface
from cellassign_cli.toolkit import Algorithm, Outcome, Settings

from support import tiny

BUDGET = 0.1
CHEAP = [0, 0, 1, 1]  # costs 3 on `tiny`
DEAR = [1, 1, 0, 0]  # costs 8


@pytest.fixture
def wait(monkeypatch):
    """Makes time pass, which otherwise stands still."""
    now = [interface.wall_time() + 1e6]
    monkeypatch.setattr(interface, "wall_time", lambda: now[0])
    start_now = interface.Control.__init__

    def start(control, *args, **kwargs):
        start_now(control, *args, **kwargs, started=now[0])

    def advance(seconds):
        now[0] += seconds

    monkeypatch.setattr(interface.Control, "__init__", start)
    return advance


def scripted(plans, wait, seconds=1.0, asks=True, draws=True):
    """An algorithm whose runs give `plans` in turn, and take `seconds` and two iterations each."""
    plans = iter(plans)

    def run(model, params, control, rng):
        plan = next(plans)
        cost = {tuple(CHEAP): 3, tuple(DEAR): 8}[tuple(plan)] if plan else math.inf
        if draws:
            rng.random()
        wait(min(seconds, control.remaining()) if asks else seconds)
        control.record(2, cost, cost)
        return Outcome(plan, 2, (asks and control.stop_reason()) or "complete")

    return Algorithm("", Settings, run)


def test_restarts_keep_the_best_plan_in_one_trace(wait):
    plan = solve(tiny(), scripted([None, DEAR, CHEAP, DEAR], wait), budget=3.5)
    assert (plan.cost.total, plan.iterations, plan.stop_reason) == (3, 8, "time_limit")
    assert [(point.iteration, point.seconds, point.cost, point.best) for point in plan.trace] == [
        (2, pytest.approx(1), math.inf, math.inf),
        (4, pytest.approx(2), 8, 8),
        (6, pytest.approx(3), 3, 3),
        (8, pytest.approx(3.5), 8, 3),
    ]


def test_a_run_that_cannot_be_cut_short_is_restarted_only_if_it_fits(wait):
    algorithm = scripted(itertools.repeat(CHEAP), wait, seconds=4, asks=False)
    assert solve(tiny(), algorithm, budget=10).seconds == pytest.approx(8)


def test_an_algorithm_that_draws_nothing_stops_when_it_repeats_itself(wait):
    plan = solve(tiny(), scripted(itertools.repeat(DEAR), wait, draws=False), budget=600)
    assert (plan.seconds, plan.stop_reason) == (pytest.approx(2), "complete")


def test_the_guard_checks_every_restart(wait):
    def run(model, params, control, rng):
        wait(1)
        return Outcome(next(plans), 1, "complete")

    plans = iter([CHEAP, CHEAP[1:]])
    with pytest.raises(InputError, match="wrong shape"):
        solve(tiny(), Algorithm("", Settings, run), budget=600)
    with pytest.raises(NoPlanError, match="stopped: time_limit"):
        solve(tiny(), scripted(itertools.repeat(None), wait), budget=3)


def test_an_interrupt_ends_the_restarts():
    interrupt = threading.Event()
    plan = solve(tiny(), "ts", budget=600, interrupt=interrupt, progress=lambda _: interrupt.set())
    assert (plan.iterations, plan.stop_reason) == (1, "interrupted")


@pytest.mark.parametrize("name", ["h", "h2", "h4", "opt"])
def test_what_time_cannot_help_stops_at_once(name):
    instance = generate(12, 3)
    usual = solve(instance, name)
    budgeted = solve(instance, name, budget=600)
    assert budgeted.assignment == usual.assignment
    assert (budgeted.iterations, budgeted.stop_reason) == (usual.iterations, usual.stop_reason)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("ts", {"rounds": 1}),
        ("ma", {"population": 2, "elite": 1, "generations": 1}),
        ("aco", {"max_iterations": 1}),
        ("hybrid", {"effort": 0.001}),
    ],
)
def test_a_short_algorithm_uses_its_budget(name, params):
    plan = solve(generate(30, 3, "uniform"), name, params=params, budget=BUDGET)
    assert plan.seconds >= 0.9 * BUDGET
    assert plan.trace[-1].best == pytest.approx(plan.cost.total)


def test_annealing_stretches_its_stages_and_does_not_restart():
    plan = solve(generate(30, 3), "sa", params={"stages": 5, "trials": 1}, budget=BUDGET)
    assert plan.seconds >= 0.9 * BUDGET
    assert plan.iterations <= 5
