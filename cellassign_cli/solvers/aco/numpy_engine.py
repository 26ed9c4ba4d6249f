"""The walk as the paper states it, with all the ants in lock-step. Each row is one ant.

The arrays are small, so the time goes on calls. Hence what holds for a whole walk is worked out
before it, indices are flat, and what is rare is handled only when it happens.
"""

import math

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.solvers.aco.numpy_draws import Chance, chances, local_update, running_sums
from cellassign_cli.solvers.aco.trails import Rule, Trails, Walks
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control

MOST_PADDED = 4_000_000  # entries in a table of every cell's neighbours
STEPS_PER_CHECK = 8
NEARLY_ALL = np.array(1 - 2.0**-52)


def walk(
    model: Model,
    trails: Trails,
    rule: Rule,
    walks: Walks,
    control: Control,
    rng: np.random.Generator,
) -> int:
    """Fill in `walks`. Return how many ants finished: all, or none if the run must stop."""
    n, ants = model.n, len(walks.order)
    luck = chances(rng, n if rule.ordered else 2 * n - 1, ants, rule.q0)
    switches = _SwitchChoice(model, trails.to_switch, rule, walks)
    cells = _CellChoice(trails.to_cell, rule, ants)
    order = walks.order.T.astype(np.intp, order="C")
    for step, cell in enumerate(order):
        if step % STEPS_PER_CHECK == 0 and control.stop_reason():
            return 0
        switch = switches.choose(cell, next(luck))
        if step + 1 < n and not rule.ordered:
            order[step + 1] = cells.choose(cell, switch, next(luck))
    walks.order[:], walks.assignment[:] = order.T, switches.assignment()
    trails.to_cell[:] = cells.pheromone[:, :n].T
    return ants


def switch_weights(pheromone: Floats, g: Floats, feasible: Bools, rule: Rule) -> Floats:
    """τ η^β of Eq. 8."""
    eta = feasible / np.maximum(g, rule.guard)
    if rule.beta == 2:
        return pheromone * (eta * eta)
    top = eta.max(axis=1, keepdims=True)
    eta /= top + (top == 0)  # so that no power overflows
    return pheromone * (eta**rule.beta if rule.beta else feasible)


