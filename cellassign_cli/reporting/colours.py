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
STRAY = "#7A1FA2"
NEAREST_SITES = 16  # areas that come this near each other should differ in colour


def switch_looks(places: Places, switch: Ints) -> list[Look]:
    """A colour for each switch that differs from its neighbours', and a shape to tell the rest."""
    m = len(places.switches)
    nearness = _nearness(places, switch)
    has_colour = np.zeros((m, len(PALETTE)))
    looks = []
    for k in range(m):
        uses = has_colour.sum(axis=0)
        clashes = (nearness[[k]] @ has_colour).ravel()
        colour = np.lexsort((uses, clashes))[0]  # the fewest clashes, and then the fewest uses
        has_colour[k, colour] = 1
        marker = MARKERS[int(uses[colour]) % len(MARKERS)]
        looks.append(Look(colour=PALETTE[colour], marker=marker))
    return looks


def _nearness(places: Places, switch: Ints) -> sparse.csr_array:
    """For each two switches, how often a site of one is among the nearest of the other's."""
    m = len(places.switches)
    drawn = places.usual & (switch >= 0)
    if not drawn.any():
        return sparse.csr_array((m, m))
    points, first_cell = np.unique(places.cells[drawn], axis=0, return_index=True)
    owner = switch[drawn][first_cell]
    count = min(NEAREST_SITES, len(points))
    _, near = KDTree(points).query(points, k=list(range(1, count + 1)))
    pairs = (owner.repeat(count), owner[near.ravel()])
    one_way = sparse.csr_array((np.ones(near.size), pairs), shape=(m, m))
    return one_way + one_way.T
