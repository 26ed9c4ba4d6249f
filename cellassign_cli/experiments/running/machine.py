"""What this process runs on. A worker reports it with each result."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

SOLVING_LIBRARIES = ("numpy", "scipy", "numba", "highspy")


@cache
def software(more: tuple[str, ...] = ()) -> dict[str, str]:
    """The system, and the versions of Python, of the solvers' libraries and of `more`."""
    found = {
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }
    for name in (*SOLVING_LIBRARIES, *more):
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


@cache
def cpu_model() -> str:
    """The processor's name."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
