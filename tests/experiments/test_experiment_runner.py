"""The runner with real processes: the same rows, whatever befalls it."""

import csv
import errno
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import matplotlib
import platformdirs
import psutil
import pytest

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.experiment import load_experiment
from cellassign_cli.experiments.running import journal, processes
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.experiments.running.processes import run_on_processes
from cellassign_cli.experiments.running.runner import pending
from cellassign_cli.formats.instance_file import save
from cellassign_cli.problem.generators import generate

from support import COMMAND, HOME_VARIABLE, cli, make_instance, needs_posix_files, needs_signals

CONFIG = """
name: t
instances: {scheme: uniform, sizes: [[12, 2], [20, 3]], count: 2}
params: {max_iterations: 4, local_search: false}
vary: {beta: [0, 1, 2]}
"""
SPIN = "from threading import Thread\ndef spin():\n    while True: pass"
CACHE = platformdirs.user_cache_dir()
ENDLESS = ["--set", "params={max_idle: none}", "--set", "time_limit=600"]


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "t.yaml"
    path.write_text(CONFIG)
    return path


def rows(folder):
    with (folder / "runs.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def timeless(outcomes):
    return {run.key: result.model_dump(exclude={"seconds"}) for run, result in outcomes}


def in_this_process(runs):
    return timeless((run, execute(run)) for run in runs)


def assert_rows_as_in_this_process(folder, experiment):
    found = [(r["variant"], int(r["seed"]), r["status"], float(r["cost"])) for r in rows(folder)]
    assert found == [(run.variant, run.seed, "ok", execute(run).cost) for run in experiment.runs]


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.Error):
            if "spawn_main" in " ".join(child.cmdline()):
                found.append(child)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*args):
    command = [*COMMAND, *map(str, args)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as runner:
        try:
            yield runner
        finally:
            runner.kill()  # and its workers end with it


def test_two_processes_one_of_them_killed_give_the_same_results(config):
    runs = load_experiment(config).runs
    before = workers_of(os.getpid())
    arrivals = run_on_processes(runs, jobs=2)
    outcomes = [next(arrivals)]
    victim, _ = (worker for worker in workers_of(os.getpid()) if worker not in before)
    victim.kill()
    outcomes += arrivals
    assert len(outcomes) == len(runs)
    assert timeless(outcomes) == in_this_process(runs)
    assert workers_of(os.getpid()) == before


def test_a_run_that_keeps_losing_its_worker_fails(config):
    class Deadly:
        key = "deadly"

        def __reduce__(self):
            return os._exit, (9,)

    [(_, result)] = run_on_processes([Deadly()], jobs=1)
    assert (result.status, result.error) == ("failed", "its worker died 3 times (exit code 9)")


def test_a_worker_that_dies_as_it_starts_fails_its_run(config, write, here, monkeypatch):
    write("sitecustomize.py", "import os; os._exit(7)")  # which every new Python runs first
    monkeypatch.setenv("PYTHONPATH", str(here))
    [(_, result)] = run_on_processes(load_experiment(config).runs[:1], jobs=1)
    assert (result.status, result.error) == ("failed", "its worker died 3 times (exit code 7)")


def test_resume_after_a_killed_runner_and_a_cut_journal(config, tmp_path):
    out = tmp_path / "out"
    log = out / journal.JOURNAL
    stuck = "variants={quick: {}, stuck: {max_iterations: none, max_idle: none, time_limit: 600}}"
    with started("sweep", config, "--out", out, "--jobs", 1, "--set", stuck) as runner:
        wait_for(lambda: log.exists() and log.read_text().count("\n") == 3)
        with pytest.raises(InputError, match="in use by another runner"), journal.locked(out):
            pass
        [worker] = workers_of(runner.pid)
        runner.kill()
        wait_for(lambda: is_gone(worker))
    log.write_bytes(log.read_bytes()[:-20])

    resumed = cli("sweep", config, "--out", out, "--jobs", 1)
    assert resumed.returncode == 0, resumed.stderr
    assert "12 runs, 2 done" in resumed.stderr
    assert len(log.read_text().splitlines()) == 3 + 10
    assert len(journal.finished(out)) == 12
    assert_rows_as_in_this_process(out, load_experiment(config))
    assert "Mean cost" in resumed.stdout
    assert tmp_path.name not in (out / "manifest.json").read_text()

    changed = load_experiment(config, {"vary.beta": "[2.0, 3, 1]"})
    assert [run.variant for run in pending(changed.runs, journal.finished(out))] == ["beta=3"] * 4


@needs_signals
@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_leaves_no_worker(number, code, config, tmp_path):
    with started("sweep", config, "--out", tmp_path, "--jobs", 2, *ENDLESS) as runner:
        wait_for(lambda: len(workers_of(runner.pid)) == 2)
        workers = workers_of(runner.pid)
        wait_for(lambda: all(worker.cpu_times().user > 0.2 for worker in workers))
        os.killpg(runner.pid, number)
        _, errors = runner.communicate(timeout=200)
        assert all(map(is_gone, workers))
    assert runner.returncode == code
    assert "the same command resumes" in errors
    assert "Traceback" not in errors


def test_a_failed_run_is_a_row_and_is_tried_again(tmp_path):
    save(generate(8, 2), tmp_path / "good.json")
    save(make_instance([5, 5], [4, 4]), tmp_path / "=overfull.json")
    config = tmp_path / "files.yaml"
    config.write_text(f"instances: {{files: ['{tmp_path}/*.json']}}\nalgorithms: [aco]")
    done = cli("compare", config, "--jobs", 1, cwd=tmp_path)
    out = tmp_path / "results" / "files"
    assert done.returncode == 1
    assert "ACO failed on =overfull.json: no feasible plan" in done.stderr
    found = [(row["instance"], row["status"]) for row in rows(out)]
    assert found == [("'=overfull.json", "infeasible"), ("good.json", "ok")]
    assert "[1]" in done.stdout
    manifest = (out / "manifest.json").read_text()
    assert json.loads(manifest)["no_plan"] == 1
    assert tmp_path.name not in manifest + (out / "report.html").read_text(encoding="utf-8")
    again = pending(load_experiment(config).runs, journal.finished(out))
    assert [run.case.name for run in again] == ["=overfull.json"]


def test_a_dry_run_writes_nothing(config, tmp_path):
    done = cli("sweep", config, "--dry-run", cwd=tmp_path)
    assert done.stdout == f"t: 12 runs, 0 done in {Path('results/t')}\n"
    assert list(tmp_path.iterdir()) == [config]


def test_mistakes_fail_only_their_own_runs(own, write, here):
    own("raises.py", "raise OSError('mine')")
    own("lingers.py", "Thread(target=spin, daemon=True).start()", SPIN)
    own(
        "next.py",
        "assert not any('spin' in t.name for t in threading.enumerate())",
        "import threading",
    )
    write(
        "c.yaml",
        "instances: {sizes: [[8, 2]], count: 1}\nalgorithms: [raises.py, lingers.py, next.py]",
    )
    done = cli(
        "compare",
        "c.yaml",
        "--out=~/study",
        "--jobs",
        1,
        env={
            **os.environ,
            HOME_VARIABLE: str(here / "home"),
            "XDG_CACHE_HOME": CACHE,
            "MPLCONFIGDIR": matplotlib.get_cachedir(),
        },
    )
    assert done.returncode == 1
    assert [row["status"] for row in rows(here / "home" / "study")] == ["failed", "ok", "ok"]
    assert not (here / "~").exists()
    assert 'raises.py", line 6, in run' in done.stderr
    assert "1 of 3 runs failed" in done.stderr


@needs_signals
def test_native_code_that_ignores_its_time_limit_ends_its_worker(own, load):
    own(top="import itertools", body="sum(itertools.repeat(1))")
    runs = load("instances: {sizes: [[8, 2]]}\nalgorithm: mine.py\ntime_limit: 0.01").runs
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])  # the worker's allowance is so much a core
    try:
        [(_, result)] = run_on_processes(runs, jobs=1)
    finally:
        os.sched_setaffinity(0, cores)
    assert "mine.py ignored its time limit of 0.01 s inside compiled code" in result.error


@needs_posix_files
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
@pytest.mark.filterwarnings("ignore:flock not supported")
def test_a_lock_without_flock_names_the_file_to_delete(number, tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", unsupported)
    with journal.locked(tmp_path):
        with (
            pytest.raises(InputError, match="If none is running") as caught,
            journal.locked(tmp_path),
        ):
            pass
        Path(str(caught.value).rpartition("delete ")[2]).unlink()
        with journal.locked(tmp_path):
            pass


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(processes, "available_cores", lambda: 128)
    warnings = []
    monkeypatch.setattr(sys, "platform", "linux")
    assert processes.worker_count(None, warnings.append) == 128
    monkeypatch.setattr(sys, "platform", "win32")
    assert [processes.worker_count(jobs, warnings.append) for jobs in (None, 8, 64)] == [61, 8, 61]
    assert warnings == ["Windows allows 61 workers, not 64; for more, use --scheduler"]
