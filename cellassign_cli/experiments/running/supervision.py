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
                tree.terminate()
                tree.wait(SHUTDOWN_SECONDS)
            wall = time.perf_counter() - start
        finally:
            tree.kill()
        # The system's total is exact, but may lack a child that its parent did not wait for.
        cpu = max(total_cpu_seconds(), tree.cpu_seconds())
    return Ending(
        exit_code=process.returncode, timed_out=timed_out, wall_seconds=wall, cpu_seconds=cpu
    )


class _Tree:
    """A process, and every descendant that it was seen to have."""

    def __init__(self, root: subprocess.Popen[bytes]) -> None:
        self._root = root
        self._cpu: dict[psutil.Process, float] = {}  # of each, when it was last seen
        with suppress(psutil.Error):
            self._cpu[psutil.Process(root.pid)] = 0.0

    def cpu_seconds(self) -> float:
        return sum(self._cpu.values())

    def wait(self, seconds: float | None) -> bool:
        """Whether the root ended in time."""
        deadline = time.perf_counter() + (math.inf if seconds is None else seconds)
        while time.perf_counter() < deadline:
            with suppress(subprocess.TimeoutExpired):
                self._root.wait(min(SAMPLE_SECONDS, deadline - time.perf_counter()))
                return True
            self._sample()
        return self._root.poll() is not None

    def terminate(self) -> None:
        """Ask every process to end. On Windows that ends it outright."""
        for process in self._cpu:
            with suppress(psutil.Error):
                process.terminate()

    def kill(self) -> None:
        self._sample()
        if sys.platform != "win32":
            with suppress(OSError):  # the group is empty
                os.killpg(self._root.pid, signal.SIGKILL)
        for process in self._cpu:  # some may have left the group
            with suppress(psutil.Error):
                process.kill()
        self._root.wait()

    def _sample(self) -> None:
        """Note the CPU time of each process, and any new child, also of an orphan."""
        found: set[psutil.Process] = set()
        for process in self._cpu:
            if process not in found and process.is_running():
                with suppress(psutil.Error):
                    found.update([process, *process.children(recursive=True)])
        for process in found:
            with suppress(psutil.Error):
                times = process.cpu_times()
                self._cpu[process] = times.user + times.system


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
