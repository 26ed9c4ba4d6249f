"""Programs that a config races through `command`."""

import json
import re
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from cellassign_cli import InputError, generate, save
from cellassign_cli.experiments import replay
from cellassign_cli.experiments.running import supervision
from cellassign_cli.experiments.running.execution import execute

from support import COMMAND, ON_WINDOWS, UNDER_WINE, needs_cpu_times, needs_signals, tiny

NET = "instances: {files: net.json}\n"
PYTHON = [sys.executable, "-I", "-S"]
# Each script below is run as `script.py {instance} {plan}`, and may end with `leave()`.
HEAD = """\
import os, signal, subprocess, sys, time
def leave(switches="0011"):
    with open(sys.argv[2], "w") as file:
        file.write("cell,switch\\n" + "".join(f"c{i},s{k}\\n" for i, k in enumerate(switches)))
def child(code):
    return subprocess.Popen([sys.executable, "-I", "-S", "-c", code])
"""
BURN = "import time\nwhile time.process_time() < 0.2: pass"


def entry(*arguments, **keys):
    return json.dumps({"command": [*PYTHON, *arguments], **keys})


@pytest.fixture
def script(write, here):
    """Write `script.py` and the tiny network, and give a config that runs the one on the other."""
    save(tiny(), here / "net.json")

    def script(body, *more, **keys):
        write("script.py", HEAD + body)
        return f"{NET}algorithms: [{entry('script.py', '{instance}', '{plan}', *more, **keys)}]\n"

    return script


def wait_until(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_partitioner_races_on_a_graph_and_is_replayed(study, write, here, in_process):
    write("path.graph", "4 3\n2\n1 3\n2 4\n3\n")
    halves = """\
import sys
graph, parts = sys.argv[1], int(sys.argv[2])
n = int(open(graph).read().split()[0])
print(*(i * parts // n for i in range(n)), sep="\\n", file=open(f"{graph}.part.{parts}", "w"))
"""
    write("my code/halves.py", halves)
    output = "{instance}.part.{switches}"
    program = entry("my code/halves.py", "{instance}", "{switches}", input="metis", output=output)
    config = f"instances: {{files: path.graph, switches: 2}}\nalgorithms: [{program}, hybrid]"
    stored, _, warnings = study(config + "\nplans: best")
    assert stored.runs[["variant", "cost"]].to_numpy().tolist() == [["halves", 1], ["Hybrid", 1]]
    assert warnings == []
    assert sys.executable not in (here / "out" / "manifest.json").read_text()
    assert study(config)[1] == []
    write("my code/halves.py", halves.replace("i * parts // n", "i % parts"))
    outcomes = replay.replay([replay.draw(here / "out", size=2)], in_process)
    assert [outcome.verdict for outcome in outcomes] == ["different", "same"]
    assert study(config)[1] == ["halves"]  # a rebuilt program is a changed algorithm


def test_arguments_stay_text(script, load):
    arguments = ["{word}", "{{seed}}", '{"a": 1}', "-s={seed}", "{seconds}", "$HOME;*"]
    text = script("print(sys.argv[3:])", *arguments, params={"word": "a b {plan} 007"})
    [run] = load(text + "budget: {per_cell: 50}").runs
    expected = ["a b {plan} 007", "{seed}", '{"a": 1}', f"-s={run.seed}", "200", "$HOME;*"]
    assert execute(run).error == f"script.py left no plan in plan.csv. Its output ends: {expected}"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("leave(); print('x\\n' * 9999); 1 / 0", "exit code 1. Its output ends: .*ZeroDivision"),
        pytest.param("os.kill(os.getpid(), 9)", "was ended by signal 9", marks=needs_signals),
        ("leave('0000')", "infeasible plan: switch 's0' is overloaded"),
        ("leave('001')", "infeasible plan: cell 'c3' has no switch"),
        ("open(sys.argv[2], 'w')", r"cannot be read: plan\.csv.* empty"),
    ],
)
def test_a_mistake_fails_the_run_and_is_named(body, message, script, load):
    result = execute(load(script(body)).runs[0])
    assert result.status == "failed"
    assert re.search(message, result.error)
    assert len(result.error) < 1200


def test_its_plan_is_held_to_the_rules(script, load, here):
    text = script("leave()")
    save(replace(tiny(), current=dict.fromkeys(range(4), "s0")), here / "net.json")
    priced, limited = load(text + "variants: {a: {move_cost: 10}, b: {max_moves: 1}}").runs
    assert execute(priced).cost == 3 + 2 * 10
    assert "2 moves, above 1" in execute(limited).error


@needs_cpu_times
def test_the_cpu_time_of_its_children_counts(script, load):
    result = execute(load(script(f"child({BURN!r}).wait(); leave()")).runs[0])
    assert (result.cost, result.stop_reason) == (3, "complete")
    assert result.seconds >= 0.2


def test_a_stubborn_child_ends_with_the_program_and_its_time_counts(here, monkeypatch):
    monkeypatch.setattr(supervision, "SAMPLE_SECONDS", 0.02)
    stubborn = f"import os; print(os.getpid())\n{BURN}\nprint(flush=True)\ntime.sleep(999)"
    parent = (
        "import subprocess as s, time\n"
        f"c = s.Popen({[*PYTHON, '-c', stubborn]!r}, stdout=s.PIPE, start_new_session=True)\n"
        "print(int(c.stdout.readline())); time.sleep(0.2)"
    )
    with (here / "log").open("wb") as log:
        ending = supervision.supervise([*PYTHON, "-c", parent], here, log, limit=None)
    wait_until(lambda: is_gone(int((here / "log").read_text())))
    if not UNDER_WINE:  # which keeps no CPU time of other processes
        assert ending.cpu_seconds >= 0.18


