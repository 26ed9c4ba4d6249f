"""A made-up LTE network with the proportions of a real operator's export.

5,500 cells stand on 2,200 sites in 25 tracking areas. Handovers were collected in one district
only: 7,000 heavy-tailed rows among 400 cells. To write the tables and time their import:

    python benchmarks/operator_network.py FOLDER [SEED]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from cellassign_cli import import_tables
from cellassign_cli.problem.instance import Instance

CELLS = 5_500
SITES = 2_200
CITY_SITES = 800
TOWN_SITES = 700
AREAS = 25
TOWNS = 14
DISTRICT_CELLS = 400
HANDOVER_ROWS = 7_000
DAYS = 3
CENTRE_LAT = 46.5
CENTRE_LON = 24.0
KM_PER_DEGREE = 111.2


def write_tables(folder: Path, seed: int) -> None:
    """Write cells.csv, handovers.csv and traffic.csv."""
    rng = np.random.default_rng(seed)
    sites = _sites(rng)
    area = _areas(sites, AREAS, rng)
    sectors = rng.permutation(np.repeat([1, 2, 3], [300, 500, 1_400]))
    site = np.repeat(np.arange(SITES), sectors)
    sector = np.concatenate([np.arange(count) for count in sectors])
    ids = np.array([f"{120_000 + s}-{k}" for s, k in zip(site, sector, strict=True)])
    busy = rng.lognormal(2.0, 0.6, SITES)[site] * rng.lognormal(0, 0.4, CELLS)

    east_km = KM_PER_DEGREE * np.cos(np.radians(CENTRE_LAT))
    cells = {
        "Cell ID": ids,
        "Site": 120_000 + site,
        "Latitude": (CENTRE_LAT + sites[site, 1] / KM_PER_DEGREE).round(6),
        "Longitude": (CENTRE_LON + sites[site, 0] / east_km).round(6),
        "TAC": 14_000 + area[site],
    }
    azimuth = 2 * np.pi * (rng.random(SITES)[site] + sector / sectors[site])
    source, target, count = _handovers(sites[site], azimuth, busy, rng)
    handovers = {"Source cell": ids[source], "Target cell": ids[target], "HO attempts": count}
    traffic = {
        "Date": np.repeat([f"2025-03-{day + 10}" for day in range(DAYS)], CELLS),
        "Cell ID": np.tile(ids, DAYS),
        "Traffic (Erl)": (np.tile(busy, DAYS) * rng.uniform(0.7, 1, DAYS * CELLS)).round(2),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, columns in (("cells", cells), ("handovers", handovers), ("traffic", traffic)):
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)


def operator_instance(seed: int) -> Instance:
    """The network as `cellassign import --headroom 10` reads it."""
    with tempfile.TemporaryDirectory() as folder:
        write_tables(Path(folder), seed)
        return _imported(Path(folder), f"operator-{seed}")


def _imported(folder: Path, name: str) -> Instance:
    return import_tables(
        cells=str(folder / "cells.csv"),
        handoffs=str(folder / "handovers.csv"),
        volumes=str(folder / "traffic.csv"),
        headroom=10,
        name=name,
        warn=lambda message: None,  # the handovers cover one district, as they are meant to
    )


def _sites(rng: np.random.Generator) -> np.ndarray:
    """Kilometres east and north: a city at the origin, some towns, and open country."""
    city = rng.normal(0, 4, (CITY_SITES, 2))
    towns = rng.uniform(-40, 40, (TOWNS, 2))[rng.integers(TOWNS, size=TOWN_SITES)]
    country = rng.uniform(-45, 45, (SITES - CITY_SITES - TOWN_SITES, 2))
    return np.concatenate([city, towns + rng.normal(0, 1.8, towns.shape), country])


def _areas(sites: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Areas of similar size, cut along rough lines with no regard to handovers."""
    area = np.zeros(len(sites), dtype=int)
    if count > 1:
        half = count // 2
        across = np.eye(2)[sites.std(axis=0).argmax()] + rng.normal(0, 0.3, 2)
        order = np.argsort(sites @ across + rng.normal(0, 0.15, len(sites)))
        near, far = np.split(order, [int(len(sites) * half / count * rng.uniform(0.9, 1.1))])
        area[near] = _areas(sites[near], half, rng)
        area[far] = half + _areas(sites[far], count - half, rng)
    return area


def _handovers(
    place: np.ndarray,
    azimuth: np.ndarray,
    busy: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Source, target and count for the strongest relations of the city's middle district."""
    district = np.argsort(np.hypot(*place.T), kind="stable")[:DISTRICT_CELLS]
    facing = np.column_stack([np.sin(azimuth), np.cos(azimuth)])
    covered = (place + 0.15 * facing)[district]
    shared = rng.normal(0, 0.8, (DISTRICT_CELLS, DISTRICT_CELLS))  # roads, hills and buildings
    luck = np.exp(shared + shared.T + rng.normal(0, 0.3, shared.shape))
    mass = np.sqrt(np.outer(busy[district], busy[district]))
    strength = mass * luck / (0.25 + cdist(covered, covered)) ** 4
    np.fill_diagonal(strength, 0)
    strongest = np.sort(np.argsort(-strength, axis=None)[:HANDOVER_ROWS])
    source, target = np.unravel_index(strongest, strength.shape)
    above_least = strength[source, target] / strength[source, target].min() - 1
    return district[source], district[target], 1 + (20 * above_least).astype(int)


def main(folder: Path, seed: int) -> None:
    write_tables(folder, seed)
    start = time.perf_counter()
    instance = _imported(folder, "operator")
    print(f"imported {instance.n} cells in {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0)
