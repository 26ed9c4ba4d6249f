"""Do the time and memory of the steps around a search grow in proportion to the data?

    python benchmarks/scaling.py [--cells 5000 50000] [--switches 50] [--repeats 5]

Time is the least CPU time of the repeats. Memory is the peak that a step allocates.
"""

import argparse
import copy
import gc
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cellassign_cli import evaluate, generate, islands, load, save


def measure(step: Callable[[], object], repeats: int) -> tuple[float, float]:
    """Milliseconds and megabytes."""
    times = timeit.repeat(step, gc.enable, timer=time.process_time, repeat=repeats, number=1)
    tracemalloc.start()
    step()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return 1e3 * min(times), peak / 1e6


def measure_steps(cells: int, switches: int, repeats: int) -> dict[str, tuple[float, float]]:
    """Each step on one `uniform` instance."""
    instance = generate(cells, switches, "uniform")
    assignment = np.arange(cells) * switches // cells
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        steps = {
            "generate": lambda: generate(cells, switches, "uniform"),
            "save": lambda: save(instance, path),
            "load": lambda: load(path),
            "score": lambda: evaluate(instance, assignment),
            "islands": lambda: islands(copy.copy(instance), assignment),  # a copy has no cache
        }
        return {name: measure(step, repeats) for name, step in steps.items()}


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, nargs=2, default=[5_000, 50_000])
    parser.add_argument("--switches", type=int, default=50)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    few, many = options.cells
    small = measure_steps(few, options.switches, options.repeats)
    large = measure_steps(many, options.switches, options.repeats)
    print(f"| Step | ms, {few:,} | ms, {many:,} | Ratio | MB, {few:,} | MB, {many:,} | Ratio |")
    print("|---|" + "--:|" * 6)
    for name in small:
        pairs = zip(small[name], large[name], strict=True)
        print(f"| {name} |", *(f"{a:.1f} | {b:.1f} | {b / a:.1f} |" for a, b in pairs))


if __name__ == "__main__":
    main()
