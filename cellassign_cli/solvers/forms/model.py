"""The dense form of the problem: plain arrays, with groups, pins and move prices folded in."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints

UNLIMITED = -1


class Model(NamedTuple):
    """Arrays only, so that a kernel takes it as one argument. Solvers never write to it.

    A "cell" here is a cell of the instance or a whole group. The neighbours of cell i are
    `neighbour[start[i]:start[i + 1]]`; each pair is listed from both ends, and its `weight`
    is h_ij + h_ji, the cost of splitting it.
    """

    volume: Floats  # (n,)
    capacity: Floats  # (m,) with room for rounding: test `load + volume <= capacity` as is
    cabling: Floats  # (n, m) finite, move prices included
    allowed: Bools  # (n, m) every row has a true entry
    start: Ints  # (n + 1,)
    neighbour: Ints
    weight: Floats
    moves: Ints  # (n, m) real cells moved by each choice; (0, 0) if no cell has a switch today
    max_moves: int  # or UNLIMITED
    loads: Floats = np.zeros((0, 0))  # (n, d) the limited loads besides volume; d may be 0
    limits: Floats = np.zeros((0, 0))  # (m, d) with room for rounding; infinite for none
    floors: Floats = np.zeros((0, 0))  # (m, 1 + d) of volume, then of `loads`; (0, 0) for none

    @property
    def n(self) -> int:
        """The number of cells."""
        return self.volume.size

    @property
    def m(self) -> int:
        """The number of switches."""
        return self.capacity.size

    def graph(self) -> sparse.csr_array:
        """The symmetric matrix of weights."""
        return sparse.csr_array((self.weight, self.neighbour, self.start), shape=(self.n, self.n))

    def open_cabling(self) -> Floats:
        """A new (n, m) array of the cabling, infinite where a cell is not allowed."""
        return np.where(self.allowed, self.cabling, np.inf)

    def least_cabling(self) -> Floats:
        """Each cell's cabling on its cheapest allowed switch."""
        return self.cabling.min(axis=1, where=self.allowed, initial=np.inf)
