"""The walk as the paper states it, with all the ants in lock-step. Each row is one ant.

The arrays are small, so the time goes on calls. Hence what holds for a whole walk is worked out
before it, indices are flat, and what is rare is handled only when it happens.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.aco.trails import Rule, Trails, Walks
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control

MOST_PADDED = 4_000_000  # entries in a table of every cell's neighbours, which saves time
STEPS_PER_CHECK = 8  # of the clock
JUST_BELOW_ONE = np.array(1 - 2.0**-52)
DRAWN_AT_ONCE = 1_000  # decisions; more take fewer calls, and more memory
MOST_MULTIPLIED = 64  # columns; up to here a product with a triangle of ones beats `cumsum`

# The random numbers of one decision: a column with each ant's spin of the roulette wheel, in
# [0, 1), and the ants that exploit, which are those with q < q0. It is unpacked where it is used.
Chance = tuple[Floats, list[int]]


def walk(
    model: Model,
    trails: Trails,
    rule: Rule,
    walks: Walks,
    control: Control,
    rng: np.random.Generator,
) -> int:
    """Fill in `walks`. Return how many ants finished: all, or none if the run must stop."""
    ants, n = walks.order.shape
    decisions = n if rule.ordered else 2 * n - 1
    draws = chances(rng, decisions, ants, rule.q0)
    switches = _SwitchChoice(model, trails.to_switch, rule, walks)
    cells = _CellChoice(trails.to_cell, rule, ants)
    order = walks.order.T.astype(np.intp, order="C")  # [step, ant]
    for step, cell in enumerate(order):
        if step % STEPS_PER_CHECK == 0 and control.stop_reason():
            return 0
        switch = switches.choose(cell, next(draws))
        if step + 1 < n and not rule.ordered:
            order[step + 1] = cells.choose(cell, switch, next(draws))
    walks.order[:] = order.T
    walks.assignment[:] = switches.assignment()
    trails.to_cell[:] = cells.pheromone[:, :n].T
    return ants


def switch_weights(pheromone: Floats, g: Floats, feasible: Bools, rule: Rule) -> Floats:
    """τ η^β of Eq. 8, where η is 1 / g if `feasible`, and otherwise 0."""
    eta = feasible / np.maximum(g, rule.least_cost)  # one call, where `np.where` would take two
    if rule.beta == 2:
        return pheromone * (eta * eta)
    if rule.beta == 0:
        return np.where(feasible, pheromone, 0.0)
    largest = eta.max(axis=1, keepdims=True)
    largest[largest == 0] = 1.0
    eta /= largest  # so that no power overflows
    return pheromone * eta**rule.beta


class _Neighbours(NamedTuple):
    """A row for each of some cells, filled up with weight 0 to the largest number of neighbours."""

    cell: np.ndarray
    weight: Floats


class _SwitchChoice:
    """The first decision (Eq. 7 and 8), and the partial plans that it builds."""

    def __init__(self, model: Model, pheromone: Floats, rule: Rule, walks: Walks) -> None:
        n, m = model.cabling.shape
        ants = len(walks.order)
        self.model = model
        self.pheromone = pheromone
        self.rule = rule
        self.walks = walks
        self.running_sums = running_sums(m)
        self.local_update = local_update(pheromone, rule)
        # Where each row starts in a flattened [cell, switch], [ant, cell] and [ant, switch] array.
        self.first_arc = np.arange(n) * m
        self.cell_row = np.arange(ants) * n
        self.switch_row = np.arange(ants) * m
        # `placed` maps a flat [ant, cell] to a flat [ant, switch], or to `nowhere`.
        self.nowhere = ants * m
        self.placed = np.full(ants * n, self.nowhere)
        self.load = np.zeros((ants, m))
        self.capacity = np.tile(model.capacity, (ants, 1))
        self.volume = model.volume[:, None]
        self.is_restricted = not model.allowed.all()
        most_neighbours = np.diff(model.start).max()
        self.neighbour_slots = np.arange(most_neighbours)
        self.cell_row_of_slots = np.repeat(self.cell_row[:, None], most_neighbours, axis=1)
        has_room_for_all = n * most_neighbours <= MOST_PADDED
        self.all_neighbours = self._neighbours_of(np.arange(n)) if has_room_for_all else None

    def choose(self, cell: np.ndarray, chance: Chance) -> np.ndarray:
        """Put each ant's cell on a switch, and return the switches."""
        spin, exploiting = chance
        cost = self.walks.cost
        added_cost = self._added_costs(cell)
        g = added_cost + cost[:, None] if self.rule.cumulative else added_cost
        load_with_cell = self.load + self.volume.take(cell, 0)
        feasible = load_with_cell <= self.capacity  # the paper's `feas`
        if self.is_restricted:
            feasible &= self.model.allowed.take(cell, 0)
        weights = switch_weights(self.pheromone.take(cell, 0), g, feasible, self.rule)
        running = self.running_sums(weights)
        switch = (running > spin * running[:, -1:]).argmax(1)
        for ant in exploiting:
            switch[ant] = weights[ant].argmax()
        if 0 in running[:, -1].tolist():
            self._overload(cell, switch, stuck=running[:, -1] == 0)
        self.local_update(self.first_arc[cell] + switch)
        taken = self.switch_row + switch
        self.placed[self.cell_row + cell] = taken
        self.load.ravel()[taken] = load_with_cell.ravel()[taken]
        cost += added_cost.ravel()[taken]
        return switch

    def assignment(self) -> np.ndarray:
        """The finished plans."""
        return self.placed.reshape(self.cell_row.size, -1) - self.switch_row[:, None]

    def _added_costs(self, cell: np.ndarray) -> Floats:
        """What each switch adds to g in Eq. 7: cabling, and handoff to cells placed elsewhere."""
        if self.all_neighbours:
            neighbour = self.all_neighbours.cell.take(cell, 0)
            weight = self.all_neighbours.weight.take(cell, 0)
        else:
            neighbour, weight = self._neighbours_of(cell)
        places = self.placed[(neighbour + self.cell_row_of_slots).ravel()]
        weight_to_place = np.bincount(places, weight.ravel(), self.nowhere + 1)
        weight_to_switch = weight_to_place[:-1].reshape(cell.size, -1)
        weight_to_placed = np.add.reduce(weight_to_switch, 1)[:, None]
        return self.model.cabling.take(cell, 0) + (weight_to_placed - weight_to_switch)

    def _neighbours_of(self, cell: np.ndarray) -> _Neighbours:
        model = self.model
        edge = model.start[cell][:, None] + self.neighbour_slots
        is_own_edge = edge < model.start[cell + 1][:, None]
        return _Neighbours(
            cell=model.neighbour.take(edge, mode="clip").astype(np.intp),
            weight=np.where(is_own_edge, model.weight.take(edge, mode="clip"), 0.0),
        )

    def _overload(self, cell: np.ndarray, switch: np.ndarray, stuck: Bools) -> None:
        """An ant that finds no room is marked, and takes the roomiest switch."""
        room = np.where(self.model.allowed[cell], self.capacity - self.load, -np.inf)
        switch[stuck] = room.argmax(axis=1)[stuck]
        self.walks.stuck[stuck] = True


