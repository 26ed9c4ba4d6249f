"""Time one colony iteration on each engine: python benchmarks/engines.py [--against CHECKOUT]"""

import argparse
import functools
import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

BATCH = {"numpy": 1, "compiled": 10}  # iterations timed together
HERE = Path(__file__).parent.parent


@functools.cache
def colony(checkout: Path, engine: str, shape: tuple[int, int, str]) -> Any:
    """A colony of one checkout's code, in the process that serves that checkout."""
    sys.path.insert(0, str(checkout))
    import numpy as np

    from cellassign_cli import generate
    from cellassign_cli.solvers.aco.colony import Colony
    from cellassign_cli.solvers.aco.params import ColonyParams
    from cellassign_cli.solvers.interface import Control

    try:
        from cellassign_cli.solvers.forms.reduction import reduce
    except ImportError:  # in an older checkout
        from cellassign_cli.solvers.reduction import reduce

    model, _ = reduce(generate(*shape))
    made = Colony(model, ColonyParams(engine=engine), Control(), np.random.default_rng(0))
    made.iterate()  # compiles what the timed iterations use
    return made


def seconds_per_iteration(checkout: Path, engine: str, shape: tuple[int, int, str]) -> float:
    """CPU time, for everything that an iteration does."""
    timed = colony(checkout, engine, shape)
    started = time.process_time()
    for _ in range(BATCH[engine]):
        timed.iterate()
    return (time.process_time() - started) / BATCH[engine]


def main() -> None:
    """Alternate between engines and checkouts, so that a busy machine slows all alike."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=500)
    parser.add_argument("--switches", type=int, default=20)
    parser.add_argument("--scheme", choices=["gamma", "uniform"], default="gamma")
    parser.add_argument("--rounds", type=int, default=30)
    parser.add_argument("--against", type=Path, help="another checkout, to time side by side")
    options = parser.parse_args()
    if options.against and not (options.against / "cellassign_cli").is_dir():
        parser.error(f"{options.against} is not a checkout of this project")

    shape = (options.cells, options.switches, options.scheme)
    checkouts = [HERE, options.against] if options.against else [HERE]
    times: dict[tuple[Path, str], list[float]] = {(c, e): [] for c in checkouts for e in BATCH}
    with ExitStack() as stack:
        fresh = multiprocessing.get_context("spawn")
        pools = {c: stack.enter_context(ProcessPoolExecutor(1, fresh)) for c in checkouts}
        for _ in range(options.rounds):
            for (checkout, engine), seconds in times.items():
                job = pools[checkout].submit(seconds_per_iteration, checkout, engine, shape)
                seconds.append(job.result())

    median = {key: statistics.median(seconds) for key, seconds in times.items()}
    print(f"{shape}: median CPU time of an iteration over {options.rounds} rounds")
    for engine in BATCH:
        ours = median[HERE, engine]
        line = f"{engine:9}{1e3 * ours:8.2f} ms"
        if options.against:
            theirs = median[options.against, engine]
            line += f", {theirs / ours:.2f} times as fast as the other's {1e3 * theirs:.2f} ms"
        print(line)
    print(f"compiled is {median[HERE, 'numpy'] / median[HERE, 'compiled']:.1f} times as fast")


if __name__ == "__main__":
    main()
