"""Crossover: carry a few regions of one plan over into another.

A region is the set of cells on one switch. Two plans seldom give alike regions the same switch, so
the regions are matched by their overlap first.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.level import Level

UNMATCHED = -1


class Donation(NamedTuple):
    """What a second plan offers to a window. Its switches are numbered as in the whole network."""

    plan: Ints  # the donor's switch for each cell of the window
    switches: Ints  # the donor's switches whose regions are to be carried over


def transplant(level: Level, own: Ints, donation: Donation) -> Ints:
    """The window's plan `own`, with the donated regions in it, whether or not they fit.

    Regions and switches are matched one to one, for the greatest overlap in all. The cells that
    the receiving switches held before follow the donor's plan too.
    """
    m = level.m
    donor_switches, region = np.unique(donation.plan, return_inverse=True)
    overlap = np.bincount(region * m + own, minlength=donor_switches.size * m).reshape(-1, m)
    matched_regions, matched_switches = linear_sum_assignment(overlap, maximize=True)
    switch_of_region = np.full(donor_switches.size, UNMATCHED, dtype=np.int32)
    switch_of_region[matched_regions] = matched_switches

    is_donated = (donor_switches[:, None] == donation.switches).any(axis=1)
    receives = np.zeros(m, dtype=bool)
    receives[matched_switches] = is_donated[matched_regions]

    proposed = switch_of_region[region]
    is_possible = (proposed != UNMATCHED) & (level.cabling[np.arange(level.n), proposed] < np.inf)
    is_affected = receives[proposed] | receives[own]
    return np.where(is_possible & is_affected, proposed, own)
