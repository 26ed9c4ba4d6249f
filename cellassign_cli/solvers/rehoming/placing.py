"""A new cell with no handoffs joins the area around it, where the limits allow.

Such a cell is *loose*: it costs the same on every switch, so a search leaves it anywhere. Here its
cost on a switch is the distance to the nearest cell of that switch's area.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.solvers.forms.changes import pinned, with_listed_costs, without_costs
from cellassign_cli.solvers.forms.network import Network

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
    otherwise = np.zeros(network.n)
    np.maximum.at(otherwise, owner[seeking], FAR_FACTOR * distances.max(axis=1))
    return with_listed_costs(
        others_pinned,
        cells=owner[seeking].repeat(switches.shape[1]),
        switches=switches.ravel(),
        costs=distances.ravel(),
        otherwise=np.where(otherwise > 0, otherwise, 1.0),
    )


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
