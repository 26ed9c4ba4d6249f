"""What both decisions of the NumPy engine use. Each row is one ant."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from cellassign_cli.problem.arrays import Floats
from cellassign_cli.solvers.aco.trails import Rule

DRAWN_AT_ONCE = 1_000  # decisions; more take fewer calls, and more memory
MOST_MULTIPLIED = 64  # columns; up to here a product with a triangle of ones beats `cumsum`

# The random numbers of one decision: a column with each ant's spin of the roulette wheel, in
# [0, 1), and the ants that exploit, which are those with q < q0. It is unpacked where it is used.
Chance = tuple[Floats, list[int]]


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
