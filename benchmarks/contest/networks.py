"""Made-up networks, irregular as real ones are: clustered, heavy-tailed and partly measured."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import Delaunay, cKDTree

from cellassign_cli import Instance
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import handoff_matrix

Edges = tuple[np.ndarray, ...]  # from, to, count


def towns(n: int, m: int, seed: int, *traits: str) -> Instance:
    """Sites of three cells crowd into towns of very unequal size; capacity is 5% above the mean.

    The traits: `today` adds a plan drawn with a ruler, site groups and 10% headroom; `partial`
    keeps the handoffs of the densest tenth only; `cabling` puts a switch amid each ruled area.
    """
    xy, volume, handoffs = _draw(n, seed)
    if "partial" in traits:
        district = _densest(xy, n // 10)
        kept = np.isin(handoffs[0], district) & np.isin(handoffs[1], district)
        handoffs = tuple(part[kept] for part in handoffs)
    area = _ruled(xy, volume, m)
    load = np.bincount(area, volume, m)
    centres = np.column_stack([np.bincount(area, volume * axis, m) / load for axis in xy.T])
    instance = plain(
        " ".join(["towns", *traits]),
        volume,
        np.floor(1.1 * load if "today" in traits else np.full(m, 1.05 * volume.sum() / m)),
        handoffs,
        positions=Positions(xy, centres),
        per_distance=1.0 if "cabling" in traits else None,
    )
    if "today" not in traits:
        return instance
    sites = Constraints(group={cell: f"g{cell // 3}" for cell in range(n)})
    return replace(instance, current=on_switches(area), constraints=sites)


def new_district(n: int, m: int, seed: int) -> Instance:
    """A running network whose densest twentieth is new, with 3% of room in all.

    Each switch has a share of that room, so areas must shift far away to take the new cells in.
    """
    running = towns(n, m, seed, "today")
    sites = np.unique(_densest(running.positions.cells, n // 20) // 3)
    is_old = ~np.isin(np.arange(n) // 3, sites)
    load = np.bincount(running.current_index[is_old], running.volume[is_old], m)
    growth = 1.03 * running.volume.sum() / load.sum()
    current = {cell: name for cell, name in running.current.items() if is_old[cell]}
    return replace(running, name="new district", current=current, capacity=np.floor(growth * load))


def two_load_grid(side: int, m: int) -> Instance:
    """A grid whose left quarter has one load and whose rest has another, with 3% of room in each.

    Every area must reach into both zones, as strips from left to right do.
    """
    index = np.arange(side * side).reshape(side, side)
    source = np.r_[index[:, :-1].ravel(), index[:-1].ravel()]
    target = np.r_[index[:, 1:].ravel(), index[1:].ravel()]
    left = (index.ravel() % side < side / 4).astype(float)
    right = 1 - left
    return plain(
        "two loads",
        left,
        np.full(m, np.floor(1.03 * left.sum() / m)),
        (source, target, np.ones(source.size)),
        loads={"second": right},
        limits={"second": np.full(m, np.floor(1.03 * right.sum() / m))},
    )


def roads(n: int, m: int, seed: int) -> Instance:
    """Trips between the towns' sites, by shortest paths on a sparse planar network."""
    rng = np.random.default_rng(seed)
    xy = _draw(3 * n, seed)[0][::3]
    corners = Delaunay(xy).simplices
    ends = np.unique(np.sort(np.r_[corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=0).T
    length = np.hypot(*(xy[ends[0]] - xy[ends[1]]).T)
    built = rng.random(ends.shape[1]) < 0.3
    tree = csgraph.minimum_spanning_tree(sparse.csr_array((length, ends), shape=(n, n)))
    network = sparse.csr_array((length[built], ends[:, built]), shape=(n, n)).maximum(tree)
    network.data *= rng.lognormal(0, 0.4, network.nnz)
    flows = sparse.csr_array((n, n))
    for origin in rng.choice(n, 150):
        far, before = csgraph.dijkstra(network, False, origin, return_predecessors=True)
        flow = 1 / (1 + far / 10) ** 2
        reached = np.flatnonzero(before >= 0)
        for node in np.argsort(-far)[:-1]:
            flow[before[node]] += flow[node]
        flows += sparse.csr_array((flow[reached], (before[reached], reached)), shape=(n, n))
    flows = flows.ceil().tocoo()
    volume = np.ceil((flows + flows.T).sum(axis=1) / 20)
    capacity = np.full(m, np.floor(1.05 * volume.sum() / m))
    return plain("roads", volume, capacity, (flows.row, flows.col, flows.data))


def plain(
    name: str, volume: np.ndarray, capacity: np.ndarray, handoffs: Edges, **fields: Any
) -> Instance:
    """An instance with cells c0, c1, ... and switches s0, s1, ..."""
    return Instance(
        name=name,
        cell_ids=tuple(f"c{i}" for i in range(volume.size)),
        switch_ids=tuple(f"s{k}" for k in range(capacity.size)),
        volume=volume,
        capacity=capacity,
        handoffs=handoff_matrix(volume.size, *handoffs),
        **fields,
    )


def on_switches(plan: np.ndarray) -> dict[int, str]:
    """A plan as the `current` of a `plain` instance."""
    return {cell: f"s{switch}" for cell, switch in enumerate(plan.tolist())}


def _densest(xy: np.ndarray, count: int) -> np.ndarray:
    """The `count` cells around the most crowded place."""
    tree = cKDTree(xy)
    distances, _ = tree.query(xy, count)
    _, nearest = tree.query(xy[distances[:, -1].argmin()], count)
    return nearest


def _draw(n: int, seed: int) -> tuple[np.ndarray, np.ndarray, Edges]:
    rng = np.random.default_rng(seed)
    sites = -(-n // 3)
    side = 2.5 * np.sqrt(sites)
    count = max(3, sites // 150)
    size = 1 / np.arange(1, count + 1)
    town = rng.choice(count, sites, p=size / size.sum())
    radius = 0.25 * np.sqrt(np.bincount(town, minlength=count))[town, None]
    urban = rng.random(sites) < 0.7
    in_town = rng.uniform(0, side, (count, 2))[town] + radius * rng.normal(size=(sites, 2))
    place = np.where(urban[:, None], in_town, rng.uniform(0, side, (sites, 2)))
    site = np.arange(n) // 3
    volume = np.ceil(rng.lognormal(2, 0.7, n) * np.where(urban[site], 2, 1))
    reach = cKDTree(place).query(place, 4)[0][site, 3:] / 3
    angle = np.arange(n) * 2 * np.pi / 3 + rng.uniform(0, 2 * np.pi, sites)[site]
    served = place[site] + reach * np.c_[np.cos(angle), np.sin(angle)]
    source = np.arange(n).repeat(10)
    target = cKDTree(served).query(served, 11)[1][:, 1:].ravel()
    traffic = np.sqrt(volume[source] * volume[target]) * rng.lognormal(0, 1.2, 10 * n)
    fading = np.tile(0.75 ** np.arange(10), n)
    return place[site], volume, (source, target, np.ceil(traffic * fading * 4))


def _ruled(xy: np.ndarray, volume: np.ndarray, m: int) -> np.ndarray:
    """Areas of about equal volume with straight borders. Cells at one position stay together."""
    area = np.zeros(len(xy), dtype=int)
    work = [(np.arange(len(xy)), 0, m)]
    while work:
        cells, first, count = work.pop()
        area[cells] = first
        if count > 1:
            along = xy[cells, np.ptp(xy[cells], axis=0).argmax()]
            order = np.argsort(along)
            half = count // 2
            total = volume[cells[order]].cumsum()
            low = along <= along[order[np.searchsorted(total, total[-1] * half / count)]]
            work += [(cells[low], first, half), (cells[~low], first + half, count - half)]
    return area
