"""`cellassign tune`, on an algorithm whose best parameters are known."""

import re
import sys
from contextlib import nullcontext
from importlib.metadata import version

import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

from cellassign_cli import InputError, read_results
from cellassign_cli.commands import tuning as command
from cellassign_cli.commands.app import app
from cellassign_cli.experiments.listing.experiment import read_config
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.experiments.tuning.problem import tuning_of
from cellassign_cli.reporting.study import report

# The best of `draws` random plans. `idle` does nothing, and `mode: crash` fails.
DRAWS = """\
from cellassign_cli.toolkit import *
class Params(Settings):
    draws: int = Field(1, ge=1)
    idle: float = 0.0
    mode: str = "fine"
def run(model, params, control, rng):
    assert params.mode != "crash"
    starts = rng.integers(model.m, size=(params.draws, model.n))
    plans = [repair(model, start, control, rng) for start in starts]
    return Outcome(min(plans, key=lambda plan: total_cost(model, plan)), 1, "complete")
ALGORITHM = Algorithm("draws", Params, run)
"""
CONFIG = """\
instances: {sizes: [[10, 2], [12, 3]], count: 8}
algorithm: draws.py
params: {idle: 0.5}
tune: {trials: 14, space: {draws: {low: 1, high: 30, log: true}, mode: [fine, crash]}}
"""


@pytest.fixture
def tune(write, monkeypatch):
    """Run the command in this process, without figures. `tune.done` lists the finished runs."""
    write("draws.py", DRAWS)
    write("c.yaml", CONFIG)
    monkeypatch.setattr(report, "all_figures", lambda stored: [])

    def tune(*options, stop_after=None):
        def executor(runs):
            for run in runs:
                if len(tune.done) == stop_after:
                    raise KeyboardInterrupt
                result = execute(run)
                if result.status == "ok":
                    tune.done.append(run)
                yield run, result

        monkeypatch.setattr(command, "lasting_executor", lambda *_: nullcontext(executor))
        return CliRunner().invoke(app, ["tune", "c.yaml", *options])

    tune.done = []
    return tune


def test_it_finds_a_gain_that_holds_on_unseen_instances(tune, here, load):
    done = tune("--out", "out")
    assert done.exit_code == 0, done.output
    assert re.search(
        r"On 8 unseen instances .* by -\d.*p = 0\.0[0-4].* is significant", done.output
    )

    assert read_results(here / "out").manifest["libraries"]["optuna"] == version("optuna")

    trials = pd.read_csv(here / "out" / "trials.csv")
    assert trials["trial"].tolist() == list(range(1, 15))
    crashed = trials[trials["mode"] == "crash"]
    assert set(crashed["deviation"]) == {float("inf")}
    assert crashed["error"].str.contains("AssertionError").all()
    winner = trials.loc[trials["deviation"].idxmin()]
    assert yaml.safe_load((here / "out" / "best.yaml").read_text()) == {
        "algorithm": "draws.py",
        "params": {"idle": 0.5, "draws": winner["draws"], "mode": "fine"},
    }

    trained = {run.case.name for run in tune.done if run.variant.startswith("trial")}
    tested = read_results(here / "out").runs.drop_duplicates("instance")
    assert len(trained) == 8
    assert not trained & set(tested["instance"])
    assert tested["n"].value_counts().to_dict() == {10: 4, 12: 4}

    entries = "[out/best.yaml, {name: out/best.yaml, label: B, params: {idle: 2}}]"
    plain, changed = load(f"instances: {{sizes: [[8, 2]]}}\nalgorithms: {entries}").variants
    assert (plain.label, plain.setup.params["draws"]) == ("out/best", winner["draws"])
    assert (changed.label, changed.setup.params) == ("B", plain.setup.params | {"idle": 2})


def test_stopped_and_started_again_it_repeats_no_run(tune, here):
    tune("--out", "whole")
    whole = [run.key for run in tune.done]
    tune.done.clear()
    stopped = tune("--out", "parts", stop_after=len(whole) - 20)
    assert (stopped.exit_code, "the same command resumes" in stopped.output) == (130, True)
    tune("--out", "parts")
    assert [run.key for run in tune.done] == whole
    assert (here / "parts" / "best.yaml").read_text() == (here / "whole" / "best.yaml").read_text()


def test_a_parameter_that_does_nothing_gives_no_gain(tune, here):
    done = tune("--out", "out", "--set", "tune={trials: 3, space: {idle: {low: 0, high: 9}}}")
    assert "No gain" in done.output
    assert yaml.safe_load((here / "out" / "best.yaml").read_text())["params"] == {"idle": 0.5}


def test_a_gain_on_too_few_instances_is_not_significant(tune):
    done = tune("--set", "instances.count=2", "--set", "tune={trials: 1, space: {draws: [30]}}")
    assert "the config leaves 2" in done.output
    assert "The gain is not significant" in done.output


def test_a_programs_range_is_whole_if_its_default_is(write):
    program = f"{{command: ['{sys.executable}', '{{a}}', '{{b}}'], params: {{a: 2, b: 2.0}}}}"
    text = f"instances: {{sizes: [[8, 2]], count: 2}}\nalgorithms: [{program}]\n"
    text += "tune: {space: {a: {low: 1, high: 5}, b: {low: 1, high: 5}}}"
    space = tuning_of(read_config(write("c.yaml", text))).space
    assert (space["a"].integer, space["b"].integer) == (True, False)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("tune", "", "tune: is missing"),
        ("tune.space", "{betta: [1]}", "tune.space.betta: aco has no parameter 'betta' (did you"),
        ("tune.space", "{rho: {low: 0, high: 2}}", "tune.space.rho: aco: rho should be less"),
        ("tune.space", "{rho: {low: 1, high: 0}}", "low should be less than high"),
        ("tune.space", "{rho: {low: 0, high: 1, log: yes}}", "above 0 on a log scale"),
        ("tune.space", "{rho: {low: 0}}", "tune.space.rho.high: is missing"),
        ("tune.space", "{ants: {low: 1.5, high: 4}}", "should be whole numbers"),
        ("vary.q0", "[0, 1]", "takes one algorithm"),
        ("instances.count", "1", "give more instances"),
    ],
)
def test_a_wrong_config_is_refused_before_any_run(key, value, message, write):
    path = write("c.yaml", "instances: {sizes: [[8, 2]], count: 2}\ntune: {space: {beta: [1]}}")
    with pytest.raises(InputError, match=re.escape(message)):
        tuning_of(read_config(path, {key: value}))


def test_without_optuna_the_extra_is_named(tune, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    assert "'tune' extra" in tune().output
