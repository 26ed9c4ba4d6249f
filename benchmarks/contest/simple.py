"""The simplest rivals that a user could write, and instances on which they are hard to beat."""

import itertools
import time

import numpy as np

from cellassign_cli import Instance, evaluate
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.forms.graph import edges_of, neighbour_at
from cellassign_cli.solvers.forms.level import Level, cut_out
from cellassign_cli.solvers.forms.reduction import reduce_sparsely
from cellassign_cli.solvers.hybrid.refinement.connectivity import (
    may_leave,
    new_search_space,
    touches,
)
from cellassign_cli.solvers.kernels.jit import jit

from contest.networks import on_switches, plain

HEATS = (0.1, 0.3, 1.0, 3.0)  # the annealer's start temperatures, over the mean cut handoff
STEPS = 3_000_000
LAST_HEAT_SHARE = 0.003


def ragged_grid(seed: int, side: int = 64, block: int = 4) -> Instance:
    """A grid of square areas, in which one cell in twenty is on the area next door."""
    rng = np.random.default_rng(seed)
    index = np.arange(side * side).reshape(side, side)
    source = np.r_[index[:, :-1].ravel(), index[:-1].ravel()]
    target = np.r_[index[:, 1:].ravel(), index[1:].ravel()]
    stray = rng.random(side * side) < 0.05

    def displaced(coordinate: np.ndarray) -> np.ndarray:
        shift = np.where(stray, rng.choice([-block, 0, block], coordinate.size), 0)
        return np.clip(coordinate + shift, 0, side - 1)

    row = displaced(index.ravel() // side)
    column = displaced(index.ravel() % side)
    area = row // block * (side // block) + column // block
    capacity = np.ceil(1.1 * np.bincount(area))
    edges = (source, target, np.full(source.size, 10))
    return plain("grid", np.ones(area.size), capacity, edges, current=on_switches(area))


def greedy(instance: Instance, moves: int) -> float:
    """The cost after making the best single move that fits, so many times."""
    plan = instance.current_index.copy()
    cells = np.arange(instance.n)
    weights = instance.handoffs + instance.handoffs.T
    for _ in range(moves):
        pull = weights @ np.eye(instance.m)[plan]
        room = instance.capacity - np.bincount(plan, instance.volume, instance.m)
        gain = np.where(instance.volume[:, None] <= room, pull - pull[cells, plan, None], 0.0)
        cell, switch = np.unravel_index(gain.argmax(), gain.shape)
        plan[cell] = switch if gain[cell, switch] > 0 else plan[cell]
    return evaluate(instance, plan).cost.total


def exact_packing(seed: int) -> Instance:
    """11 cells that fill 3 switches exactly."""
    rng = np.random.default_rng(seed)
    volume = rng.integers(1, 100, 11)
    capacity = np.bincount(rng.permutation(11) % 3, volume)
    source, target = np.nonzero(np.triu(rng.random((11, 11)) < 0.4, 1))
    edges = (source, target, rng.integers(1, 10, source.size))
    return plain("tight", volume, capacity, edges, cabling=rng.integers(0, 10, (11, 3)))


def enumerated(instance: Instance) -> float:
    """The least cost of all plans."""
    plans = np.array(list(itertools.product(range(instance.m), repeat=instance.n)))
    fits = [(plans == k) @ instance.volume <= instance.capacity[k] for k in range(instance.m)]
    return min(evaluate(instance, plan).cost.total for plan in plans[np.all(fits, axis=0)])


def contiguous_annealer(instance: Instance, max_moves: int, seconds: float) -> float:
    """The best of many runs from today's plan, by single moves that keep to every rule."""
    network, owner = reduce_sparsely(instance, Rules(contiguous=True))
    today = np.zeros(network.n, dtype=np.int32)
    today[owner] = instance.current_index
    cells = np.arange(network.n, dtype=np.int32)
    switches = np.arange(network.m, dtype=np.int32)
    level = cut_out(network, cells, switches, max_moves, np.full_like(cells, -1))
    graph = level.graph
    cut = graph.weight[today.repeat(np.diff(graph.start)) != today[graph.neighbour]]
    room = instance.capacity - np.bincount(today, network.use[:, 0], network.m)
    _anneal(level, room, today, 1.0, 1, 0)  # compiles
    best = np.inf
    deadline = time.perf_counter() + seconds
    for run, heat in enumerate(itertools.cycle(HEATS)):
        if time.perf_counter() >= deadline:
            break
        plan = _anneal(level, room, today, heat * cut[cut > 0].mean(), STEPS, run)
        score = evaluate(instance, plan[owner], contiguous=True)
        if score.feasible:
            best = min(best, score.cost.total)
    return best


@jit
def _anneal(
    level: Level, room: np.ndarray, today: np.ndarray, heat: float, steps: int, seed: int
) -> np.ndarray:
    np.random.seed(seed)
    graph = level.graph
    volume = level.use[:, 0]
    plan = today.copy()
    best = today.copy()
    room = room.copy()
    spare_moves = level.max_moves
    cost = 0.0
    least = 0.0
    space = new_search_space(plan.size)
    for step in range(steps):
        cell = np.int64(graph.neighbour[np.random.randint(graph.neighbour.size)])
        source = plan[cell]
        target = plan[graph.neighbour[np.random.randint(graph.start[cell], graph.start[cell + 1])]]
        spent = level.moves[cell, target] - level.moves[cell, source]
        if source == target or spent > spare_moves or volume[cell] > room[target]:
            continue
        change = 0.0
        for edge in edges_of(graph, cell):
            beside = plan[neighbour_at(graph, edge)]
            if beside == source:
                change += graph.weight[edge]
            elif beside == target:
                change -= graph.weight[edge]
        temperature = heat * LAST_HEAT_SHARE ** (step / steps)
        if change >= -temperature * np.log(np.random.random()):
            continue
        if touches(graph, plan, cell, target) and may_leave(
            graph, plan, cell, level.moves, level.homed, space
        ):
            plan[cell] = target
            spare_moves -= spent
            cost += change
            room[source] += volume[cell]
            room[target] -= volume[cell]
            if cost < least:
                best = plan.copy()
                least = cost
    return best
