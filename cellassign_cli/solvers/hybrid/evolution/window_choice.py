"""Choose the switches of a window: start where there is something to gain, and grow outwards.

The cells of each switch are linked lists, so that a window is found without reading the plan.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.graph import Graph, as_index, edges_of, neighbour_at
from cellassign_cli.solvers.forms.network import Network, choices
from cellassign_cli.solvers.kernels.jit import inline, jit, kernel
from cellassign_cli.solvers.kernels.random import RandomState, below, uniform

END = -1

NO_SWITCH = -1

# This share of the windows starts at a cut edge. The others start at any cell, as cabling can be
# saved where no edge is cut.
CUT_SEED_SHARE = 0.85
CUT_SEED_TRIES = 300
# The odds of a switch that another job is working on shrink by this factor. If both jobs took it,
# the later result would be thrown away.
BUSY_ODDS = 1e-9
# The weight of a link that costs nothing, such as a bare contact. It counts only if no other does.
FAINT_LINK = 1e-100


class CellLists(NamedTuple):
    """The list of switch k is `first[k]`, `following[first[k]]` and so on, up to `END`."""

    first: Ints  # (m,)
    following: Ints  # (n,)


def cell_lists(plan: Ints, m: int) -> CellLists:
    """The lists of a plan."""
    lists = CellLists(first=np.empty(m, dtype=np.int32), following=np.empty_like(plan))
    relink(lists, plan, np.arange(plan.size, dtype=np.int32), np.arange(m, dtype=np.int32))
    return lists


@kernel
def relink(lists: CellLists, plan: Ints, cells: Ints, switches: Ints) -> None:
    """Write the lists of `switches` anew. `cells` are all the cells that `plan` has on them."""
    for switch in switches:
        lists.first[switch] = END
    for cell in cells[::-1]:
        lists.following[cell] = lists.first[plan[cell]]
        lists.first[plan[cell]] = cell


@jit
def cells_on(lists: CellLists, switches: Ints, count: int) -> tuple[Ints, Ints]:
    """Return the `count` cells on `switches`, and for each its switch's place in that array."""
    cells = np.empty(count, dtype=np.int32)
    places = np.empty(count, dtype=np.int32)
    found = 0
    for place, switch in enumerate(switches):
        cell = lists.first[switch]
        while cell != END:
            cells[found] = cell
            places[found] = place
            found += 1
            cell = lists.following[cell]
    return cells, places


class SwitchStatus(NamedTuple):
    """How each switch fares under a plan. The first three are those of an `Evaluation`."""

    violation: Floats  # (m,)
    moved: Floats  # (m,)
    room: Floats  # (m,)
    open_windows: Ints  # (m,) how many running jobs have it in their window


@jit
def grow_window(
    network: Network,
    plan: Ints,
    lists: CellLists,
    status: SwitchStatus,
    size: int,
    jump_chance: float,
    random: RandomState,
) -> Bools:
    """Return, for each switch, whether it is one of the `size` switches of a new window.

    The first is one that breaks a rule, if any does. Each further one is drawn by the weight of
    its border with the window or, with the `jump_chance`, by its spare room or its moved cells.
    """
    m = status.room.size
    inside = np.zeros(m, dtype=np.bool_)
    border = np.zeros(m)  # the weight between each switch and the window
    recent_cell = 0  # a random cell of the switch that joined last
    for step in range(size):
        if step == 0:
            switch = _draw_switch(status.violation, inside, status, random)
        elif uniform(random) < jump_chance:
            odds = status.moved if below(random, 2) else status.room
            switch = _draw_switch(odds, inside, status, random)
        else:
            switch = _draw_switch(border, inside, status, random)
            if switch == NO_SWITCH:
                switch = _cheapest_outside(network, as_index(recent_cell), inside, random)
        if switch == NO_SWITCH:
            switch = _random_seed(network.graph, plan, status, random)
        while inside[switch]:
            switch = below(random, m)
        inside[switch] = True

        if step < size - 1:
            seen = 0
            cell = lists.first[switch]
            while cell != END:
                _add_links(network, plan, cell, border)
                seen += 1
                if below(random, seen) == 0:
                    recent_cell = cell
                cell = lists.following[cell]
    return inside


@kernel
def _draw_switch(odds: Floats, inside: Bools, status: SwitchStatus, random: RandomState) -> int:
    """Return a switch outside the window, drawn in proportion to `odds`, or `NO_SWITCH`."""
    winner = NO_SWITCH
    highest = 0.0
    for switch in range(odds.size):
        if odds[switch] > 0 and not inside[switch]:
            weight = odds[switch] * BUSY_ODDS if status.open_windows[switch] else odds[switch]
            # Of weights divided by exponential random numbers, each is highest in proportion.
            ticket = weight / -np.log(uniform(random))
            if ticket > highest:
                winner = switch
                highest = ticket
    return winner


@jit
def _cheapest_outside(network: Network, cell: int, inside: Bools, random: RandomState) -> int:
    """Return the cell's cheapest switch outside the window, or `NO_SWITCH`."""
    m = inside.size
    offset = below(random, m)  # so that ties fall at random
    everywhere = np.arange(m, dtype=np.int32).reshape(1, m)
    cabling = choices(network, np.full(1, cell, dtype=np.int32), everywhere).cost[0]
    cheapest = NO_SWITCH
    least = np.inf
    for turn in range(m):
        switch = (offset + turn) % m
        if not inside[switch] and cabling[switch] < least:
            cheapest = switch
            least = cabling[switch]
    return cheapest


@kernel
def _random_seed(graph: Graph, plan: Ints, status: SwitchStatus, random: RandomState) -> int:
    """Return the switch of a random cell, mostly one that pays for a cut edge and is not busy."""
    tries = CUT_SEED_TRIES if uniform(random) < CUT_SEED_SHARE else 1
    switch = NO_SWITCH
    for _ in range(tries):
        cell = below(random, plan.size)
        switch = as_index(plan[cell])
        degree = graph.start[cell + 1] - graph.start[cell]
        edge = graph.start[cell] + below(random, degree)
        is_cut = degree > 0 and plan[graph.neighbour[edge]] != switch and graph.weight[edge] > 0
        if is_cut and not status.open_windows[switch]:
            break
    return switch


@inline
def _add_links(network: Network, plan: Ints, cell: int, border: Floats) -> None:
    """Add a cell's edges to `border`, and a faint link to the switch that it has today."""
    graph = network.graph
    for edge in edges_of(graph, cell):
        border[as_index(plan[neighbour_at(graph, edge)])] += graph.weight[edge] + FAINT_LINK
    homes = network.homes
    for entry in range(homes.start[cell], homes.start[cell + 1]):
        if homes.item[entry] >= 0:
            border[homes.item[entry]] += FAINT_LINK
