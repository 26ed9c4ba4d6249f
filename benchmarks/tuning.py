"""Vary a baseline's parameters one at a time: python benchmarks/tuning.py sa [KEY=A,B,C ...]

The instances have generator seeds from 900000, which no reported experiment uses. Each line gives
the mean gap to the best plan that any line found, and the mean CPU time.
"""

import argparse
import itertools

import numpy as np

from cellassign_cli import generate, solve

FIRST_SEED = 900_000
KINDS = [
    (25, 10, "gamma"),
    (50, 15, "gamma"),
    (100, 10, "gamma"),
    (150, 7, "gamma"),
    (200, 15, "gamma"),
    (100, 7, "uniform"),
]
GRIDS = {
    "h": ["width=1,10,100,500,2000"],
    "sa": ["acceptance=0.003,0.03,0.3", "cooling=0.94,0.99"],
    "ts": ["tenure=3,6,20", "penalty_step=1.1,2.5", "restart_share=0.15,1"],
    "ma": ["mutation=0.02,0.05,0.3", "elite=2", "patience=0.7"],
}


def main() -> None:
    """Print one line for each value of each parameter."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithm", choices=GRIDS)
    parser.add_argument("grid", nargs="*", help="KEY=A,B,C in place of the usual grid")
    parser.add_argument("--count", type=int, default=5, help="instances of each kind")
    options = parser.parse_args()

    seeds = range(FIRST_SEED, FIRST_SEED + options.count)
    instances = [generate(*kind, seed) for kind, seed in itertools.product(KINDS, seeds)]
    lines = (line.partition("=") for line in options.grid or GRIDS[options.algorithm])
    variants = [(key, value) for key, _, values in lines for value in values.split(",")]
    plans = [
        [solve(instance, options.algorithm, params={key: value}) for instance in instances]
        for key, value in variants
    ]
    cost = np.array([[plan.cost.total for plan in row] for row in plans])
    gaps = 100 * (cost / cost.min(axis=0) - 1).mean(axis=1)
    for (key, value), gap, row in zip(variants, gaps, plans, strict=True):
        seconds = np.mean([plan.cpu_seconds for plan in row])
        print(f"{f'{key}={value}':24}{gap:7.3f}%{seconds:8.3f} s")


if __name__ == "__main__":
    main()
