"""`mend`: turn the demand that small strays go into allowed lists and smaller quotas of pieces."""

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InfeasibleError
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.contacts import touching
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.scoring import stray_text
from cellassign_cli.problem.strays import Stray
from cellassign_cli.solvers.forms.changes import open_to, restricted
from cellassign_cli.solvers.forms.network import Network


def without_strays(
    instance: Instance, strays: list[Stray], network: Network, owner: Ints
) -> Network:
    """The network in which each of these strays must join an area that it touches."""
    if not strays:
        return network
    touches = touching(instance, owner)
    switches_of: dict[int, set[int]] = {}
    for stray, around in zip(strays, _areas_around(instance, strays, touches, owner), strict=True):
        # A stray that lies inside another may stay as it is, if that one joins it up.
        targets = around - {stray.switch} or around
        for cell in np.unique(owner[stray.cells]).tolist():
            switches_of[cell] = switches_of.get(cell, open_to(network, cell)) & targets
            if not switches_of[cell]:
                raise InfeasibleError(
                    f"no feasible plan: {stray_text(instance, stray)}. It cannot be mended, as "
                    "its cells may not be on any area that it touches; lower --mend, or free them"
                )
    # Otherwise a switch could make a new island for each stray that it loses.
    lost_pieces = np.bincount([stray.switch for stray in strays], minlength=network.m)
    quota = (network.contiguity.quota - lost_pieces).astype(np.int32)
    network = network._replace(contiguity=network.contiguity._replace(quota=quota))
    return restricted(network, switches_of)


def _areas_around(
    instance: Instance, strays: list[Stray], touches: sparse.csr_array, owner: Ints
) -> list[set[int]]:
    """For each stray, the switches of the cells that border it and stay.

    Strays that touch one another count as one, since a stray cannot join a piece that is leaving.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    stray_cells = np.concatenate([stray.cells for stray in strays])
    stray_owners = np.unique(owner[stray_cells])
    _, cluster = connected_components(touches[stray_owners][:, stray_owners], directed=False)

    stays = instance.current_index >= 0
    stays[stray_cells] = False
    entries = (owner[stays], instance.current_index[stays])
    shape = (touches.shape[0], instance.m)
    on_switch = sparse.csr_array((np.ones(stays.sum()), entries), shape=shape)
    beside = touches[stray_owners] @ on_switch + on_switch[stray_owners]

    around: dict[int, set[int]] = {}
    for place, switch in zip(*beside.nonzero(), strict=True):
        around.setdefault(cluster[place], set()).add(int(switch))
    first_owners = owner[[stray.cells[0] for stray in strays]]
    clusters = cluster[np.searchsorted(stray_owners, first_owners)]
    return [around.get(number, set()) for number in clusters]
