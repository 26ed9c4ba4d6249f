import pytest

from cellassign_cli.experiments.listing.experiment import load_experiment
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.experiments.running.runner import carry_out, pending
from cellassign_cli.experiments.study import conclude

TEMPLATE = """\
import numpy as np
from cellassign_cli.toolkit import *
{top}
def run(model, params, control, rng):
    plan = repair(model, rng.integers(model.m, size=model.n), control, rng)
    {body}
    return Outcome(plan, 1, "complete")
ALGORITHM = Algorithm("a test", globals().get("Params", Settings), run)
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(here):
    def write(name, text):
        (here / name).parent.mkdir(parents=True, exist_ok=True)
        (here / name).write_text(text, encoding="utf-8")
        return here / name

    return write


@pytest.fixture
def own(write):
    """Write a user's algorithm. With a `top` of one line, that is line 3 and `body` line 6."""
    return lambda name="mine.py", body="", top="": write(name, TEMPLATE.format(top=top, body=body))


@pytest.fixture
def load(write):
    return lambda text, **overrides: load_experiment(write("c.yaml", text), overrides)


@pytest.fixture
def in_process():
    """An executor that starts no process."""
    return lambda runs: ((run, execute(run)) for run in runs)


@pytest.fixture
def study(load, here, in_process):
    """Carry out a config into `out`, and give the tables, the variants run and the warnings."""

    def study(text, **overrides):
        experiment, out, ran = load(text, **overrides), here / "out", []
        with journal.locked(out):
            results = journal.finished(out)
            runs = pending(experiment.all_runs, results)
            results |= carry_out(runs, out, in_process, lambda run, _: ran.append(run.variant))
            warnings = list(experiment.warnings)
            stored = conclude(experiment, results, out, lambda *_: None, warnings.append)
        return stored, ran, warnings

    return study
