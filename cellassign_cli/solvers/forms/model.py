"""The dense form of the problem: plain arrays, with groups, pins and move prices folded in."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints

UNLIMITED = -1


class Model(NamedTuple):
    """The problem as an algorithm gets it: n cells and m switches, in arrays that it only reads.

    A "cell" here is a cell of the instance or a whole group. A compiled kernel can take the model
    as one argument.

    Attributes:
        volume: Of each cell, (n,).
        capacity: Of each switch, (m,). It has room for rounding, so test
            `load + volume <= capacity` as it is.
        cabling: The cost of each cell on each switch, (n, m). It is finite, and includes the price
            of a move.
        allowed: Whether a cell may go on a switch, (n, m). Every row has a true entry.
        start: Where each cell's neighbours begin, (n + 1,).
        neighbour: Those of cell i are `neighbour[start[i]:start[i + 1]]`. Each pair is listed from
            both ends.
        weight: For each entry of `neighbour`, the cost of splitting the pair: h_ij + h_ji.
        moves: How many real cells each choice moves off today's switch, (n, m). It is (0, 0) if no
            cell has a switch today.
        max_moves: The limit on their sum, or -1 (`UNLIMITED`).
        loads: The d limited loads besides volume, (n, d). There may be none.
        limits: Their limits, (m, d), with room for rounding. An infinite limit is none.
        floors: The floors on volume and then on `loads`, (m, 1 + d). With none it is (0, 0).
    """

    volume: Floats
    capacity: Floats
    cabling: Floats
    allowed: Bools
    start: Ints
    neighbour: Ints
    weight: Floats
    moves: Ints
    max_moves: int
    loads: Floats = np.zeros((0, 0))
    limits: Floats = np.zeros((0, 0))
    floors: Floats = np.zeros((0, 0))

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