class _CellChoice:
    """The second decision (Eq. 9). A draw finds a block of √n cells, and then a cell in it."""

    def __init__(self, pheromone: Floats, rule: Rule, ants: int) -> None:
        n, m = pheromone.shape
        self.width = math.isqrt(n - 1) + 1  # there are as many blocks as cells in a block
        padded_n = self.width**2
        self.pheromone = np.zeros((m, padded_n))  # [switch, cell], so that Eq. 9 reads whole rows
        self.pheromone[:, :n] = pheromone.T
        self.appeal = np.zeros((ants, padded_n))  # zero for the cells that are tabu
        self.appeal[:, :n] = rule.appeal
        self.running_sums = running_sums(self.width)
        self.local_update = local_update(self.pheromone, rule)
        # Where each row starts in a flattened [switch, cell], [block, cell in it], [ant, cell]
        # and [ant, block] array.
        self.first_arc = np.arange(m) * padded_n
        self.first_cell = np.arange(self.width) * self.width
        self.cell_row = np.arange(ants) * padded_n
        self.block_row = np.arange(ants) * self.width
        self.ones = np.ones(self.width)  # a product with it is the quickest way to sum rows

    def choose(self, visited: np.ndarray, switch: np.ndarray, chance: Chance) -> np.ndarray:
        """Each ant's next cell."""
        spin, exploiting = chance
        self.appeal.ravel()[self.cell_row + visited] = 0.0
        weights = self.pheromone.take(switch, 0)
        weights *= self.appeal
        blocks = weights.reshape(-1, self.width)
        block_sums = blocks.dot(self.ones).reshape(-1, self.width)
        running = self.running_sums(block_sums)
        spin_to_block_end = running - spin * running[:, -1:]
        block = (spin_to_block_end > 0).argmax(1)
        chosen = self.block_row + block
        running_in_block = self.running_sums(blocks.take(chosen, 0))
        # Rounding must carry the spin neither before the block's first cell nor past its last.
        block_end = running_in_block[:, -1] * JUST_BELOW_ONE
        spin_in_block = np.maximum(block_end - spin_to_block_end.ravel()[chosen], 0)
        cell = self.first_cell[block] + (running_in_block > spin_in_block[:, None]).argmax(1)
        for ant in exploiting:
            cell[ant] = weights[ant].argmax()
        self.local_update(self.first_arc[switch] + cell)
        return cell


def chances(rng: np.random.Generator, decisions: int, ants: int, q0: float) -> Iterator[Chance]:
    """The random numbers of each decision in turn, drawn in bulk."""
    for done in range(0, decisions, DRAWN_AT_ONCE):
        count = min(DRAWN_AT_ONCE, decisions - done)
        spins, q = rng.random((count, 2, ants)).swapaxes(0, 1)
        decision, ant = np.nonzero(q < q0)
        starts = decision.searchsorted(np.arange(count + 1)).tolist()
        all_exploiting = ant.tolist()
        exploiting = [all_exploiting[first:end] for first, end in itertools.pairwise(starts)]
        yield from zip(spins[:, :, None], exploiting, strict=True)


def running_sums(columns: int) -> Callable[[Floats], Floats]:
    """The quickest way to the cumulative sums of rows of this length."""
    if columns > MOST_MULTIPLIED:
        return functools.partial(np.add.accumulate, axis=1)
    triangle = np.triu(np.ones((columns, columns)))
    return lambda rows: rows.dot(triangle)


def local_update(pheromone: Floats, rule: Rule) -> Callable[[np.ndarray], None]:
    """Eq. 11 on the arcs at some flat indices, once for each ant that takes an arc."""
    flat = pheromone.reshape(-1)
    kept = 1 - rule.phi
    kept_once = np.array(kept)  # NumPy would convert a plain number in every call
    added_once = np.array((1 - kept) * rule.local_target)

    def update(arcs: np.ndarray) -> None:
        if len(set(arcs.tolist())) == arcs.size:
            flat[arcs] = kept_once * flat[arcs] + added_once
        else:
            ants_on_arc = np.add.reduce(arcs[:, None] == arcs)
            share = kept**ants_on_arc
            flat[arcs] = share * flat[arcs] + (1 - share) * rule.local_target

    return update if rule.phi else lambda arcs: None
