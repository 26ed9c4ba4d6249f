"""The simplest rivals that a user could write, and instances on which they are hard to beat."""

import itertools
import time

import numpy as np

from cellassign_cli import Instance, evaluate
from cellassign_cli.solvers.forms.contiguity import may_move
from cellassign_cli.solvers.forms.network import Graph, choices
from cellassign_cli.solvers.forms.reduction import reduce_sparsely
from cellassign_cli.solvers.kernels.jit import jit

from contest.networks import on_switches, plain

HEATS = (0.1, 0.3, 1.0, 3.0)  # the annealer's start temperatures, over the mean cut handoff
STEPS = 3_000_000


def ragged_grid(seed: int, side: int = 64, block: int = 4) -> Instance:
    """A grid of square areas, in which one cell in twenty is on the area next door."""
    rng, index = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    source = np.r_[index[:, :-1].ravel(), index[:-1].ravel()]
    target = np.r_[index[:, 1:].ravel(), index[1:].ravel()]
    stray = rng.random(side * side) < 0.05
    row, column = (
        np.clip(x + stray * rng.choice([-block, 0, block], x.size), 0, side - 1)
        for x in np.divmod(index.ravel(), side)
    )
    area = row // block * (side // block) + column // block
    capacity, edges = np.ceil(1.1 * np.bincount(area)), (source, target, np.full(source.size, 10))
    return plain("grid", np.ones(area.size), capacity, edges, current=on_switches(area))


def greedy(instance: Instance, moves: int) -> float:
    """The cost after making the best single move that fits, so many times."""
    plan, cells = instance.current_index.copy(), np.arange(instance.n)
    weights = instance.handoffs + instance.handoffs.T
    for _ in range(moves):
        pull = weights @ np.eye(instance.m)[plan]
        room = instance.capacity - np.bincount(plan, instance.volume, instance.m)
        gain = (pull - pull[cells, plan, None]) * (instance.volume[:, None] <= room)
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
    network, owner = reduce_sparsely(instance, contiguous=True)
    today = np.zeros(network.n, dtype=np.int32)
    today[owner] = instance.current_index
    cells, switches = (np.arange(size, dtype=np.int32) for size in (network.n, network.m))
    moves, graph = choices(network, cells, switches[None])[1], network.graph
    cut = graph.weight[today.repeat(np.diff(graph.start)) != today[graph.neighbour]]
    room = instance.capacity - np.bincount(today, network.use[:, 0], network.m)
    rules = (graph, network.use[:, 0].copy(), room, moves, np.diff(network.homes.start), max_moves)
    _anneal(*rules, today, 1.0, 1, 0)  # compiles
    best, ends, runs = np.inf, time.perf_counter() + seconds, itertools.count()
    while time.perf_counter() < ends:
        heat = HEATS[(run := next(runs)) % len(HEATS)] * cut[cut > 0].mean()
        score = evaluate(instance, _anneal(*rules, today, heat, STEPS, run)[owner], True)
        best = min(best, score.cost.total) if score.feasible else best
    return best


@jit
def _anneal(
    graph: Graph,
    volume: np.ndarray,
    room: np.ndarray,
    moves: np.ndarray,
    real: np.ndarray,
    spare: int,
    today: np.ndarray,
    heat: float,
    steps: int,
    seed: int,
) -> np.ndarray:
    np.random.seed(seed)
    plan, best, room, cost, least = today.copy(), today.copy(), room.copy(), 0.0, 0.0
    work = np.zeros((2, plan.size), dtype=np.int32)
    for step in range(steps):
        edge = np.random.randint(graph.neighbour.size)
        cell = graph.neighbour[edge]
        first, last = graph.start[cell], graph.start[cell + 1]
        source, target = plan[cell], plan[graph.neighbour[np.random.randint(first, last)]]
        spent = moves[cell, target] - moves[cell, source]
        if source == target or spent > spare or volume[cell] > room[target]:
            continue
        change = 0.0
        for edge in range(first, last):
            there = plan[graph.neighbour[edge]]
            change += graph.weight[edge] * (int(there == source) - int(there == target))
        allowed = -heat * 0.003 ** (step / steps) * np.log(np.random.random())
        if change < allowed and may_move(graph, plan, cell, target, moves, real, work):
            plan[cell], spare, cost = target, spare - spent, cost + change
            room[source], room[target] = room[source] + volume[cell], room[target] - volume[cell]
            if cost < least:
                best, least = plan.copy(), cost
    return best
