"""Putting batches of moves in an order that can be carried out.

After each step, no switch is further over a limit or under a floor than it is today. Batches that
cannot go one after the other, such as an exchange between two full switches, make one step.
"""

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE


def steps(review: Review, cells: Ints, batch: Ints) -> Ints:
    """The step, from 0, of each batch. Of the batches that fit, the lowest number goes first.

    `batch` has the number of each of the moved `cells`, from 0 without gaps.
    """
    if not cells.size:
        return np.empty(0, dtype=np.int32)
    schedule = _Schedule(*_demands(review, cells, batch))
    step = np.empty(schedule.waiting.size, dtype=np.int32)
    number = 0
    while schedule.waiting.any():
        step[schedule.take_step()] = number
        number += 1
    return step


def _demands(review: Review, cells: Ints, batch: Ints) -> tuple[sparse.csr_array, Floats]:
    """What each batch takes of the room under each bound, and that room today.

    A bound is one limit or one floor of one switch. A negative demand makes room. Where the moves
    together break a bound, as those of a plan given to `check` may, it yields by as much.
    """
    source = review.instance.current_index[cells]
    target = review.switch[cells]
    leaves = source >= 0  # a retired switch has no bounds
    shape = (int(batch.max()) + 1, review.instance.m)
    demands = []
    rooms = []
    for load in review.loads:
        amount = load.of_cell[cells]
        gained = sparse.csr_array((amount, (batch, target)), shape=shape)
        lost = sparse.csr_array((amount[leaves], (batch[leaves], source[leaves])), shape=shape)
        change = gained - lost
        at_end = load.before + change.sum(axis=0)
        most = np.max([load.limit, load.before, at_end], axis=0) * (1 + CAPACITY_TOLERANCE)
        least = np.min([load.floor, load.before, at_end], axis=0) * (1 - CAPACITY_TOLERANCE)
        demands += [change, -change]
        rooms += [most - load.before, np.where(least > 0, load.before - least, np.inf)]
    demand = sparse.hstack(demands, format="csr")
    room = np.concatenate(rooms)
    breakable = np.flatnonzero(demand.maximum(0).sum(axis=0) > room)  # in some order
    return demand[:, breakable], room[breakable]


class _Schedule:
    """The batches that still wait, and the room that is left under each bound."""

    def __init__(self, demand: sparse.csr_array, room: Floats) -> None:
        self.waiting = np.ones(demand.shape[0], dtype=bool)
        self._demand = demand
        self._entries = demand.tocoo()
        self._room = room
        # Loads have different units, so an excess is measured in the largest demand on its bound.
        self._unit = np.zeros(room.size)
        np.maximum.at(self._unit, self._entries.col, np.abs(self._entries.data))

    def take_step(self) -> list[int]:
        """Carry out the first batch that fits, or else a few that fit together."""
        ready = self.waiting.copy()
        too_large = self._entries.data > self._room[self._entries.col]
        ready[self._entries.row[too_large]] = False
        batches = [int(ready.argmax())] if ready.any() else self._pruned(self._grown())
        self._room = self._room - self._total(batches)
        self.waiting[batches] = False
        return batches

    def _grown(self) -> list[int]:
        """The first waiting batch, joined by others until they fit together."""
        chosen = [int(self.waiting.argmax())]
        excess = self._total(chosen) - self._room
        while (excess > 0).any():
            free = self.waiting.copy()
            free[chosen] = False
            partner = self._best_partner(excess, free)
            if partner is None:  # only by rounding, since all that wait do fit together
                break
            chosen.append(partner)
            excess += self._total([partner])
        return chosen

    def _best_partner(self, excess: Floats, free: Bools) -> int | None:
        """Of the free batches that relieve a broken bound, the one that leaves the least excess."""
        batch = self._entries.row
        bound = self._entries.col
        demand = self._entries.data
        relieving = np.unique(batch[free[batch] & (demand < 0) & (excess[bound] > 0)])
        if not relieving.size:
            return None
        growth = np.maximum(excess[bound] + demand, 0) - np.maximum(excess[bound], 0)
        total_growth = np.bincount(batch, growth / self._unit[bound], minlength=free.size)
        return int(relieving[total_growth[relieving].argmin()])

    def _pruned(self, batches: list[int]) -> list[int]:
        """Drop batches, the last first, for as long as the others fit without one."""
        while len(batches) > 1:
            demands = self._demand[batches].toarray()
            without_each = demands.sum(axis=0) - demands
            needless = np.flatnonzero((without_each <= self._room).all(axis=1))
            if not needless.size:
                break
            del batches[needless[-1]]
        return batches

    def _total(self, batches: list[int]) -> Floats:
        total = np.zeros(self._room.size)
        for batch in batches:
            row = slice(self._demand.indptr[batch], self._demand.indptr[batch + 1])
            total[self._demand.indices[row]] += self._demand.data[row]
        return total
