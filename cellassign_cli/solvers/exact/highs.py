"""HiGHS's simplex method as an adviser. Its prices count only through `Programme.certify`."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.exact.programme import Certificate, Programme

LARGEST_COST = 1e4  # HiGHS's tolerances are absolute, so costs are scaled
WATCHED_ENTRIES = 20_000  # a smaller programme is solved before anyone could miss an answer
STALLED = 50  # steps for each row, after which HiGHS is taken to be going round in circles

_OPTIONS = {"presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0, "threads": 1}
_DEVEX = 1
_Status = highspy.HighsBasisStatus


class Advice(NamedTuple):
    """What is proved of a set of plans, and the x that HiGHS takes for the cheapest."""

    proof: Certificate
    x: Floats
    steps: int


class Simplex:
    """One programme, solved again and again as its x are closed and opened. It starts no thread."""

    def __init__(
        self, programme: Programme, plan: Ints | None, must_stop: Callable[[], object]
    ) -> None:
        self.programme = programme
        self.point = np.zeros(programme.cost.size)  # the x and d of the last solution
        self._open = np.ones(programme.cell.size, dtype=bool)
        self._unit = programme.cost.max() / LARGEST_COST or 1.0
        self._highs = load(programme, self._unit)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        if programme.matrix.nnz > WATCHED_ENTRIES:
            self._highs.cbSimplexInterrupt += lambda event: event.interrupt(bool(must_stop()))
        if plan is not None:
            self._start_near(plan)

    def solve(self, is_open: Bools, ceiling: float, steps: int | None = None) -> Advice:
        """Improve the prices for some steps, or until they are the best or prove `ceiling`."""
        programme, highs = self.programme, self._highs
        changed = np.flatnonzero(is_open != self._open).astype(np.int32)
        upper, self._open = is_open[changed].astype(float), is_open
        highs.changeColsBounds(changed.size, changed, np.zeros(changed.size), upper)
        most = steps or 1000 + STALLED * highs.getNumRow()
        highs.setOptionValue("simplex_iteration_limit", most)
        highs.setOptionValue("objective_bound", 1.0001 * (ceiling - programme.offset) / self._unit)
        if highs.run() == highspy.HighsStatus.kError:
            highs.setOptionValue("threads", 0)  # the caller's own HiGHS may have fixed their number
            highs.run()
        taken = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        solution = highs.getSolution()
        self.point = _sized(solution.col_value, programme.cost.size).clip(0, 1)
        proof = programme.certify(self._prices(solution.row_dual) * self._unit, is_open)
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            ray = self._prices(highs.getDualRay()[2])
            if programme.certify(ray, is_open, with_costs=False).bound > 0:
                proof = proof._replace(bound=math.inf)
        return Advice(proof, self.point[: is_open.size], taken)

    def add_rows(self, rows: sparse.csr_array, upper: Floats) -> None:
        """Add rows that every plan keeps."""
        _add_rows(self._highs, rows, np.full(upper.size, -np.inf), upper)
        matrix = sparse.vstack([self.programme.matrix, rows], format="csr")
        upper = np.append(self.programme.upper, upper)
        self.programme = replace(self.programme, matrix=matrix, upper=upper)

    def drop_slack_rows(self, first: int) -> None:
        """Drop the rows from `first` on that the last solution does not touch."""
        programme = self.programme
        slack = programme.upper[first:] - programme.matrix[first:] @ self.point
        idle = first + np.flatnonzero(slack > 1e-6)
        self._highs.deleteRows(idle.size, (idle + programme.first.size).astype(np.int32))
        kept = np.delete(np.arange(programme.upper.size), idle)
        matrix, upper = programme.matrix[kept], programme.upper[kept]
        self.programme = replace(programme, matrix=matrix, upper=upper)

    def prepare_to_branch(self) -> None:
        """Steepest-edge weights take long to compute afresh after each `resume`."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def basis(self) -> Any:
        """Where the method stands, for `resume`."""
        return self._highs.getBasis()

    def resume(self, basis: Any) -> None:
        """Go back to an earlier basis."""
        if basis.valid:
            self._highs.setBasis(basis)

    def _start_near(self, plan: Ints) -> None:
        """Each cell on its cheapest switch, and among equals on the plan's."""
        programme = self.programme
        elsewhere = programme.switch != plan[programme.cell]
        ranked = np.lexsort((elsewhere, programme.cost[: elsewhere.size], programme.cell))
        basis, columns = highspy.HighsBasis(), [_Status.kLower] * programme.cost.size
        for column in ranked[programme.first].tolist():
            columns[column] = _Status.kBasic
        rows = [_Status.kLower] * programme.first.size + [_Status.kBasic] * programme.upper.size
        basis.col_status, basis.row_status, basis.valid, basis.alien = columns, rows, True, False
        self.resume(basis)

    def _prices(self, duals: Any) -> Floats:
        cells = self.programme.first.size
        return -_sized(duals, cells + self.programme.upper.size)[cells:]


def load(programme: Programme, unit: float) -> highspy.Highs:
    """The programme in HiGHS, with its costs in `unit`. The rows for the cells come first."""
    highs, size, cells = highspy.Highs(), programme.cost.size, programme.first.size
    highs.setOptionValue("output_flag", False)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), programme.cost / unit)
    x = np.arange(programme.cell.size)
    one_each = sparse.csr_array((np.ones(x.size), (programme.owner, x)), shape=(cells, size))
    _add_rows(highs, one_each, np.ones(cells), np.ones(cells))
    _add_rows(highs, programme.matrix, np.full(programme.upper.size, -np.inf), programme.upper)
    return highs


def _add_rows(highs: highspy.Highs, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    highs.addRows(upper.size, lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def _sized(values: Any, size: int) -> Floats:
    """Zeros stand in for what HiGHS failed to find."""
    array = np.array(values, dtype=float)
    return array if array.size == size and np.isfinite(array).all() else np.zeros(size)
