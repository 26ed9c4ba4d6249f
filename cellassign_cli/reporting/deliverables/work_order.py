"""Putting batches of moves in an order that can be carried out.

After each step, no switch is further over a limit or under a floor than it is today. Batches that
cannot go one after the other, such as an exchange between two full switches, make one step.
"""

import math

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE

# When no batch fits alone, sets that fit are grown from several batches. More and longer trials
# find smaller sets, and take more time.
MOST_STARTS = 20
START_BUDGET = 2_000  # starts × waiting batches, since each trial looks at all of those
LARGEST_TRIAL = 20  # batches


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
        batches = [int(ready.argmax())] if ready.any() else self._smallest_set()
        self._room = self._room - self._total(batches)
        self.waiting[batches] = False
        return batches

    def _smallest_set(self) -> list[int]:
        """The fewest batches found that fit together, when none fits alone."""
        waiting = np.flatnonzero(self.waiting).tolist()
        smallest = waiting  # these fit together, since the whole plan does
        starts = min(MOST_STARTS, math.ceil(START_BUDGET / len(waiting)))
        for start in waiting[:starts]:
            grown = self._grown(start, most=LARGEST_TRIAL)
            if grown:
                smallest = min(smallest, self._pruned(grown), key=len)
            if len(smallest) == 2:
                break
        if len(smallest) > LARGEST_TRIAL:
            smallest = self._pruned(self._grown(waiting[0], most=len(waiting)) or waiting)
        return smallest

    def _grown(self, start: int, most: int) -> list[int] | None:
        """One batch, joined by others until they fit together; None if `most` do not."""
        chosen = [start]
        free = self.waiting.copy()
        free[start] = False
        excess = self._total(chosen) - self._room
        while (excess > 0).any():
            partner = self._best_partner(excess, free)
            if partner is None or len(chosen) == most:
                return None
            chosen.append(partner)
            free[partner] = False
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
        kept = list(batches)
        spare = self._room - self._total(kept)
        dropped_any = True
        while dropped_any:
            dropped_any = False
            for batch in kept[::-1]:
                spare_without = spare + self._total([batch])
                if len(kept) > 1 and (spare_without >= 0).all():
                    kept.remove(batch)
                    spare = spare_without
                    dropped_any = True
        return kept

    def _total(self, batches: list[int]) -> Floats:
        total = np.zeros(self._room.size)
        for batch in batches:
            row = slice(self._demand.indptr[batch], self._demand.indptr[batch + 1])
            total[self._demand.indices[row]] += self._demand.data[row]
        return total
