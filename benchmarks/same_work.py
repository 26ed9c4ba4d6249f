"""Time `hybrid` beside another checkout's on counted searches, which do the same work in both.

python benchmarks/same_work.py CHECKOUT
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
CASES = {
    "towns (150, 6)": ([150, 6, 1], {"params": {"effort": 1.0}}),
    "towns (1,500, 12)": ([1_500, 12, 1], {"params": {"effort": 0.1}}),
    "towns (6,000, 30), cabling": ([6_000, 30, 1, "cabling"], {"params": {"effort": 0.04}}),
    "towns (5,500, 25), 100 moves": (
        [5_500, 25, 1, "today"],
        {"params": {"effort": 0.06}, "max_moves": 100},
    ),
    "towns (12,000, 100)": ([12_000, 100, 1], {"params": {"effort": 0.04}}),
}
# Each checkout runs this loop in a process of its own, and solves the case that a line names.
WORKER = """
import json, sys
from cellassign_cli import solve
from contest.networks import towns
for line in sys.stdin:
    shape, options = json.loads(line)
    plan = solve(towns(*shape), "hybrid", **options)
    print(json.dumps([plan.cpu_seconds, plan.cost.total]), flush=True)
"""


def start_worker(checkout: Path) -> subprocess.Popen[str]:
    """A process that imports the package from `checkout`."""
    path = os.pathsep.join([str(checkout.resolve()), str(HERE)])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", WORKER],
        env={**os.environ, "PYTHONPATH": path},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(worker: subprocess.Popen[str], case: str) -> tuple[float, float]:
    """The CPU seconds and the cost of one search."""
    print(json.dumps(CASES[case]), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def main() -> None:
    """Print, for each case, the median of this checkout's time over the other's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    with start_worker(HERE.parent) as ours, start_worker(options.checkout) as theirs:
        for case in CASES:
            ratios = []
            for _ in range(options.rounds):
                our_seconds, our_cost = ask(ours, case)
                their_seconds, their_cost = ask(theirs, case)
                ratios.append(our_seconds / their_seconds)
            note = "the same cost" if our_cost == their_cost else "DIFFERENT costs"
            print(f"{case}: {statistics.median(ratios):.3f} times the time, {note}", flush=True)


if __name__ == "__main__":
    main()