@needs_signals
def test_at_its_time_limit_it_is_warned_and_may_leave_a_plan(script, load, monkeypatch):
    monkeypatch.setattr(supervision, "SHUTDOWN_SECONDS", 100)
    polite = "signal.signal(signal.SIGTERM, lambda *_: sys.exit(leave())); time.sleep(99)"
    result = execute(load(script(polite) + "time_limit: 0.7").runs[0])
    assert (result.cost, result.stop_reason) == (3, "time_limit")


@needs_signals
def test_a_solver_behind_a_shell_has_time_to_leave_its_plan(write, here, monkeypatch):
    monkeypatch.setattr(supervision, "SHUTDOWN_SECONDS", 100)
    slow = "signal.signal(signal.SIGTERM, lambda *_: sys.exit(time.sleep(0.3) or leave()))"
    write("solver.py", f"{HEAD}{slow}; time.sleep(99)")
    shell = ["sh", "-c", '"$@"; echo the shell is still here', "sh"]
    with (here / "log").open("wb") as log:
        ending = supervision.supervise([*shell, *PYTHON, "solver.py", "-", "plan"], here, log, 1)
    assert (here / "plan").read_text().startswith("cell,switch")
    assert ending.wall_seconds < 50


@needs_signals
@needs_cpu_times
def test_the_brief_children_of_a_stopped_solver_count_once(write, here):
    """Each child is too brief to be seen, and nobody waits for the solver once its shell ends."""
    brief = "import time\\nwhile time.process_time() < 0.03: pass"
    body = f"""
for _ in range(20):
    child("{brief}").wait()
open("used", "w").write(str(sum(os.times()[:4])))
time.sleep(0.5)
os.kill(os.getppid(), signal.SIGTERM)
time.sleep(99)
"""
    write("solver.py", HEAD + body)
    with (here / "log").open("wb") as log:
        command = ["sh", "-c", '"$@"; echo', "sh", *PYTHON, "solver.py"]
        ending = supervision.supervise(command, here, log, limit=None)
    assert ending.cpu_seconds == pytest.approx(float((here / "used").read_text()), abs=0.1)


def test_at_its_time_limit_it_is_stopped(script, load):
    result = execute(load(script("time.sleep(99)") + "time_limit: 0.05").runs[0])
    assert "was stopped at its time limit, and left no plan" in result.error


def test_it_ends_with_a_killed_runner(script, write, here):
    note = here / "pid"
    body = "sleeper = child('import time; time.sleep(999)')\ntime.sleep(0.1)\n"
    body += f"print(sleeper.pid, os.getcwd(), sep='\\n', file=open({str(note)!r}, 'w'))\n"
    write("c.yaml", script(body + "time.sleep(999)"))
    with subprocess.Popen([*COMMAND, "compare", "c.yaml"], stderr=subprocess.DEVNULL) as runner:
        wait_until(lambda: note.exists() and note.read_text())
        runner.kill()
    pid, folder = note.read_text().splitlines()
    wait_until(lambda: is_gone(int(pid)))
    if not ON_WINDOWS:
        wait_until(lambda: not Path(folder).exists())


def test_an_executable_beside_the_config_travels_with_its_runs(write, load, here):
    save(generate(4, 1), here / "net.json")
    if ON_WINDOWS:  # where the config may leave out the ending
        solver = write("bin/solver.bat", ">>out.txt echo 0\n" * 4)
    else:
        solver = write("bin/solver", "#!/bin/sh\n" + ">>out.txt echo 0\n" * 4)
    solver.chmod(0o755)
    text = NET + "algorithms: [{command: [%s], output: out.txt}]"
    [relative] = load(text % "bin/solver").runs
    [installed] = load(text % (here / "bin" / "solver")).runs
    assert relative.key == installed.key
    shutil.rmtree(here / "bin")
    assert execute(relative).status == "ok"
    assert f"needs {solver.name}, which the worker lacks" in execute(installed).error


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("{command: [no-such-program]}", "command: there is no program 'no-such-program'"),
        ("{command: [net.json]}", "net.json is not executable"),
        ("{command: 'prog -x'}", "command: should be a list"),
        ("{command: [prog, {instance}]}", "command[1]: should be text; put a placeholder in quo"),
        ("{command: [prog], algorithm: h}", "needs either an algorithm or a command"),
        ("{algorithm: h, input: metis}", "input: is for a command"),
        (entry("{instanse}"), "{instanse} has no value (did you mean 'instance'?)"),
        (entry("{seconds}"), "{seconds} needs a time_limit or a budget"),
        (entry("{seed}", params={"seed": 1}), "params.seed: each run fills in {seed}"),
        (entry(output="../plan.csv"), "must lie in the run's own folder"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_wrong_entry_is_refused_before_any_run(given, message, load, here):
    save(tiny(), here / "net.json")
    with pytest.raises(InputError, match=re.escape(message)):
        load(f"{NET}algorithms: [{given}]")


@pytest.mark.parametrize(
    ("rules", "error"),
    [
        ("", "moved 1 unmeasured cell, where 0 would do"),
        ("move_unmeasured: true\nfewest_moves: true", "moved 1 cell, where 0 would do"),
        ("move_unmeasured: true\nfloors: {volume: 4}", "under its floor"),
        ("move_unmeasured: true", None),
        ("limits: {cells: 2}", None),  # which forces a move
    ],
)
def test_a_program_is_held_to_every_rule(script, load, here, rules, error):
    config = script("leave()") + rules
    today = dict(enumerate(["s0", "s1", "s1", "s1"]))
    save(replace(tiny(), capacity=[9, 9], current=today, measured=[False] * 4), here / "net.json")
    result = execute(load(config).runs[0])
    assert error in result.error if error else result.status == "ok"
