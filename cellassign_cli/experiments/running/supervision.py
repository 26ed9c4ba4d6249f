"""Run a command, measure it, and end it with all its children when its time is up."""

import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

SAMPLE_SECONDS = 0.1  # between looks at the children; a look takes a few milliseconds
SHUTDOWN_SECONDS = 1.0  # after SIGTERM, for a program to write its best plan
SHUTDOWN_SAMPLE_SECONDS = 0.01

# A process that waits for its input to close, which happens however we die, and then cleans up.
_WATCHDOG = """
import os, signal, sys
group, folder = sys.argv[1:]
sys.stdin.read()
try:
    os.killpg(int(group), signal.SIGKILL)
finally:
    import shutil
    shutil.rmtree(folder)
"""


class Ending(NamedTuple):
    """How a command ended. `timed_out` if it had to be stopped."""

    exit_code: int
    timed_out: bool
    wall_seconds: float
    cpu_seconds: float


def supervise(command: Sequence[str], folder: Path, log: IO[bytes], limit: float | None) -> Ending:
    """Run a command in `folder`, without a shell, for at most `limit` seconds.

    This process can be killed at any time, as a worker is after Ctrl-C. The command then ends too.
    Except on Windows the folder is then deleted, so it must be a temporary one.
    """
    start = time.perf_counter()
    process = subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=subprocess.STDOUT,
        start_new_session=True,  # so that one signal reaches all of it; Windows ignores this
    )
    tree = _Tree(process)
    with _guarded(process.pid, folder) as total_cpu_seconds:
        try:
            timed_out = not tree.wait(limit)
            if timed_out:
                tree.terminate(SHUTDOWN_SECONDS)
            wall = time.perf_counter() - start
        finally:
            tree.kill()
        # The system's total is exact, but may lack a child that its parent did not wait for.
        cpu = max(total_cpu_seconds(), tree.cpu_seconds())
    return Ending(
        exit_code=process.returncode, timed_out=timed_out, wall_seconds=wall, cpu_seconds=cpu
    )


class _Usage(NamedTuple):
    """A process's parent, and its CPU time with that of the children that it has waited for."""

    parent: int
    cpu_seconds: float


class _Tree:
    """A process, and every descendant that it was seen to have."""

    def __init__(self, root: subprocess.Popen[bytes]) -> None:
        self._root = root
        self._present: dict[psutil.Process, _Usage] = {}  # parents come before their children
        self._cpu_of_gone = 0.0  # of those whose time no present process includes
        with suppress(psutil.Error):
            self._present[psutil.Process(root.pid)] = _Usage(os.getpid(), 0.0)

    def cpu_seconds(self) -> float:
        return self._cpu_of_gone + sum(usage.cpu_seconds for usage in self._present.values())

    def wait(self, seconds: float | None) -> bool:
        """Whether the root ended in time."""
        deadline = time.perf_counter() + (math.inf if seconds is None else seconds)
        while time.perf_counter() < deadline:
            with suppress(subprocess.TimeoutExpired):
                self._root.wait(min(SAMPLE_SECONDS, deadline - time.perf_counter()))
                return True
            self._sample()
        return self._root.poll() is not None

    def terminate(self, seconds: float) -> None:
        """Ask every process to end, and wait for all. On Windows that ends them outright.

        A shell ends at once, while the solver that it started may still be writing its plan.
        """
        deadline = time.perf_counter() + seconds
        self._sample()
        for process in self._present:
            with suppress(psutil.Error):
                process.terminate()
        while time.perf_counter() < deadline and any(map(_is_at_work, self._present)):
            time.sleep(SHUTDOWN_SAMPLE_SECONDS)
            self._sample()

    def kill(self) -> None:
        self._sample()
        if sys.platform != "win32":
            with suppress(OSError):  # the group is empty
                os.killpg(self._root.pid, signal.SIGKILL)
        for process in self._present:  # some may have left the group
            with suppress(psutil.Error):
                process.kill()
        self._root.wait()

    def _sample(self) -> None:
        """Note the CPU time of each process, and any new child, also of an orphan."""
        found: dict[psutil.Process, _Usage] = {}
        for known in self._present:
            if known not in found and known.is_running():
                for process in _family(known):
                    with suppress(psutil.Error):
                        found[process] = _usage(process)
        parents = {process.pid for process in found}
        for process, usage in self._present.items():
            if process not in found and usage.parent not in parents:
                self._cpu_of_gone += usage.cpu_seconds
        self._present = found


def _family(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return [process]


def _usage(process: psutil.Process) -> _Usage:
    times = process.cpu_times()
    total = times.user + times.system + times.children_user + times.children_system
    return _Usage(parent=process.ppid(), cpu_seconds=total)


def _is_at_work(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


if sys.platform == "win32":
    from cellassign_cli.experiments.running.windows_job import Job

    @contextmanager
    def _guarded(pid: int, folder: Path) -> Iterator[Callable[[], float]]:
        """End the program if we die. Gives a function for the system's total of its CPU time."""
        with closing(Job()) as job:
            with suppress(OSError):  # it has ended already
                job.add(pid)
            yield job.cpu_seconds

else:
    import resource

    @contextmanager
    def _guarded(pid: int, folder: Path) -> Iterator[Callable[[], float]]:
        """The same, and the folder is deleted too."""
        reaped_before = _cpu_of_reaped_children()
        command = [sys.executable, "-I", "-S", "-c", _WATCHDOG, str(pid), str(folder)]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
        ) as watchdog:
            try:
                yield lambda: _cpu_of_reaped_children() - reaped_before
            finally:
                watchdog.kill()

    def _cpu_of_reaped_children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
