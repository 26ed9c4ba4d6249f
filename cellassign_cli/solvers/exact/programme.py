"""A set of plans as a linear programme, and the bound that any prices for its rows prove.

x[i, k] puts cell i on switch k. For each pair of neighbours i, j and each switch that both may
take, d >= x[i, k] - x[j, k] and d >= 0; these d add up to 1 if the pair is split, and to 0 if not.
Cells that have one switch left are not in it: their costs and loads are constants.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.exact.rules import Rules
from cellassign_cli.solvers.forms.model import Model

MAX_COLUMNS = 2_000_000
EPSILON = float(np.finfo(float).eps)
COARSE = 1e-3


class Certificate(NamedTuple):
    """No plan costs less than `bound`, nor less than `bound + surcharge[c]` if it has x[c] = 1."""

    bound: float
    surcharge: Floats


@dataclass(frozen=True)
class Programme:
    """Minimise `offset + cost @ v` with `matrix @ v <= upper` and one x for each cell.

    v is the x, by cell, and then the d. The first rows are the `knapsacks`: limits, on x alone.
    """

    possible: Bools
    cell: np.ndarray  # of each x
    switch: np.ndarray
    first: np.ndarray  # each cell's first x
    cost: Floats
    offset: float
    matrix: sparse.csr_array
    upper: Floats
    knapsacks: int
    ends: np.ndarray  # (2, d) the two x of each d

    def certify(self, prices: Floats, is_open: Bools, with_costs: bool = True) -> Certificate:
        """The Lagrangian bound on the plans that use only open x, less all that rounding can add.

        It holds for any prices. Without the costs, a bound above 0 shows that there is no plan.
        """
        size, prices = self.cell.size, np.where(np.isfinite(prices) & (prices > 0), prices, 0.0)
        cost, offset = (self.cost, self.offset) if with_costs else (0.0, 0.0)
        signed, absolute, roundings = self._transposed
        reduced = cost + signed @ prices - roundings * (cost + absolute @ prices)
        choices = np.where(is_open, reduced[:size], np.inf)
        least = np.minimum.reduceat(choices, self.first)
        refunds = np.concatenate([np.minimum(reduced[size:], 0), -prices * self.upper])
        terms = np.concatenate([[offset], least, refunds[refunds != 0]])
        if not np.isfinite(magnitude := np.abs(terms).sum()):
            return Certificate(0.0, np.zeros(size))
        bound = math.fsum(terms.tolist()) - 4 * EPSILON * float(magnitude)
        return Certificate(bound, (choices - least[self.owner]) * (1 - 4 * EPSILON))

    @cached_property
    def owner(self) -> np.ndarray:
        """The place of each x's cell among the cells of the programme."""
        return np.searchsorted(self.cell[self.first], self.cell)

    @cached_property
    def _transposed(self) -> tuple[sparse.csr_array, sparse.csr_array, Floats]:
        signed = self.matrix.T.tocsr()
        return signed, abs(signed), (np.diff(signed.indptr) + 3) * EPSILON

    def plans(self, is_open: Bools) -> Bools:
        """`possible`, without the x that are closed."""
        possible = self.possible.copy()
        possible[self.cell, self.switch] = is_open
        return possible

    def nearest_plan(self, x: Floats) -> Ints:
        """Each cell on the switch that has its largest x."""
        shares = np.where(self.possible, 0.0, -np.inf)
        shares[self.cell, self.switch] = x
        return shares.argmax(axis=1).astype(np.int32)

    def is_too_coarse(self, free: Bools, cost: float) -> bool:
        """Whether all that still matters of the costs, or of a limit, is tiny on its scale."""
        if 0 < cost - self.offset < COARSE * self.cost.max():
            return True
        end = self.matrix.indptr[self.knapsacks]
        use, starts = self.matrix.data[:end], self.matrix.indptr[: self.knapsacks]
        left = np.maximum.reduceat(use * free[self.matrix.indices[:end]], starts)
        return bool(((left > 0) & (left < COARSE * np.maximum.reduceat(use, starts))).any())


def column_count(model: Model) -> int:
    """Roughly how many variables the programme has."""
    return int(model.allowed.sum(axis=1) @ (1 + np.diff(model.start) / 2))


def build(rules: Rules, possible: Bools, ceiling: float) -> Programme:
    """The programme of a set of plans that `rules` has narrowed, exact below `ceiling`."""
    model, options = rules.model, possible.sum(axis=1)
    cell, switch = np.nonzero(possible & (options > 1)[:, None])
    column = np.full(possible.shape, -1)
    column[cell, switch] = np.arange(cell.size)

    pairs = sparse.triu(model.graph()).tocoo()
    flip = options[pairs.row] < options[pairs.col]
    one, other = np.where(flip, pairs.col, pairs.row), np.where(flip, pairs.row, pairs.col)
    neighbours = sparse.csr_array((pairs.data, (one, other)), shape=(model.n, model.n))
    own = np.where(possible, model.cabling + neighbours @ ~possible, np.inf)
    own *= 1 - (np.diff(model.start).max() + 6) * EPSILON  # more than its sums can have gained
    least = own.min(axis=1)
    pair, at = np.nonzero(possible[one] & possible[other] & (options[other] > 1)[:, None])
    d = np.arange(pair.size)
    columns = np.concatenate([column[one[pair], at], column[other[pair], at], cell.size + d])
    entries = (np.repeat([1.0, -1.0, -1.0], d.size), (np.tile(d, 3), columns))
    differences = sparse.csr_array(entries, shape=(d.size, cell.size + d.size))

    limits, room = _knapsacks(rules, possible, cell, switch)
    limits.resize((room.size, cell.size + d.size))
    offset = math.fsum(least.tolist())
    cost = np.concatenate([own[cell, switch] - least[cell], pairs.data[pair]])
    return Programme(
        possible,
        cell,
        switch,
        np.flatnonzero(np.diff(cell, prepend=-1)),
        # A cost that alone rules a plan out need be no higher, and would swamp the others.
        np.minimum(cost, 2 * max(ceiling - offset, 0)),
        offset,
        sparse.vstack([limits, differences], format="csr"),
        np.concatenate([room, np.zeros(d.size)]),
        room.size,
        columns[: 2 * d.size].reshape(2, -1),
    )


def _knapsacks(
    rules: Rules, possible: Bools, cell: np.ndarray, switch: np.ndarray
) -> tuple[sparse.csr_array, Floats]:
    """The limits that can still be broken, each scaled by a power of two to about 1."""
    settled, x = np.flatnonzero(possible.sum(axis=1) == 1), np.arange(cell.size)
    room = rules.room(settled, possible[settled].argmax(axis=1)).T.ravel()
    shape = (rules.model.m, x.size)
    blocks = [sparse.csr_array((use, (switch, x)), shape=shape) for use in rules.use[cell].T]
    if rules.limits_moves:
        extra, spare = rules.extra_moves(possible)
        blocks.append(sparse.csr_array(extra[cell, switch].astype(float)[None]))
        room = np.append(room, spare)
    rows = sparse.vstack(blocks, format="csr")
    rows.eliminate_zeros()
    binding = np.flatnonzero(rows.sum(axis=1) > room)
    rows, exponent = rows[binding], np.frexp(room[binding])[1]
    rows.sort_indices()
    rows.data = np.ldexp(rows.data, -np.repeat(exponent, np.diff(rows.indptr)))
    return rows, np.ldexp(room[binding], -exponent)
