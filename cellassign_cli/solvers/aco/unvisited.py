"""The cells that an ant has yet to visit, arranged so that drawing from Eq. 9 takes √n steps.

The cells are split into blocks. Each block keeps, for every switch, the sum of its unvisited
cells' weights, so a draw picks a block and then a cell in it. A visit subtracts one row of weights
from one row of sums. The weights hold still meanwhile: an ant changes the pheromone only on arcs
to cells that it has visited.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.random import RandomState, uniform

CANCELLATION = 1e-6  # sums are added up afresh once subtraction has left this share of them


class Unvisited(NamedTuple):
    """The complement of the paper's `tabu`. Cell j belongs to block `j >> shift`."""

    shift: int
    cells: Ints  # (blocks, 2 ** shift) a block's unvisited cells come first
    count: Ints  # (blocks,)
    slot: Ints  # (n,) where a cell is in its block
    sums: Floats  # (blocks, m)
    total: Floats  # (m,)
    trusted: Floats  # (m,) the least total that rounding has not spoilt


def unvisited_for(n: int, m: int) -> Unvisited:
    """Room for n cells and m switches; `refill` makes it ready."""
    shift = (n.bit_length() + 1) // 2
    blocks = ((n - 1) >> shift) + 1
    cells, count, slot = (np.zeros(shape, np.int32) for shape in ((blocks, 1 << shift), blocks, n))
    return Unvisited(shift, cells, count, slot, np.zeros((blocks, m)), np.zeros(m), np.zeros(m))


@kernel
def refill(left: Unvisited, pheromone: Floats, appeal: Floats) -> None:
    """Make every cell unvisited."""
    for switch in range(left.total.size):
        left.total[switch] = 0.0
    for block in range(left.count.size):
        first = block << left.shift
        left.count[block] = min(1 << left.shift, appeal.size - first)
        for switch in range(left.total.size):
            left.sums[block, switch] = 0.0
        for slot in range(left.count[block]):
            cell = first + slot
            left.cells[block, slot], left.slot[cell], share = cell, slot, appeal[cell]
            for switch in range(left.total.size):
                left.sums[block, switch] += pheromone[cell, switch] * share
        for switch in range(left.total.size):
            left.total[switch] += left.sums[block, switch]
    for switch in range(left.total.size):
        left.trusted[switch] = CANCELLATION * left.total[switch]


@inline
def visit(left: Unvisited, pheromone: Floats, appeal: Floats, cell: int) -> None:
    """Take a cell out."""
    block, share = cell >> left.shift, appeal[cell]
    left.count[block] -= 1
    last = left.cells[block, left.count[block]]
    left.cells[block, left.slot[cell]], left.slot[last] = last, left.slot[cell]
    for switch in range(left.total.size):
        weight = pheromone[cell, switch] * share
        left.sums[block, switch] -= weight
        left.total[switch] -= weight


@inline
def heaviest(left: Unvisited, pheromone: Floats, appeal: Floats, switch: int) -> int:
    """Exploitation in Eq. 9. The lowest index wins a tie."""
    chosen, most = 0, 0.0
    for block in range(left.count.size):
        for slot in range(left.count[block]):
            cell = left.cells[block, slot]
            weight = pheromone[cell, switch] * appeal[cell]
            if weight >= most and (weight > most or cell < chosen):
                chosen, most = cell, weight
    return chosen


@inline
def draw(
    left: Unvisited, pheromone: Floats, appeal: Floats, switch: int, state: RandomState
) -> int:
    """Biased exploration in Eq. 9."""
    if left.total[switch] < left.trusted[switch]:
        _add_up(left, pheromone, appeal, switch)
    while True:
        spin, block = uniform(state) * left.total[switch], 0
        while block < left.count.size - 1 and spin >= left.sums[block, switch]:
            spin -= left.sums[block, switch]
            block += 1
        for slot in range(left.count[block]):
            cell = left.cells[block, slot]
            spin -= pheromone[cell, switch] * appeal[cell]
            if spin < 0:
                return cell
        # Rounding carried the spin past the block's last cell: spin again.


@kernel
def _add_up(left: Unvisited, pheromone: Floats, appeal: Floats, switch: int) -> None:
    left.total[switch] = 0.0
    for block in range(left.count.size):
        left.sums[block, switch] = 0.0
        for slot in range(left.count[block]):
            cell = left.cells[block, slot]
            left.sums[block, switch] += pheromone[cell, switch] * appeal[cell]
        left.total[switch] += left.sums[block, switch]
    left.trusted[switch] = CANCELLATION * left.total[switch]
