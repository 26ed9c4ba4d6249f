"""A smaller network of clusters, on which most of a contiguous search can be done.

Contiguous areas improve by rare, large changes, and most cycles find none. On cells, such a cycle
spends its time on coarsening the same towns once more. On clusters it fails several times sooner.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.level import cut_out
from cellassign_cli.solvers.forms.network import Lists, Network, lists_of
from cellassign_cli.solvers.hybrid.multilevel.coarsening import coarsen
from cellassign_cli.solvers.hybrid.multilevel.cycle import kinds_by_plans
from cellassign_cli.solvers.kernels.random import RandomState

# Fewer make each cycle quicker, but leave more of the borders to the search on cells.
CLUSTERS_PER_SWITCH = 60
# Clustering is not worth it if it would leave more than this share of the cells.
MOST_KEPT_SHARE = 0.6


class Preclustering(NamedTuple):
    """A network whose cells are clusters. A plan costs the same on it as on the cells."""

    network: Network
    owner: Ints  # for each cell, its cluster
    leader: Ints  # for each cluster, one of its cells


def precluster(network: Network, plans: list[Ints], random: RandomState) -> Preclustering | None:
    """Merge strongly tied cells that share a switch in all `plans`. None if that saves little.

    The network must have no listed costs.
    """
    clusters_wanted = CLUSTERS_PER_SWITCH * network.m
    if clusters_wanted > MOST_KEPT_SHARE * network.n:
        return None

    # Coarsening needs no table of choices, so all the switches are taken together as one.
    cells = np.arange(network.n, dtype=np.int32)
    scratch = np.full(network.n, -1, dtype=np.int32)
    level = cut_out(network, cells, np.zeros(1, dtype=np.int32), np.inf, scratch)
    level = level._replace(limit=network.limit.sum(axis=0, keepdims=True))
    hierarchy = coarsen(level, _kinds(network, plans), clusters_wanted, 1.0, random)
    coarsest = hierarchy[-1].level
    if coarsest.n > MOST_KEPT_SHARE * network.n:
        return None

    owner = cells
    leader = cells
    for coarsening in hierarchy:
        owner = coarsening.owner[owner]
        leader = leader[coarsening.leader]
    cabling = network.cabling
    if cabling.matrix.size:
        matrix = np.zeros((coarsest.n, network.m))
        np.add.at(matrix, owner, cabling.matrix)
        cabling = cabling._replace(matrix=matrix)
    clustered = network._replace(
        use=coarsest.use,
        graph=coarsest.graph,
        cabling=cabling._replace(members=_joined(cabling.members, owner, coarsest.n)),
        allowed=_joined(network.allowed, owner, coarsest.n),
        homes=_joined(network.homes, owner, coarsest.n),
        roots=_joined(network.roots, owner, coarsest.n),
        contiguity=network.contiguity._replace(part=coarsest.contiguity.part),
        start=network.start[leader] if network.start.size else network.start,
    )
    return Preclustering(network=clustered, owner=owner, leader=leader)


def _kinds(network: Network, plans: list[Ints]) -> np.ndarray:
    """A number for each cell; only equal ones merge. A cell with an allowed list stays alone."""
    has_list = np.diff(network.allowed.start) > 0
    its_own_kind = -1 - np.arange(network.n)
    return np.where(has_list, its_own_kind, kinds_by_plans(plans))


def _joined(lists: Lists, owner: Ints, clusters: int) -> Lists:
    """For each cluster, the lists of its cells one after another."""
    if not lists.item.size:
        return lists_of(clusters, np.zeros(0), np.zeros(0))
    return lists_of(clusters, owner.repeat(np.diff(lists.start)), lists.item)
