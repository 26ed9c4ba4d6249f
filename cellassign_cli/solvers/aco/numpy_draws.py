"""What both decisions of the NumPy engine use. Each row is one ant."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.aco.trails import Rule

DRAWN_AT_ONCE = 1_000  # decisions
MOST_MULTIPLIED = 64  # columns; up to here a product with a triangle of ones beats `cumsum`

# The luck of one decision: a column of spins in [0, 1), and the ants for which q < q0.
Chance = tuple[Floats, list[int]]


def chances(rng: np.random.Generator, decisions: int, ants: int, q0: float) -> Iterator[Chance]:
    """The luck of each decision in turn, drawn in bulk."""
    for done in range(0, decisions, DRAWN_AT_ONCE):
        drawn = rng.random((min(DRAWN_AT_ONCE, decisions - done), 2, ants))
        decision, ant = np.nonzero(drawn[:, 1] < q0)
        ends, greedy = decision.searchsorted(np.arange(len(drawn) + 1)).tolist(), ant.tolist()
        exploiting = [greedy[first:last] for first, last in itertools.pairwise(ends)]
        yield from zip(drawn[:, 0, :, None], exploiting, strict=True)


def running_sums(columns: int) -> Callable[[Floats], Floats]:
    """The quickest way to the cumulative sums of rows of this length."""
    if columns > MOST_MULTIPLIED:
        return functools.partial(np.add.accumulate, axis=1)
    triangle = np.triu(np.ones((columns, columns)))
    return lambda rows: rows.dot(triangle)


def local_update(pheromone: Floats, rule: Rule) -> Callable[[np.ndarray], None]:
    """Eq. 11 on the arcs at some flat indices, once for each ant that takes an arc."""
    flat, kept = pheromone.reshape(-1), 1 - rule.phi
    kept_once, added_once = np.array(kept), np.array((1 - kept) * rule.resting)

    def update(arcs: np.ndarray) -> None:
        if len(set(arcs.tolist())) == arcs.size:
            flat[arcs] = kept_once * flat[arcs] + added_once
        else:
            share = kept ** np.add.reduce(arcs[:, None] == arcs)
            flat[arcs] = share * flat[arcs] + (1 - share) * rule.resting

    return update if rule.phi else lambda arcs: None
