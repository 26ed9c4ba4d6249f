"""Send moved cells back to today's switch wherever that costs nothing and keeps the rules."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.graph import Graph, as_index, edges_of, neighbour_at
from cellassign_cli.solvers.forms.limits import add_cell, remove_cell, switch_loads
from cellassign_cli.solvers.forms.network import Network, chosen, plan_cost
from cellassign_cli.solvers.forms.today import is_contiguous
from cellassign_cli.solvers.kernels.jit import inline, jit, kernel

EQUAL_COST = 1e-12  # costs this close, relative to the plan's, count as equal


class _Undoing(NamedTuple):
    """A plan whose cells are being sent home. Only `plan` and `excess` change."""

    graph: Graph
    use: Floats  # (n, d)
    plan: Ints  # (n,)
    excess: Floats  # (m, d) load less limit
    home: Ints  # (n,)
    extra_cabling: Floats  # (n,) a cell's cabling at home, less that in the plan as it was given
    tolerance: float  # a rise in cost up to this counts as none


def undo_needless_moves(network: Network, plan: Ints, home: Ints) -> Ints:
    """Send `home` single cells, then connected sets of cells, then pairs that traded places."""
    given = chosen(network, plan)
    at_home = chosen(network, home)
    state = _Undoing(
        graph=network.graph,
        use=network.use,
        plan=plan.copy(),
        excess=switch_loads(network.use, plan, network.m) - network.limit,
        home=home,
        extra_cabling=at_home.cost - given.cost,
        tolerance=EQUAL_COST * plan_cost(network, plan),
    )

    def try_to_send_home(cells: Ints) -> None:
        before = state.plan[cells]
        if _send_home(state, cells) and not is_contiguous(network, state.plan):
            _put_back(state, cells, before)

    moved = np.flatnonzero(given.moves > at_home.moves).astype(np.int32)
    for single in moved.reshape(-1, 1):
        try_to_send_home(single)
    for cells in _connected_sets(network, moved):
        try_to_send_home(cells)
    for cell, partners in _trading_partners(network.m, moved, plan, home):
        for partner in partners[_pairs_worth_trying(state, cell, partners)]:
            try_to_send_home(np.array([cell, partner]))
    return state.plan


def _connected_sets(network: Network, cells: Ints) -> list[Ints]:
    """`cells`, split into the sets that edges hold together."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    graph = network.graph
    rows = (np.ones(graph.weight.size), graph.neighbour, graph.start)
    adjacency = sparse.csr_array(rows, shape=(network.n, network.n))
    _, label = connected_components(adjacency[cells][:, cells], directed=False)
    ends = np.bincount(label).cumsum()
    return np.split(cells[np.argsort(label, kind="stable")], ends[:-1])


def _trading_partners(m: int, moved: Ints, plan: Ints, home: Ints) -> Iterator[tuple[int, Ints]]:
    """Each moved cell with those that moved the opposite way. A pair comes up once."""
    route = plan[moved].astype(np.int64) * m + home[moved]
    opposite_route = home[moved].astype(np.int64) * m + plan[moved]
    order = np.argsort(route, kind="stable")
    cells = moved[order]
    first = np.searchsorted(route[order], opposite_route[order], "left")
    first = np.maximum(first, np.arange(cells.size))
    end = np.searchsorted(route[order], opposite_route[order], "right")
    for place in np.flatnonzero(first < end):
        yield int(cells[place]), cells[first[place] : end[place]]


@kernel
def _cost_of_going_home(state: _Undoing, cell: int) -> float:
    """Return the change in cost if this cell alone went home."""
    graph = state.graph
    here = state.plan[cell]
    home = state.home[cell]
    if here == home:
        return 0.0
    change = state.extra_cabling[cell]
    for edge in edges_of(graph, cell):
        beside = state.plan[neighbour_at(graph, edge)]
        if beside == here:
            change += graph.weight[edge]
        elif beside == home:
            change -= graph.weight[edge]
    return change


@jit
def _pairs_worth_trying(state: _Undoing, cell: int, partners: Ints) -> Bools:
    """Return, for each partner, whether both are still away and might go home at no cost."""
    worth_trying = np.zeros(partners.size, dtype=np.bool_)
    if state.plan[cell] == state.home[cell]:
        return worth_trying
    own_change = _cost_of_going_home(state, cell)
    for place, partner in enumerate(partners):
        if state.plan[partner] != state.home[partner]:
            change = own_change + _cost_of_going_home(state, as_index(partner))
            worth_trying[place] = change <= state.tolerance
    return worth_trying


@inline
def _move(state: _Undoing, cell: int, switch: int) -> None:
    remove_cell(state.excess, state.use, cell, state.plan[cell])
    add_cell(state.excess, state.use, cell, switch)
    state.plan[cell] = switch


@kernel
def _put_back(state: _Undoing, cells: Ints, switches: Ints) -> None:
    """Move each of `cells` to its entry of `switches`."""
    for place, cell in enumerate(cells):
        _move(state, cell, switches[place])


@jit
def _send_home(state: _Undoing, cells: Ints) -> bool:
    """Move all the cells home and return true, unless that breaks a limit or costs more."""
    before = np.empty(cells.size, dtype=np.int32)
    change = 0.0
    for place, cell in enumerate(cells):
        before[place] = state.plan[cell]
        change += _cost_of_going_home(state, as_index(cell))
        _move(state, cell, state.home[cell])
    accepted = change <= state.tolerance
    for place, cell in enumerate(cells):
        for switch in (state.home[cell], before[place]):  # the second may fall below a floor
            for excess in state.excess[switch]:
                if excess > 0:
                    accepted = False
    if not accepted:
        _put_back(state, cells, before)
    return accepted
