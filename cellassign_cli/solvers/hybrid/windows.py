"""A plan of the whole network, and windows on it: a few adjacent switches with all their cells."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.level import Level, Verdict, cut_out, index, judge
from cellassign_cli.solvers.forms.network import Network, choices, plan_cost
from cellassign_cli.solvers.kernels.jit import jit, kernel
from cellassign_cli.solvers.kernels.random import RandomState, below, uniform

SEED_TRIES, CUT_SEEDS = 300, 0.85  # so many edges are drawn, so often, to find one that is cut
OVERLAP = 0.03  # of a switch's cells
Shape = tuple[int, float]  # a window's size and jumps


class Window(NamedTuple):
    """Handoffs with other cells are paid wherever these cells go, and so are left out."""

    switches: Ints
    cells: Ints
    plan: Ints  # as indices into `switches`
    level: Level


class Member:
    """A plan that is changed one window at a time. It may break the rules.

    Its `rank` is how far it does so, and then its cost.
    """

    def __init__(self, network: Network, plan: Ints) -> None:
        n, m = network.n, network.m
        self.network, self.plan, self.cost = network, plan, plan_cost(network, plan)
        self.unit = np.where(network.use.any(axis=0), network.use.sum(axis=0) / m, 1.0)
        self.fault, self.moved, self.room = np.zeros((3, m))
        self.sizes = np.bincount(plan, minlength=m)
        self.busy = np.zeros(m, dtype=np.int32)  # how many open windows hold each switch
        self._chains, self._local = np.full(n + m, -1, dtype=np.int32), np.full(n, -1, np.int32)
        _chain(self._chains, plan, np.arange(n, dtype=np.int32), np.arange(m, dtype=np.int32))
        for switches in np.array_split(np.arange(m, dtype=np.int32), -(-m // 16)):
            window = self.window(switches)
            self._note(switches, judge(window.level, window.plan, self.unit))

    def pick(self, size: int, jumps: float, random: RandomState) -> Ints:
        """About `size` switches, grown along heavy borders from one that has a fault or a cost.

        Each further switch is, with the chance `jumps`, a far one that has room or moved cells.
        """
        facts = np.array([self.fault, np.maximum(self.room, 0), self.moved, self.busy])
        inside = _grow(self.network, self.plan, self._chains, facts, (size, jumps), random)
        return np.flatnonzero(inside).astype(np.int32)

    def beneath(self, other: "Member", switches: Ints) -> Ints:
        """The switches of this plan that hold more than a few of the cells on those of another."""
        cells = _cells_on(other._chains, switches, self.plan.size, other.sizes[switches].sum())[0]
        shared = np.bincount(self.plan[cells], minlength=self.sizes.size)
        held = np.flatnonzero(shared > OVERLAP * self.sizes).astype(np.int32)
        return held if held.size else switches

    def window(self, switches: Ints) -> Window:
        """Cut out these switches."""
        cells, plan = _cells_on(self._chains, switches, self.plan.size, self.sizes[switches].sum())
        spare = self.network.max_moves - self.moved.sum() + self.moved[switches].sum()
        level = cut_out(self.network, cells, switches, max(spare, 0.0), self._local)
        return Window(switches, cells, plan, level)

    def adopt(self, window: Window, plan: Ints, before: Verdict, after: Verdict) -> None:
        """Take a new plan for a window, if that still is a window and the plan is no worse."""
        switches, cells = window.switches, window.cells
        if after.cost > before.cost and not self.rank[0]:
            return
        now = np.searchsorted(switches[:-1], self.plan[cells]).astype(np.int32)
        if self.sizes[switches].sum() != cells.size or (switches[now] != self.plan[cells]).any():
            return
        if (now != window.plan).any():
            before = judge(window.level, now, self.unit)
        others = self.moved.sum() - before.moved.sum()
        was, will = (self._breach(v.fault.sum(), others + v.moved.sum()) for v in (before, after))
        if (will, after.cost) > (was, before.cost):
            return
        self.plan[cells], self.cost = switches[plan], self.cost + (after.cost - before.cost)
        self.sizes[switches] = np.bincount(plan, minlength=switches.size)
        _chain(self._chains, self.plan, cells, switches)
        self._note(switches, after)

    def _breach(self, fault: float, moved: float) -> float:
        return fault + max(moved - self.network.max_moves, 0.0)

    def _note(self, switches: Ints, verdict: Verdict) -> None:
        self.fault[switches], self.moved[switches], self.room[switches] = verdict[1:]
        self.rank = (self._breach(self.fault.sum(), self.moved.sum()), self.cost)


@kernel
def _chain(chains: Ints, plan: Ints, cells: Ints, switches: Ints) -> None:
    """Entry n + k is the first cell of switch k, and entry i the cell after cell i."""
    for switch in switches:
        chains[plan.size + switch] = -1
    for cell in cells[::-1]:
        chains[cell], chains[plan.size + plan[cell]] = chains[plan.size + plan[cell]], cell


@jit
def _cells_on(chains: Ints, switches: Ints, n: int, count: int) -> tuple[Ints, Ints]:
    cells, plan, count = np.empty(count, dtype=np.int32), np.empty(count, dtype=np.int32), 0
    for slot, switch in enumerate(switches):
        cell = chains[n + switch]
        while cell >= 0:
            cells[count], plan[count], count, cell = cell, slot, count + 1, chains[cell]
    return cells, plan


@jit
def _grow(
    network: Network, plan: Ints, chains: Ints, facts: Floats, shape: Shape, random: RandomState
) -> Bools:
    """The rows of `facts` are each switch's fault, room, moved cells and open windows."""
    graph, homes, busy, (size, jumps) = network.graph, network.homes, facts[3], shape
    m = busy.size
    inside, pull = np.zeros(m, dtype=np.bool_), np.zeros(m)
    sample, everywhere = np.zeros(1, dtype=np.int32), np.arange(m, dtype=np.int32).reshape(1, m)
    for step in range(size):
        jump = step > 0 and uniform(random) < jumps
        odds = facts[0] if step == 0 else facts[1 + below(random, 2)] if jump else pull
        chosen, strongest = -1, 0.0
        for switch in range(m):
            if odds[switch] > 0 and not inside[switch]:
                strength = odds[switch] * (1e-9 if busy[switch] else 1.0) / -np.log(uniform(random))
                if strength > strongest:
                    chosen, strongest = switch, strength
        if chosen < 0 and step and not jump:  # no border leads on: take a switch that is cheap
            least, offset = np.inf, below(random, m)
            cabling = choices(network, sample, everywhere)[0][0]
            for switch in range(offset - m, offset):
                if not inside[switch] and cabling[switch] < least:
                    chosen, least = switch % m, cabling[switch]
        for _ in range(0 if chosen >= 0 else SEED_TRIES if uniform(random) < CUT_SEEDS else 1):
            cell = below(random, plan.size)
            chosen, degree = plan[cell], graph.start[cell + 1] - graph.start[cell]
            edge = graph.start[cell] + below(random, degree)
            cut = degree > 0 and plan[graph.neighbour[edge]] != chosen and graph.weight[edge] > 0
            if cut and not busy[chosen]:
                break
        while inside[chosen]:
            chosen = below(random, m)
        inside[chosen], cell, seen = True, chains[plan.size + chosen], 0
        while cell >= 0 and step < size - 1:
            for edge in range(index(graph.start[cell]), index(graph.start[cell + 1])):
                pull[index(plan[index(graph.neighbour[edge])])] += graph.weight[edge] + 1e-100
            for home in homes.item[homes.start[cell] : homes.start[cell + 1]]:
                pull[max(home, 0)] += (home >= 0) * 1e-100
            sample[0], seen = sample[0] if below(random, seen + 1) else cell, seen + 1
            cell = chains[cell]
    return inside
