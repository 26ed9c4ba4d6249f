"""The model as an integer programme.

Binary x[i, k] puts cell i on switch k. For each pair of neighbours i, j and each switch,
d >= x[i, k] - x[j, k] and d >= 0; these d add up to 1 if the pair is split, and to 0 if not.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.model import UNLIMITED, Model

MAX_COLUMNS = 2_000_000
OBJECTIVE_SIZE = 1e4  # HiGHS's tolerances are absolute, so a known plan is scaled to cost this


@dataclass(frozen=True)
class Programme:
    """Minimise `cost` @ v with `lower` <= `matrix` @ v <= `upper`; v is the x, then the d."""

    cost: Floats
    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    column: Ints  # (n, m) of each x; -1 where the pair is ruled out
    differences: sparse.csr_array  # x[i, k] - x[j, k] for each d
    unit: float
    offset: float

    @property
    def binaries(self) -> int:
        """The number of x."""
        return self.differences.shape[1]

    def true_cost(self, objective: float) -> float:
        """An objective value in the instance's units."""
        return self.offset + self.unit * objective

    def values(self, assignment: Ints) -> Floats:
        """The point that stands for an assignment."""
        x = np.zeros(self.binaries)
        x[self.column[np.arange(assignment.size), assignment]] = 1
        return np.concatenate([x, np.maximum(self.differences @ x, 0)])

    def assignment(self, values: Floats) -> Ints:
        """The assignment that a point stands for."""
        return np.where(self.column >= 0, values[self.column], -1).argmax(axis=1).astype(np.int32)


def column_count(model: Model) -> int:
    """Roughly how many variables the programme has."""
    return int(model.allowed.sum(axis=1) @ (1 + np.diff(model.start) / 2))


def build(model: Model, ceiling: float) -> Programme:
    """The programme for plans that cost at most `ceiling`, which may be infinite."""
    cheapest = np.where(model.allowed, model.cabling, np.inf).min(axis=1)
    extra = model.cabling - cheapest[:, None]
    # No such plan can pay more than `room` for one choice. Cutting those choices off keeps
    # prohibitive costs from swamping the others in the solver's arithmetic.
    room = ceiling * (1 + 1e-9) - cheapest.sum()
    possible = model.allowed & (extra <= room) & _symmetry_mask(model)
    cell, switch = np.nonzero(possible)
    x = np.arange(cell.size, dtype=np.int32)
    column = np.full(possible.shape, -1, dtype=np.int32)
    column[cell, switch] = x

    pairs = sparse.triu(model.graph()).tocoo()
    pair, at = np.nonzero(possible[pairs.row])
    first, second, d = column[pairs.row[pair], at], column[pairs.col[pair], at], np.arange(at.size)
    shape, both = (d.size, x.size), second >= 0
    differences = _rows(np.ones(d.size), d, first, shape) - _rows(
        np.ones(both.sum()), d[both], second[both], shape
    )

    scale = np.where(model.capacity > 0, model.capacity, 1.0)
    blocks = [
        (_rows(np.ones(x.size), cell, x, (model.n, x.size)), 1.0, 1.0),
        (_rows(model.volume[cell] / scale[switch], switch, x, (model.m, x.size)), -np.inf, 1.0),
    ]
    if model.max_moves != UNLIMITED:
        counts = _rows(model.moves[cell, switch], np.zeros_like(x), x, (1, x.size))
        blocks.append((counts, -np.inf, model.max_moves))
    blocks.append((differences, -np.inf, 0.0))
    on_x = sparse.vstack([rows for rows, _, _ in blocks])
    on_d = -sparse.eye_array(on_x.shape[0], d.size, k=d.size - on_x.shape[0])

    cost = np.concatenate([extra[cell, switch], np.minimum(pairs.data[pair], 2 * room)])
    unit = (room if room < np.inf else cost.max()) / OBJECTIVE_SIZE or 1.0
    return Programme(
        cost / unit,
        sparse.hstack([on_x, on_d], format="csr"),
        np.concatenate([np.full(rows.shape[0], low) for rows, low, _ in blocks]),
        np.concatenate([np.full(rows.shape[0], high) for rows, _, high in blocks]),
        column,
        differences,
        unit,
        cheapest.sum(),
    )


def canonical(model: Model, assignment: Ints) -> Ints:
    """The same regions, numbered as the programme expects when all switches are alike."""
    if not _switches_alike(model):
        return assignment
    used, first = np.unique(assignment[_heaviest_first(model)], return_index=True)
    label = np.zeros(model.m, dtype=np.int32)
    label[used[np.argsort(first)]] = np.arange(used.size)
    return label[assignment]


def _symmetry_mask(model: Model) -> Bools:
    """Among switches that are all alike, the r-th heaviest cell needs only the first r."""
    if not _switches_alike(model):
        return model.allowed
    return np.arange(model.m) <= np.argsort(_heaviest_first(model))[:, None]


def _switches_alike(model: Model) -> bool:
    return bool(
        model.max_moves == UNLIMITED
        and model.allowed.all()
        and np.ptp(model.capacity) == 0
        and not np.ptp(model.cabling, axis=1).any()
    )


def _heaviest_first(model: Model) -> np.ndarray:
    return np.argsort(-model.graph().sum(axis=1), kind="stable")


def _rows(
    values: np.ndarray, row: np.ndarray, column: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    return sparse.csr_array((values.astype(np.float64), (row, column)), shape=shape)
