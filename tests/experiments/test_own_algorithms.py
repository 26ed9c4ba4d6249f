"""Users' algorithms in `solve`: each way to name one, and each mistake in one."""

import json
import re
import runpy
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from cellassign_cli import InputError, NoPlanError, save, solve, toolkit
from cellassign_cli.commands.app import app
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.own import deadline
from cellassign_cli.solvers.registry import get_algorithm, resolve

from support import HOME_VARIABLE, cli, naive_cost, naive_feasible, random_instance, tiny

LOTTERY = Path(__file__).parent / "fixtures" / "lottery.py"


def test_the_released_example_runs_as_a_file_and_as_an_object():
    for algorithm in (str(LOTTERY), runpy.run_path(str(LOTTERY))["ALGORITHM"]):
        plan = solve(tiny(), algorithm, params={"draws": "50"})
        assert (plan.cost.total, plan.iterations) == (3, 50)
    with pytest.raises(InputError, match=r"lottery\.py: draws should be greater"):
        solve(tiny(), str(LOTTERY), params={"draws": 0})


def test_one_of_ours_keeps_its_name_as_an_object():
    assert resolve(get_algorithm("H-II")) == ("h2", get_algorithm("h2"))


@pytest.mark.parametrize(
    "name",
    [
        *("mine.py", "mine.py:ALGORITHM", "~/mine.py", "a b/my-1.0.py", "random.py"),
        *("pack.deep", "pack.deep:ALGORITHM", "mine:ALGORITHM", "Fancy"),
    ],
)
def test_each_way_to_name_one(name, own, write, here, monkeypatch):
    for file in ("mine.py", "a b/my-1.0.py", "random.py", "pack/deep.py", "site/fancy_code.py"):
        own(file, "plan = [0, 0, 1, 1]")
    write("site/fancy-1.dist-info/METADATA", "Name: fancy\nVersion: 1\n")
    write("site/fancy-1.dist-info/entry_points.txt", "[cellassign.algorithms]\nfancy = fancy_code")
    monkeypatch.syspath_prepend(here / "site")
    monkeypatch.setenv(HOME_VARIABLE, str(here))
    modules = {"mine": None, "pack": None, "random": sys.modules["random"]}
    assert solve(tiny(), name).cost.total == 3
    assert {name: sys.modules.get(name) for name in modules} == modules
    sys.modules.pop("fancy_code", None)


def test_two_algorithms_each_have_their_own_helpers(own, write):
    for folder, plan in (("a", [0, 0, 1, 1]), ("b", [1, 1, 0, 0])):
        own(f"{folder}/mine.py", "from helpers import plan")
        write(f"{folder}/helpers.py", f"plan = {plan}")
    first, second = get_algorithm("a/mine.py"), get_algorithm("b/mine.py")
    assert [solve(tiny(), each).cost.total for each in (first, second, first)] == [3, 8, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ndef f(:\n", "cannot be loaded at mine.py, line 2: SyntaxError"),
        ("\nimport not_a_library", "line 2: ModuleNotFoundError: No module named 'not_a_library'"),
        ("import broken", "at broken.py, line 1: ZeroDivisionError"),
        ("import sys\nsys.exit(0)", "at mine.py, line 2: SystemExit"),
        ("", "mine.py has no ALGORITHM; add the line"),
        ("{all}FAST = get_algorithm('h')", "it has 'FAST', so write mine.py:FAST"),
        ("def ALGORITHM(): ...", "ALGORITHM is a function; it must be Algorithm("),
        ("{all}ALGORITHM = Algorithm('', dict, max)", "must be a subclass of Settings"),
        ("{all}ALGORITHM = Algorithm('', Settings, lambda m: 0)", "run(model, params, control"),
    ],
)
def test_what_cannot_run_is_refused_when_loaded(text, message, write, load):
    write("mine.py", text.format(all="from cellassign_cli.toolkit import *\n"))
    write("broken.py", "1 / 0")
    with pytest.raises(InputError, match=re.escape(message)):
        resolve("mine.py")
    with pytest.raises(InputError, match=rf"line 2: algorithms\[1\]: .*{re.escape(message)}"):
        load("instances: {sizes: [[8, 2]]}\nalgorithms: [h, mine.py]")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mien.py", "there is no algorithm file mien.py"),
        ("mine", "unknown algorithm 'mine' (did you mean 'mine.py'?)"),
        ("this", "unknown algorithm 'this'"),
        ("no.such:NAME", "No module named 'no'"),
    ],
)
def test_a_wrong_name(name, message, own):
    own()
    with pytest.raises(InputError, match=re.escape(message)):
        resolve(name)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("np.zeros(2).reshape(3)", "mine.py failed at mine.py, line 6: ValueError"),
        ("raise SystemExit", "at mine.py, line 6: SystemExit"),
        ("total_cost(model, plan + 9)", "line 6: ValueError: got a plan out of range"),
        ("return plan", "returned a value of type ndarray; run must return Outcome("),
        ("return", "returned None; run must"),
        ("plan = plan[1:]", "wrong shape, (3,)"),
        ("plan = np.eye(2, dtype=int)[plan]", "wrong shape, (4, 2)"),
        ("plan = plan / 1", "wrong type, float64"),
        ("plan = dict(enumerate(plan))", "wrong type, a value of type dict"),
        ("plan = [0, 0, 1, 2]", "out of range: cell 3 is on switch 2"),
        ("plan = [0, 0, -1, 1]", "cell 2 is on switch -1"),
        ("plan = [0, 0, 1, 2**32]", "out of range"),
        ("model.capacity[:] = 99", "wrote into model.capacity"),
        ("model.graph().data *= 2", "wrote into model.weight"),
        ("return Outcome([0, 0, 1, 1], 1, '', 3.1)", "lower bound 3.1, but its own plan costs 3"),
        ("return Outcome(plan, 1, '', np.nan)", "returned nan as its lower bound"),
        ("return Outcome(plan, 'done', 1)", "type str as its count of iterations"),
    ],
)
def test_a_mistake_in_a_run_is_named(body, message, own):
    own(body=body)
    with pytest.raises(InputError, match=re.escape(message)):
        solve(tiny(), "mine.py")


