"""Time `cellassign import` against `pandas.read_csv` on the same files as text.

    python benchmarks/importing.py [CELLS [ROWS]]

The import is a whole process: it starts, reads, checks and writes the instance. `read_csv` is
timed both as a bare call and as a process of its own. Each figure is the least of three runs.
"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

READ = """
import time, pandas
start = time.perf_counter()
for name in ("cells.csv", "handovers.csv"):
    pandas.read_csv(name, dtype=str)
print(time.perf_counter() - start)
"""
IMPORT = "import --cells cells.csv --handoffs handovers.csv --headroom 10 -o network.json"


def write_tables(folder: Path, cells: int, rows: int, days: int, vendor: bool) -> None:
    """Cells on a line, each with a row a day for its nearest ones; 2% of targets are foreign."""
    rng, at = np.random.default_rng(0), np.arange(cells)
    ids = np.array([f"{100_000 + i // 3}-{i % 3}" for i in range(2 * cells)], object)
    names = np.array([f"Site{i // 3}_{'ABC'[i % 3]}" for i in range(2 * cells)], object)
    listed = {"Cell ID": ids[at], "Cell Name": names[at], "Site ID": 100_000 + at // 3}
    listed |= {"Latitude": rng.uniform(46, 48, cells // 3 + 1).round(5)[at // 3]}
    listed |= {"Longitude": rng.uniform(7, 10, cells // 3 + 1).round(5)[at // 3]}
    listed |= {"TAC": 4000 + at // 300, "Traffic": rng.lognormal(2, 0.7, cells).round(2)}
    pd.DataFrame(listed).to_csv(folder / "cells.csv", index=False)

    each = rows // (cells * days)
    source = np.repeat(at, each)
    target = (source + np.tile(np.arange(1, each + 1), cells)) % cells
    target += cells * (rng.random(target.size) < 0.02)
    source, target = np.tile(source, days), np.tile(target, days)
    columns = {"Date": np.repeat([f"2026-03-{day + 1:02}" for day in range(days)], cells * each)}
    columns |= {"Source Cell": ids[source], "Target Cell": ids[target]}
    if vendor:
        columns |= {"Source Cell Name": names[source], "Target Cell Name": names[target]}
    columns["HO Attempts"] = np.ceil(rng.lognormal(3, 1.5, source.size)).astype(int)
    style = {"quoting": csv.QUOTE_NONNUMERIC, "lineterminator": "\r\n"} if vendor else {}
    pd.DataFrame(columns).to_csv(folder / "handovers.csv", index=False, **style)


def timed(folder: Path, *arguments: str) -> tuple[float, str]:
    """The seconds that Python takes with these arguments, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=True
    )
    return time.perf_counter() - start, done.stdout


def main(cells: int = 50_000, rows: int = 3_000_000) -> None:
    print("| Handover table | `import` | `read_csv`: call | process | Ratio: call | process |")
    print("|---|--:|--:|--:|--:|--:|")
    for label, days, vendor in (
        ("6 days", 6, False),
        ("6 days, quoted, with names", 6, True),
        ("1 day: every row a new pair", 1, False),
    ):
        with tempfile.TemporaryDirectory() as name:
            write_tables(folder := Path(name), cells, rows, days, vendor)
            ours = min(timed(folder, "-m", "cellassign_cli", *IMPORT.split())[0] for _ in range(3))
            runs = [timed(folder, "-c", READ) for _ in range(3)]
        process, call = min(run[0] for run in runs), min(float(run[1]) for run in runs)
        figures = [f"{seconds:.2f} s" for seconds in (ours, call, process)]
        print(f"| {label} | {' | '.join(figures)} | {ours / call:.1f} | {ours / process:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
