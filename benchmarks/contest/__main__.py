"""Run the suites one after another, on an otherwise idle machine. Needs Linux."""

import argparse
from pathlib import Path

import pandas as pd

from contest.digests import DIGESTS, draw_curves
from contest.suites import ROOT, SUITES


def main() -> None:
    """Write each suite's rows as CSV, and print its table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"some of {', '.join(SUITES)}; by default all")
    parser.add_argument("--data", type=Path, default=Path("handover"), help="the handover files")
    parser.add_argument("--graphs", type=Path, default=Path("graphs"), help="Walshaw's graphs")
    parser.add_argument("--out", type=Path, default=ROOT / "results" / "benchmarks")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")

    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.suites or SUITES:
        print(f"\n{name}: {SUITES[name].__doc__}", flush=True)
        folder = options.graphs if name == "graphs" else options.data
        rows = pd.DataFrame(SUITES[name](folder))
        if rows.empty:
            print(f"skipped: no public files in {folder}; see docs/benchmarks.md")
            continue
        rows.to_csv(options.out / f"{name}.csv", index=False, float_format="%.12g")
        if name == "curves":
            draw_curves(rows, options.out / "curves.png")
        else:
            table = DIGESTS[name](rows) if name in DIGESTS else rows
            print(table.round(3).to_string(), flush=True)


if __name__ == "__main__":
    main()
