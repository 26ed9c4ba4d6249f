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
    block: np.ndarray  # (n,) the block that a cell is in
    slot: np.ndarray  # (n,) where a cell is in its block
    sums: Floats  # (blocks, m) of the weights from a switch to the block's unvisited cells
    peak: Floats  # (blocks, m) no weight in the block is above this
    total: Floats  # (m,) of those sums
    trusted: Floats  # (m,) the least total that rounding has not spoilt


def unvisited_for(appeal: Floats, m: int) -> Unvisited:
    """Room for the cells and m switches; `refill` makes it ready."""
    n = appeal.size
    width = math.isqrt(n)
    blocks = math.ceil(n / width)
    return Unvisited(
        ranked=np.argsort(-appeal, kind="stable").astype(np.uint32),
        cells=np.zeros((blocks, width), np.uint32),
        filled=np.zeros(blocks, np.uint32),
        block=np.zeros(n, np.uint32),
        slot=np.zeros(n, np.uint32),
        sums=np.zeros((blocks, m)),
        peak=np.zeros((blocks, m)),
        total=np.zeros(m),
        trusted=np.zeros(m),
    )


@kernel
def refill(unvisited: Unvisited, pheromone: Floats, appeal: Floats) -> None:
    """Make every cell unvisited. An arc weighs its `pheromone` times the cell's `appeal`."""
    blocks, width = unvisited.cells.shape
    for block in range(blocks):
        unvisited.filled[block] = min(width, appeal.size - block * width)
        for switch in range(unvisited.total.size):
            unvisited.sums[block, switch] = 0.0
            unvisited.peak[block, switch] = 0.0
        for slot in range(unvisited.filled[block]):
            cell = unvisited.ranked[block * width + slot]
            unvisited.cells[block, slot] = cell
            unvisited.block[cell] = block
            unvisited.slot[cell] = slot
            cell_appeal = appeal[cell]
            for switch in range(unvisited.total.size):
                weight = pheromone[cell, switch] * cell_appeal
                unvisited.sums[block, switch] += weight
                unvisited.peak[block, switch] = max(unvisited.peak[block, switch], weight)
    for switch in range(unvisited.total.size):
        _total_up(unvisited, switch)


@inline
def visit(unvisited: Unvisited, pheromone: Floats, appeal: Floats, cell: int) -> None:
    """Take a cell out of its block, and its weights out of the sums."""
    block = unvisited.block[cell]
    cell_appeal = appeal[cell]
    unvisited.filled[block] -= 1
    last = unvisited.cells[block, unvisited.filled[block]]
    slot = unvisited.slot[cell]
    unvisited.cells[block, slot] = last
    unvisited.slot[last] = slot
    for switch in range(unvisited.total.size):
        weight = pheromone[cell, switch] * cell_appeal
        unvisited.sums[block, switch] -= weight
        unvisited.total[switch] -= weight


@inline
def heaviest(unvisited: Unvisited, pheromone: Floats, appeal: Floats, switch: int) -> int:
    """Exploitation in Eq. 9: the cell on the heaviest arc from `switch`, the lowest in a tie.

    Lowers `peak` for the blocks that it looks through.
    """
    chosen = 0
    most = 0.0
    for block in range(unvisited.filled.size):
        if unvisited.peak[block, switch] < most:
            continue
        peak = 0.0
        for slot in range(unvisited.filled[block]):
            cell = unvisited.cells[block, slot]
            weight = pheromone[cell, switch] * appeal[cell]
            peak = max(peak, weight)
            if weight >= most and (weight > most or cell < chosen):
                chosen = cell
                most = weight
        unvisited.peak[block, switch] = peak
    return chosen


@inline
def draw(
    unvisited: Unvisited, pheromone: Floats, appeal: Floats, switch: int, state: RandomState
) -> int:
    """Biased exploration in Eq. 9: a cell, with a chance in proportion to its arc from `switch`.

    First adds that switch's sums up afresh, if rounding may have spoilt them.
    """
    if unvisited.total[switch] < unvisited.trusted[switch]:
        _add_up(unvisited, pheromone, appeal, switch)
    while True:
        spin = uniform(state) * unvisited.total[switch]
        for block in range(unvisited.filled.size):
            if spin < unvisited.sums[block, switch]:
                for slot in range(unvisited.filled[block]):
                    cell = unvisited.cells[block, slot]
                    spin -= pheromone[cell, switch] * appeal[cell]
                    if spin < 0:
                        return cell
                break
            spin -= unvisited.sums[block, switch]
        # Rounding carried the spin past the last cell: spin again.


@kernel
def _add_up(unvisited: Unvisited, pheromone: Floats, appeal: Floats, switch: int) -> None:
    """Overwrite a switch's sums and total with those of the weights."""
    for block in range(unvisited.filled.size):
        unvisited.sums[block, switch] = 0.0
        for slot in range(unvisited.filled[block]):
            cell = unvisited.cells[block, slot]
            unvisited.sums[block, switch] += pheromone[cell, switch] * appeal[cell]
    _total_up(unvisited, switch)


@inline
def _total_up(unvisited: Unvisited, switch: int) -> None:
    """Overwrite a switch's `total` and `trusted` from its sums."""
    total = 0.0
    for block in range(unvisited.filled.size):
        total += unvisited.sums[block, switch]
    unvisited.total[switch] = total
    unvisited.trusted[switch] = CANCELLATION * total