def test_a_traceback_shows_the_users_lines_and_not_ours(own):
    own(top="def inner(): return {}['key']", body="inner()")
    with pytest.raises(InputError, match="line 3: KeyError: 'key'") as caught:
        solve(tiny(), "mine.py", time_limit=600)
    frames = re.findall(r'File ".*?(\w+\.py)", line (\d+)', str(caught.value))
    assert frames == [("mine.py", "6"), ("mine.py", "3")]


def test_a_bound_is_held_against_todays_plan(own):
    own(body="return Outcome([1, 1, 0, 0], 1, 'optimal', 8)")
    running = replace(tiny(), current=dict(enumerate(["s0", "s0", "s1", "s1"])))
    with pytest.raises(InputError, match="lower bound 8, but today's plan costs 3"):
        solve(running, "mine.py")


def test_an_infeasible_plan_is_no_plan(own):
    own(body="plan[:] = 0")
    with pytest.raises(NoPlanError, match=r"mine\.py returned an infeasible plan"):
        solve(tiny(), "mine.py")


@pytest.mark.parametrize("body", ["while True: plan = plan[::-1]", "while True: time.sleep(0.01)"])
def test_a_run_that_ignores_its_time_limit_is_ended(body, own, monkeypatch):
    monkeypatch.setattr(deadline, "GRACE_SECONDS", 0.2)
    own(top="import time", body=body)
    with pytest.raises(InputError, match=r"ignored its time limit of 0\.01 s.* at mine\.py, line"):
        solve(tiny(), "mine.py", time_limit=0.01)
    for thread in (thread for thread in threading.enumerate() if thread.name == "mine.py"):
        thread.join(100)
        assert not thread.is_alive()


def test_a_run_that_heeds_its_time_limit_is_not(own):
    own(top="import time", body="while not control.stop_reason(): time.sleep(0.01)")
    assert solve(tiny(), "mine.py", time_limit=0.1).seconds >= 0.1


def test_further_limits_are_refused_unless_declared_and_then_checked(own):
    limited = tiny().with_limits({"cells": [1, 3]})
    own(body="plan = [0, 0, 1, 1]")
    with pytest.raises(InputError, match="cannot keep to the limits on 'cells'"):
        solve(limited, "mine.py")
    claims = toolkit.Algorithm(
        "", toolkit.Settings, get_algorithm("mine.py").run, limits_loads=True
    )
    with pytest.raises(NoPlanError, match="returned an infeasible plan"):
        solve(limited, claims)


def test_contiguity_is_refused_unless_declared_and_then_checked(own):
    def fixed(plan, bound=None):
        def run(network, params, control, rng):
            return toolkit.Outcome(plan, 1, "complete", bound)

        return toolkit.Algorithm("", toolkit.Settings, run, keeps_contiguity=True, sparse=True)

    own()
    with pytest.raises(InputError, match=r"mine\.py cannot keep to --contiguous"):
        solve(tiny(), "mine.py", contiguous=True)
    assert solve(tiny(), fixed([0, 0, 1, 1]), contiguous=True).cost.total == 3
    with pytest.raises(NoPlanError, match="returned an infeasible plan"):
        solve(tiny(), fixed([0, 1, 0, 1]), contiguous=True)  # the cells touch in a row
    with pytest.raises(InputError, match="lower bound 4, but its own plan costs 3"):
        solve(tiny(), fixed([0, 0, 1, 1], 4))


def test_parameters_of_any_kind(own):
    own(top="import pathlib\nclass Params(Settings):\n    size: int\n    data: pathlib.Path = None")
    with pytest.raises(InputError, match="size has no default; set it"):
        solve(tiny(), "mine.py")
    plan = solve(tiny(), "mine.py", params={"size": "2", "data": "w.npy"})
    assert json.dumps(plan.params) == '{"size": 2, "data": "w.npy"}'
    assert "size=(required)" in CliRunner().invoke(app, "solve -a mine.py --help").output


def test_prints_do_not_spoil_json(own, here):
    own(top="import os; print('loading')", body="print('running'); os.system('echo child')")
    save(tiny(), here / "net.json")
    done = cli("solve", "net.json", "-a", "mine.py", "--json")
    assert json.loads(done.stdout)["algorithm"] == "mine.py"
    assert {"loading", "running", "child"} <= set(done.stderr.split())


@pytest.mark.parametrize("seed", range(20))
def test_the_toolkit_agrees_with_the_oracles(seed):
    instance, rng = random_instance(seed), np.random.default_rng(seed)
    model, plan = reduce(instance)[0], rng.integers(instance.m, size=instance.n)
    cost, changes = naive_cost(instance, plan), toolkit.move_costs(model, plan)
    assert toolkit.total_cost(model, plan) == pytest.approx(cost)
    assert toolkit.is_feasible(model, plan) == naive_feasible(instance, plan)
    for (cell, switch), change in np.ndenumerate(changes):
        moved = np.where(np.arange(instance.n) == cell, switch, plan)
        assert cost + change == pytest.approx(naive_cost(instance, moved))
