"""The plan that is closest to today's, and whether a plan keeps the rules."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.contiguity import island_cells
from cellassign_cli.solvers.forms.graph import edges_of, neighbour_at
from cellassign_cli.solvers.forms.limits import add_cell, overload, switch_loads
from cellassign_cli.solvers.forms.network import Network, choices, chosen
from cellassign_cli.solvers.kernels.jit import jit

UNPLACED = -1


class _Placement(NamedTuple):
    """The best switch for a cell."""

    switch: int
    is_obvious: bool  # whether every other switch would mean more moves


def least_moving(network: Network) -> Ints:
    """Each cell where it is today. One that cannot stay goes where it fits and costs least."""
    homes = network.homes
    has_home = np.diff(homes.start) > 0
    plan = np.full(network.n, UNPLACED, dtype=np.int32)
    plan[has_home] = homes.item[homes.start[:-1][has_home]]
    at_home = chosen(network, np.maximum(plan, 0))
    stays = (plan >= 0) & (at_home.moves == 0) & (at_home.cost < np.inf)
    plan[~stays] = UNPLACED
    others = np.flatnonzero(~stays).astype(np.int32)
    if others.size:
        load = switch_loads(network.use[stays], plan[stays], network.m)
        heaviest_first = others[np.argsort(-network.use[others, 0], kind="stable")]
        _place(network, plan, load, heaviest_first)
    return plan


def is_feasible(network: Network, plan: Ints) -> bool:
    """Whether a plan keeps to every limit and rule."""
    made = chosen(network, plan)
    return bool(
        (switch_loads(network.use, plan, network.m) <= network.limit).all()
        and made.cost.max() < np.inf
        and made.moves.sum() <= network.max_moves
        and is_contiguous(network, plan)
    )


def is_contiguous(network: Network, plan: Ints) -> bool:
    """Whether a plan has no island, if that is a rule."""
    if not network.contiguity.applies:
        return True
    cell = network.roots.cell_of_item()
    is_root = np.zeros(network.n, dtype=bool)
    is_root[cell[plan[cell] == network.roots.item]] = True
    return not island_cells(network.graph, network.contiguity, plan, is_root).any()


@jit
def _place(network: Network, plan: Ints, load: Floats, cells: Ints) -> None:
    """Write a switch for each of `cells` into `plan`, and add the cell to `load`.

    The cells with an obvious switch go first, so that the others see what room is left.
    """
    for only_obvious in (True, False):
        for cell in cells:
            if plan[cell] != UNPLACED:
                continue
            best = _best_placement(network, plan, load, cell)
            if best.is_obvious or not only_obvious:
                plan[cell] = best.switch
                add_cell(load, network.use, cell, best.switch)


@jit
def _best_placement(network: Network, plan: Ints, load: Floats, cell: int) -> _Placement:
    """Return the switch with the fewest moves, then the least overload, then the least cost."""
    m, d = load.shape
    graph = network.graph
    everywhere = np.arange(m, dtype=np.int32).reshape(1, m)
    options = choices(network, np.full(1, cell, dtype=np.int32), everywhere)
    cost = options.cost[0]
    for edge in edges_of(graph, cell):
        beside = plan[neighbour_at(graph, edge)]
        if beside != UNPLACED:
            cost[beside] -= graph.weight[edge]

    best = 0
    best_rank = (np.inf, np.inf, np.inf)
    fewest_moves = np.inf
    with_fewest_moves = 0
    for switch in range(m):
        if cost[switch] == np.inf:
            continue
        moves = float(options.moves[0, switch])
        if moves < fewest_moves:
            fewest_moves = moves
            with_fewest_moves = 0
        if moves == fewest_moves:
            with_fewest_moves += 1
        overloads = 0.0
        for column in range(d):
            if network.limit[switch, column] >= 0:  # a missed floor is no reason to stay away
                after = load[switch, column] + network.use[cell, column]
                overloads += overload(after - network.limit[switch, column])
        rank = (moves, overloads, cost[switch])
        if rank < best_rank:
            best = switch
            best_rank = rank
    return _Placement(switch=best, is_obvious=with_fewest_moves == 1)
