"""The first plan of a network that is too large for one table: divide it among sets of switches."""

from collections.abc import Callable

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.level import Level, cut_out
from cellassign_cli.solvers.forms.network import Network, Wholeness, choices

LARGEST_TABLE, FEWEST_SETS = 2**20, 8
LOOKOUTS = 32  # cells whose cabling tells which switches are near one another
DELEGATES = 8  # switches that stand for the cabling of their set
SLACK_SHARE = 0.5  # of a set's spare room; the rest is for dividing that set in turn


def divide(network: Network, solve: Callable[[Level], Ints], rng: np.random.Generator) -> Ints:
    """`solve` every part that fits a table, and every division of a part that does not."""
    plan, local = np.zeros(network.n, dtype=np.int32), np.full(network.n, -1, dtype=np.int32)
    parts = [(np.arange(network.n, dtype=np.int32), np.arange(network.m, dtype=np.int32))]
    unbarred = network._replace(allowed=network.allowed._replace(start=0 * network.allowed.start))
    while parts:
        cells, switches = parts.pop()
        count = max(FEWEST_SETS, LARGEST_TABLE // cells.size)
        if switches.size <= count:
            plan[cells] = switches[solve(cut_out(network, cells, switches, np.inf, local))]
            continue
        count = min(count, -(-switches.size * cells.size // LARGEST_TABLE) * 2, switches.size // 2)
        view = choices(unbarred, rng.choice(cells, LOOKOUTS), switches.reshape(1, -1))[0]
        sets = _near_sets(switches, np.nan_to_num(view.T, posinf=0.0), count)
        choice = solve(_among_sets(network, cells, sets, local))
        parts += [(cells[choice == i], own) for i, own in enumerate(sets) if (choice == i).any()]
    return plan


def _near_sets(switches: Ints, view: np.ndarray, count: int) -> list[Ints]:
    """Halve the switches again and again, along the row of cabling in which they differ most."""
    if count == 1:
        return [switches]
    order, half = np.argsort(view[:, view.std(axis=0).argmax()], kind="stable"), count // 2
    two = zip(np.split(order, [switches.size * half // count]), (half, count - half), strict=True)
    return [own for part, share in two for own in _near_sets(switches[part], view[part], share)]


def _among_sets(network: Network, cells: Ints, sets: list[Ints], local: Ints) -> Level:
    """The problem in which each set of switches is one switch."""
    level = cut_out(network, cells, np.array([own[0] for own in sets]), np.inf, local)
    for i, own in enumerate(sets):
        rows = np.arange(cells.size)
        for some in (own[None, :: -(-own.size // DELEGATES)].copy(), own[None]):
            for chunk in np.array_split(rows, 1 + rows.size * some.size // LARGEST_TABLE):
                level.cabling[chunk, i] = choices(network, cells[chunk], some)[0].min(axis=1)
            rows = rows[np.isinf(level.cabling[rows, i])]  # these may use none of the delegates
    load = level.use.sum(axis=0)
    limit = np.array([np.minimum(network.limit[own], load).sum(axis=0) for own in sets])
    fill = np.minimum(load / np.maximum(limit.sum(axis=0), 1e-300), 1)
    part, quota, rooted = level.wholeness
    return level._replace(
        limit=limit * (fill + SLACK_SHARE * (1 - fill)),
        wholeness=Wholeness(part, np.ones_like(quota), np.zeros_like(rooted)),
    )
