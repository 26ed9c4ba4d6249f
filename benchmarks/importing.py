"""Time `cellassign import` against `pandas.read_csv` on the same files as text.

    python benchmarks/importing.py [--cells N] [--rows N] [--beside PYTHON]

The import is a whole process: it starts, reads, checks and writes the instance. `read_csv` is
timed both as a bare call and as a process of its own. `--beside` names the Python of another
checkout, whose import is timed in turn with ours. Each figure is the least of some runs.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

READ_CSV = """
import time, pandas
start = time.perf_counter()
for name in ("cells.csv", "handovers.csv"):
    pandas.read_csv(name, dtype=str)
print(time.perf_counter() - start)
"""
IMPORT = "import --cells cells.csv --handoffs handovers.csv --headroom 10 -o network.json"
SECTORS = 3
CELLS_PER_AREA = 300
FOREIGN_SHARE = 0.02


@dataclass(frozen=True)
class Export:
    """A form of the handover table. A vendor's has names too, quotes and CRLF."""

    label: str
    days: int
    is_vendors: bool = False


EXPORTS = (
    Export("6 days", days=6),
    Export("6 days, quoted, with names", days=6, is_vendors=True),
    Export("1 day: every row a new pair", days=1),
)


@dataclass(frozen=True)
class Run:
    """How long a process took, and what it printed."""

    seconds: float
    output: str


def write_tables(folder: Path, cell_count: int, row_count: int, export: Export) -> None:
    """Cells on a line, each with a row a day for its nearest ones. Some targets are foreign."""
    rng = np.random.default_rng(0)
    listed = np.arange(cell_count)
    site = listed // SECTORS
    with_foreign = [divmod(cell, SECTORS) for cell in range(2 * cell_count)]
    ids = np.array([f"{100_000 + own}-{sector}" for own, sector in with_foreign], object)
    names = np.array([f"Site{own}_{'ABC'[sector]}" for own, sector in with_foreign], object)
    site_count = cell_count // SECTORS + 1
    cells = {
        "Cell ID": ids[listed],
        "Cell Name": names[listed],
        "Site ID": 100_000 + site,
        "Latitude": rng.uniform(46, 48, site_count).round(5)[site],
        "Longitude": rng.uniform(7, 10, site_count).round(5)[site],
        "TAC": 4000 + listed // CELLS_PER_AREA,
        "Traffic": rng.lognormal(2, 0.7, cell_count).round(2),
    }
    pd.DataFrame(cells).to_csv(folder / "cells.csv", index=False)

    neighbours = row_count // (cell_count * export.days)
    source = np.repeat(listed, neighbours)
    target = (source + np.tile(np.arange(1, neighbours + 1), cell_count)) % cell_count
    target[rng.random(target.size) < FOREIGN_SHARE] += cell_count
    dates = [f"2026-03-{day + 1:02}" for day in range(export.days)]
    columns = {"Date": np.repeat(dates, source.size)}
    source = np.tile(source, export.days)
    target = np.tile(target, export.days)
    columns |= {"Source Cell": ids[source], "Target Cell": ids[target]}
    style = {}
    if export.is_vendors:
        columns |= {"Source Cell Name": names[source], "Target Cell Name": names[target]}
        style = {"quoting": csv.QUOTE_NONNUMERIC, "lineterminator": "\r\n"}
    columns["HO Attempts"] = np.ceil(rng.lognormal(3, 1.5, source.size)).astype(int)
    pd.DataFrame(columns).to_csv(folder / "handovers.csv", index=False, **style)


def timed(folder: Path, *command: str) -> Run:
    """Run a command in a folder."""
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return Run(seconds=time.perf_counter() - start, output=done.stdout)


def measure(folder: Path, beside: str | None, repeats: int) -> list[str]:
    """The figures of one row of the table."""
    pythons = [sys.executable, beside] if beside else [sys.executable]
    rounds = [
        [timed(folder, python, "-m", "cellassign_cli", *IMPORT.split()) for python in pythons]
        for _ in range(repeats)
    ]
    ours, *theirs = [min(run.seconds for run in runs) for runs in zip(*rounds, strict=True)]
    reads = [timed(folder, sys.executable, "-c", READ_CSV) for _ in range(repeats)]
    call = min(float(run.output) for run in reads)
    process = min(run.seconds for run in reads)
    figures = [f"{seconds:.2f} s" for seconds in (ours, call, process)]
    figures += [f"{ours / call:.1f}", f"{ours / process:.1f}"]
    for other in theirs:
        figures += [f"{other:.2f} s", f"{ours / other:.2f}"]
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=50_000)
    parser.add_argument("--rows", type=int, default=3_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--beside", metavar="PYTHON")
    options = parser.parse_args()
    titles = ["`import`", "`read_csv`: call", "process", "Ratio: call", "process"]
    if options.beside:
        titles += ["Other checkout", "Ratio"]
    print(f"| Handover table | {' | '.join(titles)} |")
    print("|---|" + "--:|" * len(titles))
    for export in EXPORTS:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_tables(folder, options.cells, options.rows, export)
            figures = measure(folder, options.beside, options.repeats)
        print(f"| {export.label} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
