"""What only a real process shows: terminals, pipes, signals and caps."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cellassign_cli import evaluate, generate, save

from support import (
    COMMAND,
    capped,
    cli,
    needs_caps,
    needs_signals,
    needs_special_files,
    needs_terminal,
    needs_windows,
)

CHECK = ["check", "instance-v1.json", "plan-v1.json"]
STOPS = pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])


def with_stdout(stdout, *args):
    return subprocess.run([*COMMAND, *args], stdout=stdout, stderr=subprocess.PIPE, text=True)


def imported_by(*args):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *args]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_help_loads_nothing_slow():
    loaded = imported_by("--help")
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "matplotlib", "scipy"}


def test_a_second_solve_loads_only_what_it_needs(folder):
    cli("solve", "instance-v1.json")
    loaded = imported_by("solve", "instance-v1.json")
    assert "numba" in loaded
    slow = ["bokeh", "highspy", "jinja2", "matplotlib", "pandas", "tqdm"]
    slow += ["scipy.optimize", "scipy.sparse.csgraph", "scipy.spatial"]
    assert not [name for name in loaded for part in slow if f"{name}.".startswith(f"{part}.")]


@needs_special_files
def test_an_output_that_cannot_be_replaced_after_the_search_is_kept(folder):
    os.mkfifo("slow.json")
    command = [*COMMAND, "solve", "slow.json", "-o", "plan.json", "--trace", "trace.csv"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        with Path("slow.json").open("w") as instance:  # the outputs have passed their check
            Path("plan.json").mkdir()
            Path("trace.csv").mkdir()
            instance.write(Path("instance-v1.json").read_text())
        said = process.stderr.read().decode()
    assert process.returncode == 2
    assert "saved as plan-2.json instead" in said
    assert "saved as trace-2.csv instead" in said
    assert cli("check", "instance-v1.json", "plan-2.json").returncode == 0


@needs_windows
def test_an_output_that_another_program_has_open_is_saved_under_another_name(folder):
    Path("plan.csv").write_text("old")
    with Path("plan.csv").open():
        result = cli("solve", "instance-v1.json", "-o", "plan.csv")
    assert result.returncode == 2
    assert "another program seems to have it open; saved as plan-2.csv instead" in result.stderr
    assert Path("plan.csv").read_text() == "old"
    assert cli("check", "instance-v1.json", "plan-2.csv").returncode == 0


def test_arguments_are_taken_as_they_are(folder, monkeypatch):
    monkeypatch.setenv("AREA", "north")
    Path("net1 north %.json").write_text("another file")
    Path("instance-v1.json").rename("net[1] $AREA %%.json")
    Path("plan-v1.json").rename("~plan.json")
    result = cli("check", "net[1] $AREA %%.json", "~plan.json")
    assert result.returncode == 0, result.stderr


@needs_windows
def test_wildcards_are_expanded_in_place_of_the_shell(folder):
    Path("instance-v1.json").rename("net[1].json")
    result = cli("check", "net[1].*", "plan-v?.json")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_ends_quietly(folder, flags):
    reader, writer = os.pipe()
    os.close(reader)
    result = with_stdout(writer, *CHECK, *flags)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, "")


@needs_special_files
def test_a_full_disk_is_one_line(folder):
    with Path("/dev/full").open("w") as full:
        result = with_stdout(full, *CHECK, "--json")
    assert (result.returncode, result.stderr) == (2, "error: No space left on device\n")


@needs_caps
def test_a_write_that_fails_halfway_keeps_the_old_file(tmp_path):
    path = tmp_path / "net.json"
    path.write_text("old")
    size = ["--cells", 200, "--switches", 2]
    result = cli("generate", *size, "-o", path, **capped("RLIMIT_FSIZE", 4096))
    assert (result.returncode, path.read_text()) == (2, "old")
    assert list(tmp_path.iterdir()) == [path]


@needs_caps
def test_a_huge_request_is_refused_under_a_memory_cap(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    size = ["--cells", 10**9, "--switches", 2]
    result = cli("generate", *size, "-o", tmp_path / "a", **capped("RLIMIT_AS", 2**30))
    assert result.returncode == 2
    assert "above the limit of" in result.stderr


def test_an_ascii_pipe_gets_plain_text(folder):
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    result = cli("check", "network-v1.json", "network-plan-v1.csv", env=environment)
    assert result.returncode == 0
    assert r"S\xfcd" in result.stdout
    assert "\x1b" not in result.stdout


@needs_terminal
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_styles_unless_no_color_is_set(folder, monkeypatch, no_color):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", no_color)
    terminal, its_end = os.openpty()
    with_stdout(its_end, *CHECK)
    os.close(its_end)
    shown = b""
    while b"Feasible" not in shown:
        shown += os.read(terminal, 4096)
    os.close(terminal)
    assert (b"\x1b" in shown) == (not no_color)


@needs_signals
@STOPS
def test_a_terminal_shows_progress_and_a_signal_keeps_the_best_plan(folder, stop, code):
    import termios  # which Windows lacks

    instance = generate(60, 4)
    save(instance, "net.json")
    terminal, its_end = os.openpty()
    termios.tcsetwinsize(its_end, (24, 80))
    command = [*COMMAND, "solve", "net.json", "--set", "max_idle=none", "--time-limit", "200"]
    outputs = ["--json", "-o", "plan.json"]
    with subprocess.Popen([*command, *outputs], stdout=subprocess.PIPE, stderr=its_end) as process:
        os.close(its_end)
        try:
            shown = b""
            while b"best " not in shown:
                shown += os.read(terminal, 4096)
            process.send_signal(stop)
            printed = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(terminal)
    assert (process.returncode, printed["stop_reason"]) == (code, "interrupted")
    assert printed == json.loads((folder / "plan.json").read_text())
    assert evaluate(instance, printed["assignment"]).feasible


@needs_signals
@STOPS
def test_a_first_run_says_that_it_compiles_and_can_be_stopped(folder, stop, code):
    environment = {**os.environ, "CELLASSIGN_CACHE_DIR": str(folder / "cache")}
    command = [*COMMAND, "solve", "instance-v1.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stderr.readline().startswith("compiling")
        process.send_signal(stop)
        assert process.stderr.read().strip() == "interrupted"
    assert process.returncode == code


@needs_signals
@STOPS
def test_a_signal_ends_a_command_that_does_not_search(folder, stop, code):
    os.mkfifo("slow.json")
    command = [*COMMAND, "check", "slow.json", "plan-v1.json"]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        Path("slow.json").open("w"),  # returns once the command is reading
    ):
        process.send_signal(stop)
        assert (process.stderr.read(), process.wait()) == ("interrupted\n", code)


def test_a_cache_that_cannot_be_written_is_one_warning(folder):
    environment = {**os.environ, "CELLASSIGN_CACHE_DIR": str(folder / "plan-v1.json" / "cache")}
    result = cli("solve", "instance-v1.json", "-a", "h2", "--json", env=environment)
    assert (result.returncode, json.loads(result.stdout)["algorithm"]) == (0, "h2")
    assert result.stderr.count("warning: cannot keep the compiled solver") == 1
