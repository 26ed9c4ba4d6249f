"""Two promises to a running network: never worse than today, and no cell moves for nothing."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.contiguity import strays
from cellassign_cli.solvers.forms.network import Graph, Network, choices, chosen, loads, plan_cost
from cellassign_cli.solvers.kernels.jit import jit

TIE = 1e-12  # costs this close, relative to the plan's, are equal
MOST_RENAMED = 3_000  # regions; the assignment problem is their number squared


def least_moving(network: Network) -> Ints:
    """Each cell where it is today. One that cannot stay goes where it fits and costs least."""
    start, home = network.homes
    plan = np.where(np.diff(start) > 0, np.append(home, -1)[start[:-1]], -1).astype(np.int32)
    cost, moves = chosen(network, np.maximum(plan, 0))
    plan[(moves > 0) | (cost == np.inf)] = -1
    rest = np.flatnonzero(plan < 0).astype(np.int32)
    if rest.size:
        load = loads(network.use[plan >= 0], plan[plan >= 0], network.m)
        _place(network, plan, load, rest[np.argsort(-network.use[rest, 0], kind="stable")])
    return plan


def is_feasible(network: Network, plan: Ints) -> bool:
    """Whether a plan keeps to every limit and rule."""
    cost, moves = chosen(network, plan)
    return bool(
        (loads(network.use, plan, network.m) <= network.limit).all()
        and cost.max() < np.inf
        and moves.sum() <= network.max_moves
        and _is_whole(network, plan, moves)
    )


def settle(network: Network, found: Ints | None) -> Ints | None:
    """The better of `found` and today's plan, with every move undone that gains nothing."""
    today = least_moving(network)
    if is_feasible(network, today) and (found is None or _no_dearer(network, today, found)):
        return today
    if found is None:
        return None
    while True:
        before = _moves(network, found)
        found = _undo_moves(network, _undo_renaming(network, found), today)
        if _moves(network, found) == before:
            return found


def _moves(network: Network, plan: Ints) -> int:
    return int(chosen(network, plan)[1].sum())


def _no_dearer(network: Network, plan: Ints, other: Ints) -> bool:
    return plan_cost(network, plan) <= plan_cost(network, other) * (1 + TIE)


def _is_whole(network: Network, plan: Ints, moves: Ints) -> bool:
    rule, stays = network.wholeness, moves < np.diff(network.homes.start)
    return not (
        rule.quota.size and strays(network.graph, rule, plan, stays, np.ones(plan.size)).any()
    )


@jit
def _place(network: Network, plan: Ints, load: Floats, cells: Ints) -> None:
    """Give each of `cells` a switch that moves it least; first those that have only one."""
    graph, everywhere = network.graph, np.arange(len(load), dtype=np.int32).reshape(1, -1)
    for with_a_choice in (False, True):
        for i, cell in enumerate(cells):
            if plan[cell] >= 0:
                continue
            costs, moves = choices(network, cells[i : i + 1], everywhere)
            for edge in range(graph.start[cell], graph.start[cell + 1]):
                if plan[graph.neighbour[edge]] >= 0:
                    costs[0, plan[graph.neighbour[edge]]] -= graph.weight[edge]
            best, least, rivals = 0, (np.inf, np.inf, np.inf), 0
            for switch in range(len(load)):
                overload = 0.0
                for j in range(load.shape[1]):
                    after = load[switch, j] + network.use[cell, j]
                    overload += max(after - network.limit[switch, j], 0.0)
                rank = (float(moves[0, switch]), overload, costs[0, switch])
                if rank[2] < np.inf:
                    rivals = 1 if rank[0] < least[0] else rivals + (rank[0] == least[0])
                    best, least = (switch, rank) if rank < least else (best, least)
            if with_a_choice or rivals == 1:
                plan[cell] = best
                for j in range(load.shape[1]):
                    load[best, j] += network.use[cell, j]


