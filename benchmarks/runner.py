"""Measure the experiment runner: what a second worker gains, and its own cost per run.

python benchmarks/runner.py [--count 80] [--runs 1000 10000]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

REAL = "instances: {{scheme: uniform, sizes: [[200, 10]], count: {}}}\nvary: {{beta: [1, 2, 3, 4]}}"
TINY = "instances: {{sizes: [[5, 2]], count: {}}}\nparams: {{ants: 1, max_iterations: 1}}"


class Timing(NamedTuple):
    """Wall seconds of a whole command, and CPU seconds inside its solvers."""

    wall: float
    solving: float


def sweep(config: str, jobs: int) -> Timing:
    """Time the command in a new folder."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "benchmark.yaml")
        path.write_text(config)
        command = [sys.executable, "-m", "cellassign_cli", "sweep", str(path), "--out", folder]
        start = time.perf_counter()
        subprocess.run([*command, "--jobs", str(jobs)], check=True, capture_output=True)
        wall = time.perf_counter() - start
        manifest = json.loads(Path(folder, "manifest.json").read_text())
        return Timing(wall=wall, solving=manifest["cpu_seconds"])


def main() -> None:
    """Print both measurements."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=80, help="instances of the long sweep")
    parser.add_argument("--runs", type=int, nargs="+", default=[1_000, 10_000], help="tiny runs")
    args = parser.parse_args()

    sweep(REAL.format(1), jobs=1)  # fills the compiler's cache
    one = sweep(REAL.format(args.count), jobs=1).wall
    two = sweep(REAL.format(args.count), jobs=2).wall
    print(f"{4 * args.count} runs: {one:.1f} s on one worker, {two:.1f} s on two: {one / two:.2f}×")

    fixed = min(sweep(TINY.format(1), jobs=1).wall for _ in range(3))
    print(f"start-up and report, with one run: {fixed:.1f} s")
    for runs in args.runs:
        wall, solving = min(sweep(TINY.format(runs), jobs=1) for _ in range(3))
        each = 1000 * (wall - fixed - solving) / runs
        print(f"{runs:,} tiny runs: {wall:.1f} s, {each:.2f} ms a run outside the solver")


if __name__ == "__main__":
    main()
