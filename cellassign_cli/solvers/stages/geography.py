"""Where handoffs are not known, the map decides.

A new cell with no handoffs is *loose*: it costs the same on every switch, so a search leaves it
anywhere. It joins the nearest area, of its zone if it has one, where the limits allow. Unmeasured
cells that must move are given the shortest border. Neither is an estimate of handoffs.
"""

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.contacts import border_weights
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.zones import area_zones
from cellassign_cli.solvers.forms.changes import (
    pinned,
    with_listed_costs,
    with_weights,
    without_costs,
)
from cellassign_cli.solvers.forms.network import Network, chosen

# Distances are measured to the area of the nearest cell, and to so many with the nearest centres.
# More let a cell find the nearest room in a full network, but take longer.
NEAR_AREAS = 8
# Any other area counts as this many times as far as the farthest of those.
FAR_FACTOR = 2.0


def loose_cells(instance: Instance, network: Network, owner: Ints) -> Bools:
    """The network's cells that have a position, but no handoffs and no switch to stay on."""
    if instance.has_cabling:
        return np.zeros(network.n, dtype=bool)
    handoffs = instance.handoffs.sum(axis=0) + instance.handoffs.sum(axis=1)
    is_tied = (handoffs > 0) | (instance.current_index >= 0)
    return (np.bincount(owner, instance.located) > 0) & (np.bincount(owner, is_tied) == 0)


def costing_distance(
    instance: Instance, network: Network, owner: Ints, is_loose: Bools, plan: Ints
) -> Network:
    """The network in which only the loose cells may leave `plan`, and cost their distance."""
    assert instance.positions is not None
    points = instance.positions.projected()
    seeking = np.flatnonzero(instance.located & is_loose[owner])
    settled = np.flatnonzero(instance.located & ~is_loose[owner])
    others_pinned = pinned(without_costs(network), ~is_loose, plan)
    if not settled.size:
        return others_pinned
    switches, distances = _near_areas(points[seeking], points[settled], plan[owner[settled]])
    if instance.zone:
        distances += _is_other_zone(instance, seeking, switches) * distances.max(axis=1)[:, None]
    otherwise = np.zeros(network.n)
    np.maximum.at(otherwise, owner[seeking], FAR_FACTOR * distances.max(axis=1))
    return with_listed_costs(
        others_pinned,
        cells=owner[seeking].repeat(switches.shape[1]),
        switches=switches.ravel(),
        costs=distances.ravel(),
        otherwise=np.where(otherwise > 0, otherwise, 1.0),
    )


def costing_borders(instance: Instance, network: Network, owner: Ints) -> Network | None:
    """The network whose only cost is the length of its borders; None if positions do not tell."""
    if not instance.located.any():
        return None
    try:
        weights = border_weights(instance, owner)
    except InputError:  # thousands of cells share one position, which then tells us nothing
        return None
    return with_weights(without_costs(network), weights)


def unattached(network: Network, plan: Ints) -> Bools:
    """The cells that pay all their known handoffs, and so could pay no more on another switch."""
    graph = network.graph
    cell_of_edge = np.arange(network.n).repeat(np.diff(graph.start))
    is_kept = (plan[cell_of_edge] == plan[graph.neighbour]) & (graph.weight > 0)
    return np.bincount(cell_of_edge, is_kept, network.n) == 0


def are_nearest(priced: Network, plan: Ints, is_loose: Bools) -> bool:
    """Whether each loose cell is on the cheapest switch that `costing_distance` lists for it."""
    listed = priced.cabling.listed
    least = listed.otherwise.copy() if listed.otherwise.size else np.zeros(priced.n)
    np.minimum.at(least, listed.switches.cell_of_item(), listed.cost)
    return bool((chosen(priced, plan).cost <= least)[is_loose].all())


def _is_other_zone(instance: Instance, cells: np.ndarray, switches: np.ndarray) -> Bools:
    """For each of `cells` and its row of `switches`, whether the cell has a zone and not theirs."""
    zone_of_area = area_zones(instance)
    rows = zip(map(instance.zone.get, cells.tolist()), switches.tolist(), strict=True)
    return np.array([[zone not in (None, zone_of_area.get(k)) for k in row] for zone, row in rows])


def _near_areas(seeking: Floats, settled: Floats, switch: Ints) -> tuple[np.ndarray, Floats]:
    """For each point of `seeking`, a row of switches with areas near it, and their distances.

    The area of a switch is the `settled` points that have it.
    """
    from scipy.spatial import KDTree  # slow to import

    used, area = np.unique(switch, return_inverse=True)
    sizes = np.bincount(area)
    centres = np.column_stack([np.bincount(area, axis) / sizes for axis in settled.T])
    _, nearest_point = KDTree(settled).query(seeking)
    _, nearest_centres = KDTree(centres).query(seeking, min(NEAR_AREAS, used.size))
    near = np.column_stack([area[nearest_point], nearest_centres])
    distances = np.empty(near.shape)
    for number in np.unique(near):
        rows, columns = np.nonzero(near == number)
        distances[rows, columns], _ = KDTree(settled[area == number]).query(seeking[rows])
    return used[near], distances