def _undo_renaming(network: Network, plan: Ints) -> Ints:
    """Without cabling, whole regions can trade switches at no cost; trade them back."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    m, (start, home) = network.m, network.homes
    region = plan.repeat(np.diff(start))[home >= 0]
    stays = sparse.csr_array((np.ones(region.size), (region, home[home >= 0])), (m, m))
    if m > MOST_RENAMED or (stays.diagonal() == stays.max(axis=1).toarray().ravel()).all():
        return plan
    start, listed = network.allowed
    lists = sparse.coo_array((np.ones(listed.size), (plan.repeat(np.diff(start)), listed)), (m, m))
    barred = lists.toarray() < np.bincount(plan, np.diff(start) > 0, m)[:, None]
    for load, limit in zip(loads(network.use, plan, m).T, network.limit.T, strict=True):
        barred |= load[:, None] > limit
    np.fill_diagonal(barred, False)
    label = linear_sum_assignment(np.where(barred, np.inf, -stays.toarray()))[1]
    renamed = label.astype(np.int32)[plan]
    fewer = _moves(network, renamed) < _moves(network, plan)
    kept = fewer and _no_dearer(network, renamed, plan) and is_feasible(network, renamed)
    return renamed if kept else plan


class _Return(NamedTuple):
    """A plan whose cells are being sent home."""

    graph: Graph
    use: Floats
    plan: Ints
    room: Floats  # (m, d)
    home: Ints
    dearer: Floats  # (n,) the cabling of each cell at home, less that where it began
    tie: float


def _undo_moves(network: Network, plan: Ints, home: Ints) -> Ints:
    """Send home single cells, then connected sets of cells, then pairs that traded places."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    (cost, moves), (cost_home, moves_home) = chosen(network, plan), chosen(network, home)
    away, graph = np.flatnonzero(moves > moves_home).astype(np.int32), network.graph
    room, tie = network.limit - loads(network.use, plan, network.m), TIE * plan_cost(network, plan)
    state = _Return(graph, network.use, plan.copy(), room, home, cost_home - cost, tie)
    pairs = sparse.csr_array((graph.weight + 1, graph.neighbour, graph.start), (network.n,) * 2)
    patch = connected_components(pairs[away][:, away], directed=False)[1]
    trade = plan[away].astype(np.int64) * network.m + home[away]
    reverse = home[away].astype(np.int64) * network.m + plan[away]
    by_patch, by_trade = np.argsort(patch, kind="stable"), np.argsort(trade, kind="stable")
    first, last = (
        np.searchsorted(trade[by_trade], reverse[by_trade], s) for s in ("left", "right")
    )

    def send(cells: Ints) -> None:
        was = state.plan[cells]
        if _send_home(state, cells) and network.wholeness.quota.size:
            now = np.where(state.plan == home, moves_home, moves)
            if not _is_whole(network, state.plan, now):
                _put(state, cells, was)

    for cells in (*away[:, None], *np.split(away[by_patch], np.bincount(patch).cumsum()[:-1])):
        send(cells)
    traders = away[by_trade]
    for i in np.flatnonzero(np.maximum(first, np.arange(away.size)) < last):
        others = traders[max(first[i], i) : last[i]]
        for other in others[_worth_trying(state, traders[i], others)]:
            send(np.array([traders[i], other]))
    return state.plan


@jit
def _change(state: _Return, cell: int) -> float:
    """What it costs to send one cell home."""
    here, home, graph = state.plan[cell], state.home[cell], state.graph
    change = state.dearer[cell] * (here != home)
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        there = state.plan[graph.neighbour[edge]]
        change += graph.weight[edge] * (int(there == here) - int(there == home))
    return change


@jit
def _worth_trying(state: _Return, cell: int, others: Ints) -> np.ndarray:
    own, worth = _change(state, cell), np.zeros(others.size, dtype=np.bool_)
    for i, other in enumerate(others):
        away = state.plan[cell] != state.home[cell] and state.plan[other] != state.home[other]
        worth[i] = away and own + _change(state, other) <= state.tie
    return worth


@jit
def _put(state: _Return, cells: Ints, switches: Ints) -> None:
    for i, cell in enumerate(cells):
        for j in range(state.use.shape[1]):
            state.room[state.plan[cell], j] += state.use[cell, j]
            state.room[switches[i], j] -= state.use[cell, j]
        state.plan[cell] = switches[i]


@jit
def _send_home(state: _Return, cells: Ints) -> bool:
    """Send all the cells home, unless that breaks a limit or costs more."""
    was, change = np.empty(cells.size, dtype=np.int32), 0.0
    for i, cell in enumerate(cells):
        was[i], change = state.plan[cell], change + _change(state, cell)
        _put(state, cells[i : i + 1], state.home[cell : cell + 1])
    refused = change > state.tie
    for cell in cells:
        for room in state.room[state.home[cell]]:
            refused |= room < 0
    if refused:
        _put(state, cells, was)
    return not refused
