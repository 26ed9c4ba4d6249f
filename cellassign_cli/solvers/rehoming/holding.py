"""Unmeasured cells stay where they are, unless a rule forces some of them to move.

To the search, such a cell seems free to move, as its handoffs are missing. So it is *held*: pinned
before the search for a cheap plan begins. If today's plan breaks a rule, a search of its own first
finds where to pin them. That search knows no handoffs, and guesses none. It moves few held cells,
in compact patches, and to the areas next door.
"""

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.contacts import touching
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.strays import Stray
from cellassign_cli.solvers.forms.changes import with_listed_costs, with_weights, without_costs
from cellassign_cli.solvers.forms.network import Network

# Moving a held cell to an area that it touches costs 1. The other costs are measured against that.
FAR_MOVE_COST = 1.5  # of a move to any other area
# The cost of parting a held cell from one that it touches in its area. More makes the patches
# that move more compact, and larger.
PARTING_COST = 0.5
# A stray that is mended saves this by joining the area that surrounds it most.
SURROUNDING_DISCOUNT = 0.5


def held_cells(network: Network, owner: Ints, should_stay: Bools) -> Bools:
    """The network's cells that stand for cells which `should_stay` and have a switch to stay on."""
    has_home = _homes(network).sum(axis=1) > 0
    return has_home & (np.bincount(owner, should_stay) > 0)


def costing_held_moves(
    instance: Instance, network: Network, owner: Ints, is_held: Bools, mended: list[Stray]
) -> Network:
    """The network with the same feasible plans, in which only moving a held cell costs anything."""
    members = np.where(is_held, np.diff(network.homes.start), 0)
    touches = _contacts(instance, owner)
    homes = _homes(network)

    at_home = homes.tocoo()
    next_door = (touches @ homes).tocoo()
    cells = [at_home.row, next_door.row]
    switches = [at_home.col, next_door.col]
    costs = [np.maximum(members[at_home.row] - at_home.data, 0), members[next_door.row]]
    for stray in mended:
        its_cells = np.unique(owner[stray.cells])
        cells.append(its_cells)
        switches.append(np.full(its_cells.size, stray.into))
        costs.append((1 - SURROUNDING_DISCOUNT) * members[its_cells])
    priced = with_listed_costs(
        without_costs(network),
        cells=np.concatenate(cells),
        switches=np.concatenate(switches),
        costs=np.concatenate(costs),
        otherwise=FAR_MOVE_COST * members,
    )

    # Only pairs that share a switch today are tied. So today's plan costs nothing, and no cell
    # moves just to straighten a border.
    pairs = touches.tocoo()
    home = homes.argmax(axis=1)
    smaller = np.minimum(members[pairs.row], members[pairs.col])
    weight = np.where(home[pairs.row] == home[pairs.col], PARTING_COST * smaller, 0.0)
    ties = sparse.csr_array((weight, (pairs.row, pairs.col)), shape=touches.shape)
    ties.eliminate_zeros()
    return with_weights(priced, ties)


def _homes(network: Network) -> sparse.csr_array:
    """(n, m) how many members of each cell are on each switch today."""
    homes = network.homes
    cell = np.arange(network.n).repeat(np.diff(homes.start))
    exists = homes.item >= 0
    entries = (cell[exists], homes.item[exists])
    return sparse.csr_array((np.ones(exists.sum()), entries), shape=(network.n, network.m))


def _contacts(instance: Instance, owner: Ints) -> sparse.csr_array:
    try:
        return touching(instance, owner)
    except InputError:  # thousands of cells share one position, which then tells us nothing
        count = int(owner.max()) + 1
        return sparse.csr_array((count, count), dtype=bool)
