"""Where a few handoffs dwarf the rest, tied cells freeze early and can only move as a clump."""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.kernels.jit import inline, jit
from cellassign_cli.solvers.model import Model, contract

CLUMPS_PER_CELL = (0.03, 0.35)  # of the cells that have handoffs
MOST_CELLS = 60
LARGEST_SHARE = 0.25  # of the largest switch, for one clump


def clump(
    model: Model, start: Ints, across_borders: bool, rng: np.random.Generator
) -> tuple[Model, Ints, Ints]:
    """A model of random clumps, each cell's clump, and a plan for the clumps near `start`.

    The strongest ties are joined first, with enough noise that no two draws are alike.
    """
    cell = np.repeat(np.arange(model.n, dtype=np.int32), np.diff(model.start))
    together = across_borders | (start[cell] == start[model.neighbour])
    ties = np.flatnonzero((cell < model.neighbour) & together)
    ties = ties[np.argsort(-model.weight[ties] * rng.lognormal(size=ties.size))]
    joins = int(np.count_nonzero(np.diff(model.start)) * (1 - rng.uniform(*CLUMPS_PER_CELL)))
    leader = _join(model, cell[ties], model.neighbour[ties], joins)
    leaders, owner = np.unique(leader, return_inverse=True)
    coarse, plan = contract(model, owner.astype(np.int32)), start[leaders]
    plan = np.where(coarse.allowed[np.arange(coarse.n), plan], plan, coarse.allowed.argmax(axis=1))
    return coarse, owner.astype(np.int32), plan.astype(np.int32)


@jit
def _join(model: Model, first: Ints, second: Ints, joins: int) -> Ints:
    """Each cell's leader after up to `joins` joins. Some switch can take each clump."""
    leader = np.arange(model.volume.size, dtype=np.int32)
    volume, cells, allowed = model.volume.copy(), np.ones(leader.size), model.allowed.copy()
    heaviest = LARGEST_SHARE * model.capacity.max()
    for tie in range(first.size):
        a, b = _find(leader, first[tie]), _find(leader, second[tie])
        joined = volume[a] + volume[b]
        if not joins or a == b or joined > heaviest or cells[a] + cells[b] > MOST_CELLS:
            continue
        open_to = allowed[a] & allowed[b] & (joined * (1 + 1e-9) <= model.capacity)
        if open_to.any():
            leader[b], volume[a], cells[a] = a, joined, cells[a] + cells[b]
            for switch in range(open_to.size):
                allowed[a, switch] = open_to[switch]
            joins -= 1
    for cell in range(leader.size):
        leader[cell] = _find(leader, cell)
    return leader


@inline
def _find(leader: Ints, cell: int) -> int:
    while leader[cell] != cell:
        cell = leader[cell]
    return cell
