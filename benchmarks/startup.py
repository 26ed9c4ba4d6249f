"""Start-up: solving the example against importing numba and calling one kernel.

    python benchmarks/startup.py

Both run in turn, as fresh processes, with an empty cache and then with the one that they filled.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "instance.json"
ROUNDS = 3
CACHED_RUNS = 3  # in each round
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


def timed(arguments: list[str], cache: str) -> float:
    """Wall-clock seconds."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache, "CELLASSIGN_CACHE_DIR": cache}
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def main() -> None:
    """Print the medians."""
    times: dict[tuple[str, str], list[float]] = {}
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as folder:
            script = Path(folder, "yardstick.py")
            script.write_text(YARDSTICK)
            solve = ["-m", "cellassign_cli", "solve", str(EXAMPLE)]
            for cache in ["empty", *["filled"] * CACHED_RUNS]:
                for name, arguments in (("numba", [str(script)]), ("solve", solve)):
                    times.setdefault((cache, name), []).append(timed(arguments, folder))
    print("| Cache | numba alone (s) | solve (s) |")
    print("|---|---|---|")
    for cache in ("filled", "empty"):
        numba_alone = statistics.median(times[cache, "numba"])
        solving = statistics.median(times[cache, "solve"])
        print(f"| {cache} | {numba_alone:.2f} | {solving:.2f} |")


if __name__ == "__main__":
    main()
