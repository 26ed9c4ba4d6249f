"""The cells that an ant has yet to visit, arranged so that drawing from Eq. 9 takes √n steps.

The cells are split into blocks. Each block keeps, for every switch, the sum of its unvisited
cells' weights, so a draw picks a block and then a cell in it. A visit subtracts one row of weights
from one row of sums. The weights hold still meanwhile: an ant changes the pheromone only on arcs
to cells that it has visited. Blocks run in falling volume, so that both kinds of choice end early.
"""

import math
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.random import RandomState, uniform

CANCELLATION = 1e-6  # sums are added up afresh once subtraction has left this share of them


class Unvisited(NamedTuple):
    """The complement of the paper's `tabu`. Indices are unsigned, which spares a test on each."""

    ranked: np.ndarray  # (n,) the cells in falling appeal
    cells: np.ndarray  # (blocks, width) the first `filled` of a row are unvisited
    filled: np.ndarray  # (blocks,)
    block: np.ndarray  # (n,)
    slot: np.ndarray  # (n,) where a cell is in its block
    sums: Floats  # (blocks, m)
    peak: Floats  # (blocks, m) no weight in the block is above this
    total: Floats  # (m,)
    trusted: Floats  # (m,) the least total that rounding has not spoilt


def unvisited_for(appeal: Floats, m: int) -> Unvisited:
    """Room for the cells and m switches; `refill` makes it ready."""
    n, ranked = appeal.size, np.argsort(-appeal, kind="stable").astype(np.uint32)
    width = math.isqrt(n)
    blocks = math.ceil(n / width)
    cells, filled = np.zeros((blocks, width), np.uint32), np.zeros(blocks, np.uint32)
    block, slot = np.zeros((2, n), np.uint32)
    sums, peak = np.zeros((2, blocks, m))
    return Unvisited(ranked, cells, filled, block, slot, sums, peak, np.zeros(m), np.zeros(m))


@kernel
def refill(left: Unvisited, pheromone: Floats, appeal: Floats) -> None:
    """Make every cell unvisited."""
    blocks, width = left.cells.shape
    for block in range(blocks):
        left.filled[block] = min(width, appeal.size - block * width)
        for switch in range(left.total.size):
            left.sums[block, switch] = left.peak[block, switch] = 0.0
        for slot in range(left.filled[block]):
            cell = left.cells[block, slot] = left.ranked[block * width + slot]
            left.block[cell], left.slot[cell], share = block, slot, appeal[cell]
            for switch in range(left.total.size):
                weight = pheromone[cell, switch] * share
                left.sums[block, switch] += weight
                left.peak[block, switch] = max(left.peak[block, switch], weight)
    for switch in range(left.total.size):
        _total_up(left, switch)


@inline
def visit(left: Unvisited, pheromone: Floats, appeal: Floats, cell: int) -> None:
    """Take a cell out."""
    block, share = left.block[cell], appeal[cell]
    left.filled[block] -= 1
    last = left.cells[block, left.filled[block]]
    left.cells[block, left.slot[cell]], left.slot[last] = last, left.slot[cell]
    for switch in range(left.total.size):
        weight = pheromone[cell, switch] * share
        left.sums[block, switch] -= weight
        left.total[switch] -= weight


@inline
def heaviest(left: Unvisited, pheromone: Floats, appeal: Floats, switch: int) -> int:
    """Exploitation in Eq. 9. The lowest index wins a tie."""
    chosen, most = 0, 0.0
    for block in range(left.filled.size):
        if left.peak[block, switch] < most:
            continue
        peak = 0.0
        for slot in range(left.filled[block]):
            cell = left.cells[block, slot]
            weight = pheromone[cell, switch] * appeal[cell]
            peak = max(peak, weight)
            if weight >= most and (weight > most or cell < chosen):
                chosen, most = cell, weight
        left.peak[block, switch] = peak
    return chosen


@inline
def draw(
    left: Unvisited, pheromone: Floats, appeal: Floats, switch: int, state: RandomState
) -> int:
    """Biased exploration in Eq. 9."""
    if left.total[switch] < left.trusted[switch]:
        _add_up(left, pheromone, appeal, switch)
    while True:
        spin = uniform(state) * left.total[switch]
        for block in range(left.filled.size):
            if spin < left.sums[block, switch]:
                for slot in range(left.filled[block]):
                    cell = left.cells[block, slot]
                    spin -= pheromone[cell, switch] * appeal[cell]
                    if spin < 0:
                        return cell
                break
            spin -= left.sums[block, switch]
        # Rounding carried the spin past the last cell: spin again.


@kernel
def _add_up(left: Unvisited, pheromone: Floats, appeal: Floats, switch: int) -> None:
    for block in range(left.filled.size):
        left.sums[block, switch] = 0.0
        for slot in range(left.filled[block]):
            cell = left.cells[block, slot]
            left.sums[block, switch] += pheromone[cell, switch] * appeal[cell]
    _total_up(left, switch)


@inline
def _total_up(left: Unvisited, switch: int) -> None:
    total = 0.0
    for block in range(left.filled.size):
        total += left.sums[block, switch]
    left.total[switch], left.trusted[switch] = total, CANCELLATION * total
