"""Start-up: solving the example against importing numba and calling one kernel.

    python benchmarks/startup.py

Both run in turn, as fresh processes, with an empty cache and then with the one that they filled.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "instance.json"
ROUNDS, CACHED_RUNS = 5, 3
YARDSTICK = """
import numba
import numpy as np

@numba.njit(cache=True)
def total(values):
    result = 0.0
    for value in values:
        result += value
    return result

total(np.ones(3))
"""


def timed(arguments: list[str], cache: str) -> tuple[float, float]:
    """Wall and CPU seconds."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache, "CELLASSIGN_CACHE_DIR": cache}
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main() -> None:
    """Print the medians, and their ratios."""
    times: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as folder:
            (script := Path(folder, "yardstick.py")).write_text(YARDSTICK)
            solve = ["-m", "cellassign_cli", "solve", str(EXAMPLE)]
            for cache in ["empty", *["filled"] * CACHED_RUNS]:
                for name, arguments in (("numba", [str(script)]), ("solve", solve)):
                    times.setdefault((cache, name), []).append(timed(arguments, folder))
    print("| Clock | Cache | numba (s) | solve (s) | Ratio | To numba with a filled cache |")
    print("|---|---|---|---|---|---|")
    for column, clock in enumerate(("wall", "CPU")):
        median = {key: statistics.median(t[column] for t in runs) for key, runs in times.items()}
        for cache in ("filled", "empty"):
            theirs, ours = median[cache, "numba"], median[cache, "solve"]
            ratios = f"{ours / theirs:.2f} | {ours / median['filled', 'numba']:.2f}"
            print(f"| {clock} | {cache} | {theirs:.2f} | {ours:.2f} | {ratios} |")


if __name__ == "__main__":
    main()
