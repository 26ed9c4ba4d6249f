"""Measure whether savings come true on partial exports, and where new cells go without handovers.

python benchmarks/partial_exports.py [--seeds 30] [--effort 0.03] [--out results/benchmarks]

Each network is exported as tables and imported again. Searches are counted and not timed, so the
rows are the same on a busy machine.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from cellassign_cli import Instance, evaluate, import_tables, solve

from contest.networks import towns

CELLS = 5_500
AREAS = 25
MOVES = (100, 300)
NEW_SHARE = 0.03  # of the sites
HEADROOM = 10  # percent
AMPLE_HEADROOM = 50

Row = dict[str, Any]


def cell_list(network: Instance) -> pd.DataFrame:
    """The table of a network's cells."""
    columns = {
        "Cell ID": network.cell_ids,
        "Site ID": [network.constraints.group[cell] for cell in range(network.n)],
        "TAC": [network.current[cell] for cell in range(network.n)],
        "Traffic": network.volume,
        "X": network.positions.cells[:, 0],
        "Y": network.positions.cells[:, 1],
    }
    return pd.DataFrame(columns)


def imported(cells: pd.DataFrame, handovers: pd.DataFrame | None, headroom: float) -> Instance:
    """The instance of these tables."""
    return import_tables(cells, handovers, headroom=headroom, warn=lambda message: None)


def saving(instance: Instance, assignment: dict[str, str]) -> float:
    """How many fewer of an instance's handovers cross a border than today."""
    today = {instance.cell_ids[cell]: switch for cell, switch in instance.current.items()}
    return evaluate(instance, today).cost.total - evaluate(instance, assignment).cost.total


def pinned_by_hand(instance: Instance, free: np.ndarray) -> Instance:
    """The instance with pins in place of its marks: on all but the free cells."""
    pins = {cell: int(instance.current_index[cell]) for cell in np.flatnonzero(~free).tolist()}
    return replace(instance, measured=None, constraints=replace(instance.constraints, pin=pins))


def savings(seed: int, effort: float) -> Iterator[Row]:
    """Promised and true savings on each export of the densest district.

    The district's interior is its sites that truly have no handover with a cell outside it.
    """
    network = towns(CELLS, AREAS, seed, "today")
    cells = cell_list(network)
    site = cells["Site ID"]
    densest_tenth, _ = towns(CELLS, AREAS, seed, "partial").handoffs.nonzero()
    inside = site.isin(site[densest_tenth]).to_numpy()
    pairs = network.handoffs.tocoo()
    ids = np.array(network.cell_ids)
    handovers = pd.DataFrame(
        {"Source Cell": ids[pairs.row], "Target Cell": ids[pairs.col], "HO Attempts": pairs.data}
    )
    leaves = inside[pairs.row] != inside[pairs.col]
    at_border = site.isin(site[np.r_[pairs.row[leaves], pairs.col[leaves]]]).to_numpy()
    interior = inside & ~at_border
    complete = imported(cells, handovers, HEADROOM)
    exports = {
        "by source": handovers[inside[pairs.row]],
        "by both ends": handovers[inside[pairs.row] & inside[pairs.col]],
    }
    for export, rows in exports.items():
        instance = imported(cells, rows, HEADROOM)
        for moves in MOVES:
            options = {"seed": seed, "max_moves": moves, "params": {"effort": effort}}
            plan = solve(instance, "hybrid", **options)
            by_hand = solve(pinned_by_hand(instance, interior), "hybrid", **options)
            yield {
                "seed": seed,
                "export": export,
                "max_moves": moves,
                "free_cells": np.count_nonzero(~instance.unmeasured),
                "interior_cells": np.count_nonzero(interior),
                "promised": saving(instance, plan.assignment),
                "true": saving(network, plan.assignment),
                "true_by_hand": saving(network, by_hand.assignment),
                "held_if_complete": np.count_nonzero(complete.unmeasured),
            }


def new_sites(seed: int, effort: float) -> Row:
    """How many cells get their old area back after it is blanked, by `solve` and by distance."""
    network = towns(CELLS, AREAS, seed, "today")
    cells = cell_list(network)
    sites = cells["Site ID"].drop_duplicates().sample(frac=NEW_SHARE, random_state=seed)
    is_new = cells["Site ID"].isin(sites).to_numpy()
    instance = imported(cells.assign(TAC=cells["TAC"].mask(is_new)), None, AMPLE_HEADROOM)
    plan = solve(instance, "hybrid", seed=seed, params={"effort": effort})
    planned = cells["Cell ID"].map(plan.assignment).to_numpy()
    old = cells["TAC"].to_numpy()
    points = network.positions.cells
    _, nearest = KDTree(points[~is_new]).query(points[is_new])
    return {
        "seed": seed,
        "new_cells": np.count_nonzero(is_new),
        "right": np.count_nonzero(planned[is_new] == old[is_new]),
        "right_by_nearest_site": np.count_nonzero(old[~is_new][nearest] == old[is_new]),
        "other_moves": np.count_nonzero(planned[~is_new] != old[~is_new]),
    }


def main() -> None:
    """Write the rows of both measurements, and print their summaries."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--effort", type=float, default=0.03, help="of each search")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    seeds = range(1, args.seeds + 1)

    rows = pd.DataFrame(row for seed in seeds for row in savings(seed, args.effort))
    rows.to_csv(args.out / "partial_exports.csv", index=False)
    shares = {"of promised": rows.true / rows.promised, "of by hand": rows.true / rows.true_by_hand}
    by_case = pd.DataFrame(shares).groupby([rows.export, rows.max_moves])
    print("The true saving as a share:", by_case.agg(["min", "median"]).round(3), sep="\n")
    print("Cells held in the complete exports:", rows.held_if_complete.sum())

    placed = pd.DataFrame(new_sites(seed, args.effort) for seed in seeds)
    placed.to_csv(args.out / "new_sites.csv", index=False)
    print(placed.drop(columns="seed").sum().to_string())


if __name__ == "__main__":
    main()
