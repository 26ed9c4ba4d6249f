"""The README's headline figures, recomputed from the committed files without the package.

Each row of its tables links a file. The function for that file gives every number of the row's
result, in order. So the words may change freely, and no number goes unchecked.
"""

import re

import numpy as np
import pandas as pd
import pytest

from support import ROOT

PAGE = ROOT / "README.md"
NUMBER = re.compile(r"-?\d+(?:[.,]\d+)*")
METAHEURISTICS = ["SA", "TS", "MA"]


def percent_below(cost, other):
    return 100 * (1 - cost / other)


def only(values):
    [value] = set(values)
    return value


def costs(runs):
    return runs.pivot(index="instance", columns="variant", values="cost")


def mean_margin(runs, rivals, colony):
    """The mean percentage by which the rivals' costs are above the colony's."""
    cost = costs(runs)
    return 100 * (cost[rivals].div(cost[colony], axis="index").to_numpy().mean() - 1)


def handover(files):
    small = files[files.n < 100]
    large = files[files.n >= 100]
    assert small.proven_optimal.all()
    return [
        (small.hybrid == small.best_known).sum(),
        len(small),
        only(small.seconds.round().astype(int)),
        (large.hybrid <= large.best_known).sum(),
        len(large),
        only(large.seconds.round().astype(int)),
    ]


def graphs(cases):
    lead = percent_below(cases.hybrid, cases.rival)
    return [f"{lead.mean():.1f}", len(cases), (lead > 0).sum(), (lead < 0).sum()]


def irregular(cases):
    towns = cases[cases.case == "towns"]
    lead = percent_below(towns.hybrid, towns.rival)
    return [round(lead.min()), round(lead.max()), f"{towns.n.min():,}", f"{towns.n.max():,}"]


def million_cells(cases):
    by_solver = cases[cases.n == 1_000_000].set_index("solver")
    ours = by_solver.loc["hybrid"]
    rival = by_solver.loc["Mt-KaHyPar"]
    return [
        round(ours.whole_seconds),
        f"{ours.megabytes / 1000:.1f}",
        round(percent_below(ours.cost, rival.cost)),
        round(rival.whole_seconds),
        round(rival.megabytes / 1000),
    ]


def peers(cases):
    default_scale = cases[cases.cabling_scale == 1]
    best_peer = default_scale[["HiGHS", "CP-SAT"]].min(axis="columns")
    is_equal = np.isclose(default_scale.hybrid, best_peer, rtol=1e-9)
    is_cheaper = (default_scale.hybrid < best_peer) & ~is_equal
    return [is_cheaper.sum(), len(default_scale), is_equal.sum()]


def main_claim(runs):
    return [only(round(-mean_margin(runs, [rival], "ACO")) for rival in METAHEURISTICS)]


def heavy_handoffs(runs):
    return [f"{mean_margin(runs, METAHEURISTICS, 'Tuned'):.1f}"]


def colony_time(times):
    [colony] = times[(times.n == 500) & (times.algorithm == "aco")].itertuples()
    return [f"{colony.ours:.1f}", colony.n, colony.m, round(colony.paper / 60)]


FIGURES = {
    "results/benchmarks/handover.csv": handover,
    "results/benchmarks/graphs.csv": graphs,
    "results/benchmarks/irregular.csv": irregular,
    "results/benchmarks/large.csv": million_cells,
    "results/benchmarks/peers.csv": peers,
    "results/readings/closest/table2/runs.csv": main_claim,
    "results/table2_heavy/runs.csv": heavy_handoffs,
    "results/readings/closest/table3.csv": colony_time,
}


def headline_results():
    """The result in each row of the tables, by the file that the row links."""
    text = PAGE.read_text(encoding="utf-8")
    section = text.split("\n## Headline figures\n")[1].split("\n## ")[0]
    results = {}
    for line in section.splitlines():
        if line.startswith("| ") and not line.startswith("| | Result"):
            _, result, source = line.strip("| ").split(" | ")
            [path] = re.findall(r"\]\((.+)\)", source)
            results[path] = result
    return results


def test_every_row_is_recomputed():
    assert set(headline_results()) == set(FIGURES)


@pytest.mark.parametrize("path", FIGURES)
def test_a_row_has_the_numbers_of_its_file(path):
    recomputed = FIGURES[path](pd.read_csv(ROOT / path))
    assert NUMBER.findall(headline_results()[path]) == [str(number) for number in recomputed]
