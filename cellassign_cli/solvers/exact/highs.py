"""The LP solver: the dual simplex method of HiGHS, whose answers are checked and never trusted.

A `Programme` has a variable x for each choice of a switch for a cell, and then variables d for the
handoffs. HiGHS's dual values become a bound only through `Programme.certify`, and its solution
serves only as a hint.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.exact.programme import Certificate, Programme

LARGEST_COST = 1e4  # HiGHS's tolerances are absolute, so costs are scaled to end here
# An LP with more non-zeros asks at each iteration whether to stop. That takes time, and a smaller
# LP is solved before anyone could notice a delay.
INTERRUPTIBLE_ENTRIES = 20_000
# After this many iterations, plus so many for each row, HiGHS is taken to be cycling.
BASE_ITERATIONS = 1000
ITERATIONS_PER_ROW = 50
CUTOFF_MARGIN = 1.0001  # HiGHS stops a little past the cutoff, as a certified bound is a bit lower
LEAST_SLACK = 1e-6  # a row with more is not binding

_OPTIONS = {"presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0, "threads": 1}
_DEVEX_PRICING = 1  # a value of HiGHS's option for edge weights
_Status = highspy.HighsBasisStatus


class LpResult(NamedTuple):
    """What one call of the solver gave."""

    certificate: Certificate  # what is proved
    x: Floats  # what HiGHS takes for the best solution; not proved to be anything
    iterations: int


@contextmanager
def own_thread_pool() -> Iterator[None]:
    """The block within which a `Simplex` may be used.

    HiGHS keeps a pool of workers for each calling thread. The first solve fixes its size, and a
    later one that asks for another size fails. Dropping the pool before and after our solves keeps
    them apart from those of a user's own model.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class Simplex:
    """One LP, solved again and again as its x are closed (held at 0) and opened.

    Each solve starts from the basis of the last. A `plan`, if given, guides the first basis.
    """

    def __init__(
        self, programme: Programme, plan: Ints | None, must_stop: Callable[[], object]
    ) -> None:
        self.programme = programme
        self.point = np.zeros(programme.cost.size)  # the x and d of the last solution
        self._is_open = np.ones(programme.cell.size, dtype=bool)
        self._cost_unit = programme.cost.max() / LARGEST_COST or 1.0
        self._highs = to_highs(programme, self._cost_unit)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        if programme.matrix.nnz > INTERRUPTIBLE_ENTRIES:
            self._highs.cbSimplexInterrupt += lambda event: event.interrupt(bool(must_stop()))
        if plan is not None:
            self._set_first_basis(plan)

    def solve(self, is_open: Bools, cutoff: float, iterations: int | None = None) -> LpResult:
        """Raise the bound until it is the LP's optimum, passes `cutoff`, or `iterations` are used.

        The bound is infinite if the open x are proved to hold no plan.
        """
        programme = self.programme
        highs = self._highs
        self._open_only(is_open)
        most_iterations = iterations or BASE_ITERATIONS + ITERATIONS_PER_ROW * highs.getNumRow()
        highs.setOptionValue("simplex_iteration_limit", most_iterations)
        objective_bound = CUTOFF_MARGIN * (cutoff - programme.offset) / self._cost_unit
        highs.setOptionValue("objective_bound", objective_bound)
        highs.run()
        _, iterations_used = highs.getInfoValue("simplex_iteration_count")  # -1 after a failure
        solution = highs.getSolution()
        self.point = _sized(solution.col_value, programme.cost.size).clip(0, 1)
        duals = self._row_prices(solution.row_dual) * self._cost_unit
        certificate = programme.certify(duals, is_open)
        if self._proves_infeasible(is_open):
            certificate = certificate._replace(bound=math.inf)
        return LpResult(
            certificate=certificate,
            x=self.point[: is_open.size],
            iterations=max(iterations_used, 0),
        )

    def add_rows(self, rows: sparse.csr_array, upper: Floats) -> None:
        """Add cuts, `rows @ v <= upper`, both to HiGHS and to `programme`."""
        _add_rows(self._highs, rows, np.full(upper.size, -np.inf), upper)
        self.programme = replace(
            self.programme,
            matrix=sparse.vstack([self.programme.matrix, rows], format="csr"),
            upper=np.append(self.programme.upper, upper),
        )

    def drop_slack_rows(self, first: int) -> None:
        """Drop those of the programme's rows from `first` on that do not bind the last solution."""
        programme = self.programme
        slack = programme.upper[first:] - programme.matrix[first:] @ self.point
        dropped = first + np.flatnonzero(slack > LEAST_SLACK)
        cell_rows = programme.first_x.size  # in HiGHS these come before the programme's
        self._highs.deleteRows(dropped.size, (cell_rows + dropped).astype(np.int32))
        kept = np.delete(np.arange(programme.upper.size), dropped)
        self.programme = replace(
            programme, matrix=programme.matrix[kept], upper=programme.upper[kept]
        )

    def prepare_to_branch(self) -> None:
        """Change to Devex pricing: steepest-edge weights are slow to renew after each `restore`."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX_PRICING)

    def basis(self) -> Any:
        """The present basis, for `restore`."""
        return self._highs.getBasis()

    def restore(self, basis: Any) -> None:
        """Have the next solve start from an earlier basis."""
        if basis.valid:
            self._highs.setBasis(basis)

    def _open_only(self, is_open: Bools) -> None:
        changed = np.flatnonzero(is_open != self._is_open).astype(np.int32)
        upper = is_open[changed].astype(float)
        self._highs.changeColsBounds(changed.size, changed, np.zeros(changed.size), upper)
        self._is_open = is_open

    def _proves_infeasible(self, is_open: Bools) -> bool:
        """Whether HiGHS says that the LP has no solution, and its dual ray bears that out."""
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            return False
        *_, ray = self._highs.getDualRay()
        return self.programme.certify(self._row_prices(ray), is_open, with_costs=False).bound > 0

    def _set_first_basis(self, plan: Ints) -> None:
        """Start from each cell on its cheapest switch, and among equals on that of the plan."""
        programme = self.programme
        is_off_plan = programme.switch != plan[programme.cell]
        x_cost = programme.cost[: programme.cell.size]
        by_cell_then_cost = np.lexsort((is_off_plan, x_cost, programme.cell))
        column_status = [_Status.kLower] * programme.cost.size
        for column in by_cell_then_cost[programme.first_x].tolist():
            column_status[column] = _Status.kBasic
        cell_rows = [_Status.kLower] * programme.first_x.size
        other_rows = [_Status.kBasic] * programme.upper.size
        basis = highspy.HighsBasis()
        basis.col_status = column_status
        basis.row_status = cell_rows + other_rows
        basis.valid = True
        basis.alien = False  # it is a true basis, so HiGHS need not repair it
        self.restore(basis)

    def _row_prices(self, duals: Any) -> Floats:
        """The values for the programme's rows, with the sign that `certify` takes."""
        cell_rows = self.programme.first_x.size
        return -_sized(duals, cell_rows + self.programme.upper.size)[cell_rows:]


def to_highs(programme: Programme, cost_unit: float) -> highspy.Highs:
    """The programme in HiGHS. The first rows there say that each cell's x add up to 1."""
    columns = programme.cost.size
    cells = programme.first_x.size
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), programme.cost / cost_unit)
    x = np.arange(programme.cell.size)
    cell_rows = sparse.csr_array((np.ones(x.size), (programme.cell_rank, x)), (cells, columns))
    _add_rows(highs, cell_rows, np.ones(cells), np.ones(cells))
    _add_rows(highs, programme.matrix, np.full(programme.upper.size, -np.inf), programme.upper)
    return highs


def _add_rows(highs: highspy.Highs, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    highs.addRows(upper.size, lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def _sized(values: Any, size: int) -> Floats:
    """HiGHS's values as an array of this size. Zeros stand in if it has failed to give them."""
    array = np.array(values, dtype=float)
    return array if array.size == size and np.isfinite(array).all() else np.zeros(size)