class _SwitchChoice:
    """The first decision (Eq. 7 and 8), and the partial plans that it builds."""

    def __init__(self, model: Model, pheromone: Floats, rule: Rule, walks: Walks) -> None:
        self.model, self.pheromone, self.rule, self.walks = model, pheromone, rule, walks
        n, m, ants = model.n, model.m, np.arange(len(walks.order))
        self.running_sums, self.decay = running_sums(m), local_update(pheromone, rule)
        self.first_arc, self.cell_row, self.switch_row = np.arange(n) * m, ants * n, ants * m
        # [ant, cell] as a flat index into [ant, switch]; the index past the last is "no switch".
        self.nowhere = ants.size * m
        self.placed = np.full(ants.size * n, self.nowhere)
        self.load, self.capacity = np.zeros((ants.size, m)), np.tile(model.capacity, (ants.size, 1))
        self.volume, self.restricted = model.volume[:, None], not model.allowed.all()
        self.window = np.arange(np.diff(model.start).max())
        self.padded = self._pad(np.arange(n)) if n * self.window.size <= MOST_PADDED else None
        self.window_row = np.repeat(self.cell_row[:, None], self.window.size, axis=1)

    def choose(self, cell: np.ndarray, chance: Chance) -> np.ndarray:
        """Put each ant's cell on a switch."""
        spin, exploiting = chance
        added, cost = self._added_costs(cell), self.walks.cost
        g = added + cost[:, None] if self.rule.cumulative else added
        loaded = self.load + self.volume.take(cell, 0)
        feasible = loaded <= self.capacity  # the paper's `feas`
        if self.restricted:
            feasible &= self.model.allowed.take(cell, 0)
        weights = switch_weights(self.pheromone.take(cell, 0), g, feasible, self.rule)
        running = self.running_sums(weights)
        switch = (running > spin * running[:, -1:]).argmax(1)
        for ant in exploiting:
            switch[ant] = weights[ant].argmax()
        if 0 in running[:, -1].tolist():
            self._overload(cell, switch, running[:, -1] == 0)
        self.decay(self.first_arc[cell] + switch)
        self.placed[self.cell_row + cell] = taken = self.switch_row + switch
        self.load.ravel()[taken] = loaded.ravel()[taken]
        cost += added.ravel()[taken]
        return switch

    def assignment(self) -> np.ndarray:
        """The finished plans."""
        return self.placed.reshape(self.cell_row.size, -1) - self.switch_row[:, None]

    def _added_costs(self, cell: np.ndarray) -> Floats:
        """What each switch adds to g in Eq. 7: cabling, and handoff to cells placed elsewhere."""
        if self.padded:
            neighbour, weight = self.padded[0].take(cell, 0), self.padded[1].take(cell, 0)
        else:
            neighbour, weight = self._pad(cell)
        placed = self.placed[(neighbour + self.window_row).ravel()]
        toward = np.bincount(placed, weight.ravel(), self.nowhere + 1)[:-1].reshape(cell.size, -1)
        return self.model.cabling.take(cell, 0) + (np.add.reduce(toward, 1)[:, None] - toward)

    def _pad(self, cell: np.ndarray) -> tuple[np.ndarray, Floats]:
        """The neighbours of cells and the weights to them, in rows filled up with weight 0."""
        model = self.model
        edge = model.start[cell][:, None] + self.window
        weight = model.weight.take(edge, mode="clip") * (edge < model.start[cell + 1][:, None])
        return model.neighbour.take(edge, mode="clip").astype(np.intp), weight

    def _overload(self, cell: np.ndarray, switch: np.ndarray, stuck: Bools) -> None:
        """An ant that finds no room is marked, and takes the roomiest switch."""
        room = np.where(self.model.allowed[cell], self.capacity - self.load, -np.inf)
        switch[stuck] = room.argmax(axis=1)[stuck]
        self.walks.stuck[stuck] = True


class _CellChoice:
    """The second decision (Eq. 9). A draw finds a block of √n cells, and then a cell in it."""

    def __init__(self, pheromone: Floats, rule: Rule, ants: int) -> None:
        (n, m), rows = pheromone.shape, np.arange(ants)
        self.width = width = math.isqrt(n - 1) + 1  # as many blocks as cells in a block
        self.pheromone = np.zeros((m, width**2))  # [switch, cell], so that Eq. 9 reads whole rows
        self.appeal = np.zeros((ants, width**2))  # zero for the cells that are tabu
        self.pheromone[:, :n], self.appeal[:, :n] = pheromone.T, rule.appeal
        self.running_sums, self.decay = running_sums(width), local_update(self.pheromone, rule)
        self.first_arc, self.first_cell = np.arange(m) * width**2, np.arange(width) * width
        self.cell_row, self.block_row, self.ones = rows * width**2, rows * width, np.ones(width)

    def choose(self, visited: np.ndarray, switch: np.ndarray, chance: Chance) -> np.ndarray:
        """Each ant's next cell."""
        spin, exploiting = chance
        self.appeal.ravel()[self.cell_row + visited] = 0.0
        weights = self.pheromone.take(switch, 0)
        weights *= self.appeal
        blocks = weights.reshape(-1, self.width)
        running = self.running_sums(blocks.dot(self.ones).reshape(-1, self.width))
        beyond = running - spin * running[:, -1:]  # from the spin to the end of each block
        block = (beyond > 0).argmax(1)
        chosen = self.block_row + block
        within = self.running_sums(blocks.take(chosen, 0))
        total = within[:, -1]
        spin = np.maximum(total * NEARLY_ALL - beyond.ravel()[chosen], 0)  # safe from rounding
        cell = self.first_cell[block] + (within > spin[:, None]).argmax(1)
        for ant in exploiting:
            cell[ant] = weights[ant].argmax()
        self.decay(self.first_arc[switch] + cell)
        return cell
