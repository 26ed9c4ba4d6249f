"""Time one colony iteration on each engine: python benchmarks/engines.py [--cells N ...]"""

import argparse
import statistics
import time

import numpy as np

from cellassign_cli import generate, solve
from cellassign_cli.solvers.aco.colony import Colony
from cellassign_cli.solvers.aco.params import ColonyParams
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.reduction import reduce

BATCH = {"numpy": 1, "compiled": 10}  # iterations timed together


def seconds_per_iteration(colony: Colony, iterations: int) -> float:
    """CPU time, for everything that an iteration does."""
    started = time.process_time()
    for _ in range(iterations):
        colony.iterate()
    return (time.process_time() - started) / iterations


def main() -> None:
    """Alternate between the engines, so that a busy machine slows both alike."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=500)
    parser.add_argument("--switches", type=int, default=20)
    parser.add_argument("--scheme", choices=["gamma", "uniform"], default="gamma")
    parser.add_argument("--rounds", type=int, default=30)
    options = parser.parse_args()

    instance = generate(options.cells, options.switches, options.scheme)
    plan = solve(instance)  # also compiles what the timed iterations use
    model, rng = reduce(instance)[0], np.random.default_rng(0)
    colonies = {name: Colony(model, ColonyParams(engine=name), Control(), rng) for name in BATCH}
    rounds = [
        [seconds_per_iteration(colonies[name], size) for name, size in BATCH.items()]
        for _ in range(options.rounds)
    ]
    slow, fast = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"{instance.name}: median CPU time of an iteration over {options.rounds} rounds")
    print(f"numpy     {1e3 * slow:8.2f} ms")
    print(f"compiled  {1e3 * fast:8.2f} ms, {slow / fast:.1f} times as fast")
    print(f"a whole compiled run: {plan.iterations} iterations in {plan.cpu_seconds:.2f} s")


if __name__ == "__main__":
    main()
