"""A first plan for a network of any size, by recursive partitioning.

A network that is too large for a table of cells by switches is first divided among a few *sets* of
switches, each of which acts as one large switch. Then the cells of each set are placed in turn.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.level import Level, cut_out
from cellassign_cli.solvers.forms.network import Network, choices

# The most entries in a table of cells by switches. A larger one gives a better first plan, and
# takes more memory and time.
LARGEST_TABLE = 2**20
# A part may be divided this many ways even if its table is then larger than that.
FEWEST_SETS = 8
# Switches are taken to be near one another if this many random cells have like cabling to them.
SAMPLED_CELLS = 32
# A cell's cabling to a set is that to the cheapest of about this many of its switches.
SAMPLED_SWITCHES = 8
# The share of its spare room that a set may fill. The rest is kept for dividing the set in turn.
SLACK_SHARE = 0.5


class _Part(NamedTuple):
    """Cells that are still to be placed, and the switches that they have been given."""

    cells: Ints
    switches: Ints


def divide(network: Network, solve: Callable[[Level], Ints], rng: np.random.Generator) -> Ints:
    """A plan for the whole network. `solve` makes a plan for each level that comes up."""
    plan = np.zeros(network.n, dtype=np.int32)
    scratch = np.full(network.n, -1, dtype=np.int32)
    waiting = [_Part(np.arange(network.n, dtype=np.int32), np.arange(network.m, dtype=np.int32))]
    while waiting:
        cells, switches = waiting.pop()
        most_columns = max(FEWEST_SETS, LARGEST_TABLE // cells.size)
        if switches.size <= most_columns:
            level = cut_out(network, cells, switches, np.inf, scratch)
            plan[cells] = switches[solve(level)]
            continue
        tables_needed = math.ceil(switches.size * cells.size / LARGEST_TABLE)
        count = min(most_columns, 2 * tables_needed, switches.size // 2)
        sample = rng.choice(cells, SAMPLED_CELLS)
        sets = _near_sets(switches, _coordinates(network, sample, switches), count)
        set_of_cell = solve(_level_of_sets(network, cells, sets, scratch))
        for number, its_switches in enumerate(sets):
            its_cells = cells[set_of_cell == number]
            if its_cells.size:
                waiting.append(_Part(its_cells, its_switches))
    return plan


def _coordinates(network: Network, sample: Ints, switches: Ints) -> Floats:
    """A row for each switch: the cabling to it of the `sample` of cells, allowed there or not."""
    no_lists = network.allowed._replace(start=np.zeros_like(network.allowed.start))
    cabling = choices(network._replace(allowed=no_lists), sample, switches.reshape(1, -1)).cost
    return np.nan_to_num(cabling.T, posinf=0.0)


def _near_sets(switches: Ints, coordinates: Floats, count: int) -> list[Ints]:
    """Split the switches into `count` sets, by halving along the coordinate that varies most."""
    if count == 1:
        return [switches]
    widest = coordinates.std(axis=0).argmax()
    order = np.argsort(coordinates[:, widest], kind="stable")
    low_count = count // 2
    low, high = np.split(order, [switches.size * low_count // count])
    return [
        *_near_sets(switches[low], coordinates[low], low_count),
        *_near_sets(switches[high], coordinates[high], count - low_count),
    ]


def _level_of_sets(network: Network, cells: Ints, sets: list[Ints], scratch: Ints) -> Level:
    """The problem in which each set of switches is one switch."""
    first_switches = np.array([switches[0] for switches in sets])
    level = cut_out(network, cells, first_switches, np.inf, scratch)
    for number, switches in enumerate(sets):
        level.cabling[:, number] = _cabling_to_set(network, cells, switches)
    # Today's roots are those of single switches, so a set need keep none.
    one_piece_each = level.contiguity._replace(
        quota=np.ones_like(level.contiguity.quota), rooted=np.zeros_like(level.contiguity.rooted)
    )
    limit = _limits_of_sets(network, sets, load=level.use.sum(axis=0))
    return level._replace(limit=limit, contiguity=one_piece_each)


def _limits_of_sets(network: Network, sets: list[Ints], load: Floats) -> Floats:
    """The sums of the sets' limits, drawn a part of the way towards their shares of `load`."""
    # No switch can carry more than all of a load, nor less than none. That bounds what is infinite.
    reachable = np.minimum(network.limit, np.maximum(load, 0.0))
    limit = np.array([reachable[switches].sum(axis=0) for switches in sets])
    total = limit.sum(axis=0)
    # The load over the limits: below 1 where upper limits leave room, and above 1 where floors do.
    fill = np.divide(load, total, out=np.ones_like(load), where=(load < total) & (total != 0))
    return limit * (fill + SLACK_SHARE * (1 - fill))


def _cabling_to_set(network: Network, cells: Ints, switches: Ints) -> Floats:
    """About the least cabling of each cell to a set; infinite if it may use none of the set."""
    step = math.ceil(switches.size / SAMPLED_SWITCHES)
    cabling = _least_cabling(network, cells, switches[::step].copy())
    barred_from_sample = np.isinf(cabling)
    cabling[barred_from_sample] = _least_cabling(network, cells[barred_from_sample], switches)
    return cabling


def _least_cabling(network: Network, cells: Ints, switches: Ints) -> Floats:
    chunks = np.array_split(cells, 1 + cells.size * switches.size // LARGEST_TABLE)
    row = switches.reshape(1, -1)
    return np.concatenate([choices(network, chunk, row).cost.min(axis=1) for chunk in chunks])
