"""The colour and shape of each switch, which all maps of one plan share."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.reporting.places import Places
from cellassign_cli.reporting.style import MARKERS, PALETTE


class Look(NamedTuple):
    """A colour as #RRGGBB, and a marker of matplotlib."""

    colour: str
    marker: str


NO_SWITCH = Look("#B3B3B3", "o")
ISLAND = "#D11A2A"


def switch_looks(places: Places, switch: Ints) -> list[Look]:
    """A colour for each switch that differs from its neighbours', and a shape to tell the rest."""
    m, drawn = len(places.switches), places.usual & (switch >= 0)
    contact = sparse.csr_array((m, m))
    if drawn.any():
        points, first = np.unique(places.cells[drawn], axis=0, return_index=True)
        owner = switch[drawn][first]
        _, near = KDTree(points).query(points, k=list(range(1, min(16, len(points)) + 1)))
        pairs = (owner.repeat(near.shape[1]), owner[near.ravel()])
        contact = sparse.csr_array((np.ones(near.size), pairs), shape=(m, m))
        contact += contact.T
    wears = np.zeros((m, len(PALETTE)))
    looks = []
    for k in range(m):
        uses = wears.sum(axis=0)
        colour = np.lexsort((uses, (contact[[k]] @ wears)[0]))[0]
        wears[k, colour] = 1
        looks.append(Look(PALETTE[colour], MARKERS[int(uses[colour]) % len(MARKERS)]))
    return looks
