"""A set of plans as a linear programme (LP), and the lower bound that any dual values prove.

A plan puts each cell on a switch, and pays for cabling and for each pair of neighbours that it
splits. The LP has two kinds of variable, all between 0 and 1:

- x[i, k] is 1 if cell i is on switch k. The x of each cell add up to 1.
- For each pair of neighbours i, j and each switch k that both may take, d >= x[i, k] - x[j, k].
  It costs the pair's weight, which is thus paid if i is on k and j is not. If i takes a switch that
  j cannot take, the pair is split for certain, so there the weight is added to the cost of x[i, k].

`possible` is an (n, m) table of the switches that each cell may still take. A cell with only one is
settled. It has no variables: its cost and its load are constants.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.exact.limits import Limits
from cellassign_cli.solvers.forms.model import Model

MAX_COLUMNS = 2_000_000  # an LP of this size takes about 2 GB
# One operation rounds by at most half of this share of its result. So `k * EPSILON` covers a sum of
# k terms, and the small numbers that are added to k cover the operations around the sum.
EPSILON = float(np.finfo(float).eps)
# Numbers below this share of the largest in their row get lost in the LP solver's tolerances. A
# larger share has the search rebuild its LP more often.
BADLY_SCALED = 1e-3
COST_CAP = 2  # times the gap; anything above 1 is enough for a cost to rule a plan out


class Certificate(NamedTuple):
    """No plan costs less than `bound`, and none with x[c] = 1 less than that + reduced_cost[c]."""

    bound: float
    reduced_cost: Floats  # for each x; 0 for the cheapest of a cell, and mostly infinite if closed


class _Columns(NamedTuple):
    """The transposed matrix, in the forms that `certify` needs."""

    signed: sparse.csr_array
    absolute: sparse.csr_array
    relative_error: Floats  # the most that rounding can do to each column's reduced cost


@dataclass(frozen=True)
class Programme:
    """Minimise `offset + cost @ v` with `matrix @ v <= upper`, and each cell's x adding up to 1.

    The vector v holds the x, in the order of their cells, and then the d. The matrix starts with
    the knapsack rows, which are the upper limits on loads and moves and involve only the x. Then
    come the rows of the d, those of the lower limits (floors), and any cuts.

    The search reuses an LP for subsets of its plans. `is_open` then says, for each x, whether it
    may still be 1.
    """

    possible: Bools  # (n, m)
    cell: np.ndarray  # of each x
    switch: np.ndarray  # of each x
    first_x: np.ndarray  # of each cell that is not settled
    cost: Floats  # of each x and each d; never negative
    offset: float  # what every plan pays
    matrix: sparse.csr_array
    upper: Floats
    knapsack_rows: int
    x_of_d: np.ndarray  # (2, number of d) the columns a and b in each d >= x[a] - x[b]

    def certify(self, duals: Floats, is_open: Bools, with_costs: bool = True) -> Certificate:
        """The Lagrangian bound on the plans that use only open x, less all that rounding can add.

        Each row is moved into the objective, with its dual value as a price. What remains is easy
        to minimise: each cell takes its cheapest x, and a d is 1 if its cost is negative. That is
        a bound for any prices of 0 or more, so the duals need not be right. Without the costs, a
        bound above 0 shows that there is no plan.
        """
        x_count = self.cell.size
        prices = np.where(np.isfinite(duals) & (duals > 0), duals, 0.0)
        cost = self.cost if with_costs else 0.0
        offset = self.offset if with_costs else 0.0
        columns = self._columns
        error = columns.relative_error * (cost + columns.absolute @ prices)
        priced = cost + columns.signed @ prices - error

        priced_x = np.where(is_open, priced[:x_count], np.inf)
        cheapest_x = np.minimum.reduceat(priced_x, self.first_x)  # of each cell
        from_d = np.minimum(priced[x_count:], 0)
        from_rows = -prices * self.upper
        terms = np.concatenate(
            [[offset], cheapest_x, from_d[from_d != 0], from_rows[from_rows != 0]]
        )
        magnitude = float(np.abs(terms).sum())
        if not math.isfinite(magnitude):  # fall back on what is always true
            return Certificate(bound=0.0, reduced_cost=np.zeros(x_count))
        return Certificate(
            bound=math.fsum(terms.tolist()) - 4 * EPSILON * magnitude,
            reduced_cost=(priced_x - cheapest_x[self.cell_rank]) * (1 - 4 * EPSILON),
        )

    @cached_property
    def cell_rank(self) -> np.ndarray:
        """For each x, the place of its cell among those that are not settled."""
        return np.searchsorted(self.cell[self.first_x], self.cell)

    @cached_property
    def _columns(self) -> _Columns:
        signed = self.matrix.T.tocsr()
        entries = np.diff(signed.indptr)
        return _Columns(signed=signed, absolute=abs(signed), relative_error=(entries + 3) * EPSILON)

    def open_count(self, is_open: Bools) -> np.ndarray:
        """For each cell that is not settled, how many of its x are open."""
        return np.add.reduceat(is_open, self.first_x, dtype=np.intp)

    def possible_with(self, is_open: Bools) -> Bools:
        """`possible`, without the choices whose x are closed."""
        possible = self.possible.copy()
        possible[self.cell, self.switch] = is_open
        return possible

    def nearest_plan(self, x: Floats) -> Ints:
        """Each cell on the switch that has its largest x. The plan may break a limit."""
        shares = np.where(self.possible, 0.0, -np.inf)
        shares[self.cell, self.switch] = x
        return shares.argmax(axis=1).astype(np.int32)

    def is_badly_scaled(self, is_undecided: Bools, best_cost: float) -> bool:
        """Whether all that is left to decide is tiny beside the LP's largest numbers.

        That is so if the best plan is only a little above the offset, or if in some knapsack row
        the x that are still undecided all have tiny coefficients.
        """
        if 0 < best_cost - self.offset < BADLY_SCALED * self.cost.max():
            return True
        row_starts = self.matrix.indptr[: self.knapsack_rows]
        end = self.matrix.indptr[self.knapsack_rows]
        use = self.matrix.data[:end]
        undecided_use = np.where(is_undecided[self.matrix.indices[:end]], use, 0.0)
        largest = np.maximum.reduceat(use, row_starts)
        largest_undecided = np.maximum.reduceat(undecided_use, row_starts)
        return bool(((largest_undecided > 0) & (largest_undecided < BADLY_SCALED * largest)).any())


class _Rows(NamedTuple):
    """The rows `matrix @ v <= upper`."""

    matrix: sparse.csr_array
    upper: Floats


def column_count(model: Model) -> int:
    """Roughly how many variables the LP has: each x, and half a d for each of its neighbours."""
    return int(model.allowed.sum(axis=1) @ (1 + np.diff(model.start) / 2))


def build(limits: Limits, possible: Bools, best_cost: float) -> Programme:
    """The LP of a set of plans that `Limits.propagate` has returned.

    It prices each plan below `best_cost` truly. A dearer one may look cheaper than it is, but never
    cheaper than `best_cost`.
    """
    model = limits.model
    is_unsettled = possible.sum(axis=1) > 1
    cell, switch = np.nonzero(possible & is_unsettled[:, None])
    x_column = np.full(possible.shape, -1)
    x_column[cell, switch] = np.arange(cell.size)

    pairs = _neighbour_pairs(model, possible)
    choice_cost = _choice_costs(model, possible, pairs)
    least_cost = choice_cost.min(axis=1)
    offset = math.fsum(least_cost.tolist())

    needs_d = possible[pairs.row] & possible[pairs.col] & is_unsettled[pairs.col, None]
    d_pair, d_switch = np.nonzero(needs_d)
    x_of_d = np.array(
        [x_column[pairs.row[d_pair], d_switch], x_column[pairs.col[d_pair], d_switch]]
    )
    cost = np.concatenate([choice_cost[cell, switch] - least_cost[cell], pairs.data[d_pair]])
    # A cost that alone rules a plan out need be no higher, and would swamp the others.
    cost = np.minimum(cost, COST_CAP * max(best_cost - offset, 0))

    knapsacks = _knapsack_rows(limits, possible, cell, switch)
    blocks = [knapsacks, _difference_rows(x_of_d, cell.size)]
    if limits.has_floors:
        blocks.append(_floor_rows(limits, possible, cell, switch))
    for block in blocks:
        block.matrix.resize((block.upper.size, cost.size))
    return Programme(
        possible=possible,
        cell=cell,
        switch=switch,
        first_x=np.flatnonzero(np.diff(cell, prepend=-1)),
        cost=cost,
        offset=offset,
        matrix=sparse.vstack([block.matrix for block in blocks], format="csr"),
        upper=np.concatenate([block.upper for block in blocks]),
        knapsack_rows=knapsacks.upper.size,
        x_of_d=x_of_d,
    )


def _neighbour_pairs(model: Model, possible: Bools) -> sparse.coo_array:
    """Each pair once, with its weight. The `row` is the cell i that has more switches left.

    So if a pair has a settled cell, that is j, and the pair needs no d.
    """
    pairs = sparse.triu(model.graph()).tocoo()
    switches_left = possible.sum(axis=1)
    is_reversed = switches_left[pairs.row] < switches_left[pairs.col]
    i = np.where(is_reversed, pairs.col, pairs.row)
    j = np.where(is_reversed, pairs.row, pairs.col)
    return sparse.coo_array((pairs.data, (i, j)), shape=(model.n, model.n))


def _choice_costs(model: Model, possible: Bools, pairs: sparse.coo_array) -> Floats:
    """(n, m) cabling, plus the pairs that a choice splits for certain; rounded down."""
    certain_handoff = pairs.tocsr() @ ~possible
    cost = np.where(possible, model.cabling + certain_handoff, np.inf)
    most_neighbours = np.diff(model.start).max()
    return cost * (1 - (most_neighbours + 6) * EPSILON)


def _difference_rows(x_of_d: np.ndarray, x_count: int) -> _Rows:
    """x[a] - x[b] - d <= 0 for each d."""
    a, b = x_of_d
    d = np.arange(a.size)
    rows = np.tile(d, 3)
    columns = np.concatenate([a, b, x_count + d])
    signs = np.repeat([1.0, -1.0, -1.0], d.size)
    matrix = sparse.csr_array((signs, (rows, columns)), shape=(d.size, x_count + d.size))
    return _Rows(matrix=matrix, upper=np.zeros(d.size))


def _knapsack_rows(limits: Limits, possible: Bools, cell: np.ndarray, switch: np.ndarray) -> _Rows:
    """A row for each upper limit that can still be broken: on a load of a switch, or on moves."""
    matrix = _load_matrix(limits, cell, switch)
    room = (limits.limit - limits.settled_load(possible)).T.ravel()
    if limits.limits_moves:
        moves = limits.extra_moves(possible)
        moves_row = sparse.csr_array(moves.of_choice[cell, switch].astype(float)[None])
        matrix = sparse.vstack([matrix, moves_row], format="csr")
        room = np.append(room, moves.spare)
    can_be_broken = np.flatnonzero(matrix.sum(axis=1) > room)
    return _scaled(_Rows(matrix=matrix[can_be_broken], upper=room[can_be_broken]))


def _floor_rows(limits: Limits, possible: Bools, cell: np.ndarray, switch: np.ndarray) -> _Rows:
    """A row for each floor that the settled cells do not reach: -load <= -shortfall."""
    shortfall = (limits.floor - limits.settled_load(possible)).T.ravel()
    unreached = np.flatnonzero(shortfall > 0)
    shortfall = shortfall[unreached]
    matrix = _load_matrix(limits, cell, switch)[unreached]
    # A cell that makes up the shortfall alone counts as just that. No plan is lost by this, and the
    # LP can no longer reach the floor with a sliver of a heavy cell.
    matrix.data = np.minimum(matrix.data, np.repeat(shortfall, np.diff(matrix.indptr)))
    return _scaled(_Rows(matrix=-matrix, upper=-shortfall))


def _load_matrix(limits: Limits, cell: np.ndarray, switch: np.ndarray) -> sparse.csr_array:
    """What each x adds to a load. There is a row for each load, and within that each switch."""
    x = np.arange(cell.size)
    shape = (limits.model.m, x.size)
    blocks = [sparse.csr_array((use, (switch, x)), shape=shape) for use in limits.use[cell].T]
    matrix = sparse.vstack(blocks, format="csr")
    matrix.eliminate_zeros()
    return matrix


def _scaled(rows: _Rows) -> _Rows:
    """Each row over a power of two, which rounds nothing, so that its right side is about ±1."""
    _, exponent = np.frexp(rows.upper)
    matrix = rows.matrix.sorted_indices()
    matrix.data = np.ldexp(matrix.data, -np.repeat(exponent, np.diff(matrix.indptr)))
    return _Rows(matrix=matrix, upper=np.ldexp(rows.upper, -exponent))
