"""HiGHS on a programme, in a thread, so that Ctrl-C and the time limit need not wait for it."""

import threading
from typing import Any

import highspy
import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.exact.programme import Programme
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.model import Model

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.3  # for HiGHS to notice that it must stop; after that it is left to wind down
BOUND_MARGIN = 1e-5  # taken off HiGHS's bound, which is only as exact as its tolerances

_Status = highspy.HighsModelStatus


class BranchAndBound:
    """One search. `best` is always feasible by our own arithmetic, and `bound` always valid."""

    def __init__(self, model: Model, programme: Programme, start: Ints | None) -> None:
        self.model, self.programme = model, programme
        self.best = start
        self.cost = np.inf if start is None else total_cost(model, start)
        self.bound = programme.offset
        self.nodes = 0
        self._cancelled = False
        self._highs = _load(programme)
        self._highs.cbMipImprovingSolution += self._on_solution
        self._highs.cbMipInterrupt += self._on_poll

    def run(self, control: Control) -> str:
        """Search until done or stopped, and return the reason."""
        while not (reason := control.stop_reason()):
            if not self._run_once(control):
                return control.stop_reason() or "time_limit"
            status, info = self._highs.getModelStatus(), self._highs.getInfo()
            if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
                return "infeasible" if self.best is None else "numerical_trouble"
            if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
                return "numerical_trouble"
            self._note_bound(info.mip_dual_bound, info.mip_node_count)
            if status != _Status.kOptimal:
                return control.stop_reason() or "time_limit"
            found = self.programme.assignment(np.asarray(self._highs.getSolution().col_value))
            if not (overloaded := self._offer(found)):
                return self._conclude()
            for switch in overloaded:
                self._forbid_together(found, switch)
        return reason

    def _run_once(self, control: Control) -> bool:
        """Whether HiGHS returned in time."""
        if self.best is not None:
            start = highspy.HighsSolution()
            start.col_value = self.programme.values(self.best)
            self._highs.setSolution(start)
        self._highs.setOptionValue("time_limit", max(control.remaining(), 1e-3))
        worker = threading.Thread(target=self._highs.run, name="highs")
        worker.start()
        try:
            while worker.is_alive() and not control.stop_reason():
                worker.join(POLL_SECONDS)
                last = control.trace[-1] if control.trace else None
                if not last or self.cost < last.best or control.elapsed() > last.seconds + 1:
                    control.record(self.nodes, self.cost, self.cost)
        finally:
            self._cancelled = worker.is_alive()
        worker.join(GRACE_SECONDS)
        return not worker.is_alive()

    def _conclude(self) -> str:
        """HiGHS is done. It proved our plan optimal if the costs agree within its tolerance."""
        if self.cost - self.bound > 1e-7 * self.cost:
            return "numerical_trouble"
        self.bound = self.cost
        return "optimal"

    def _offer(self, assignment: Ints) -> list[int]:
        """Keep a plan if it is feasible and better; return the switches that it overloads."""
        load = np.bincount(assignment, self.model.volume, self.model.m)
        overloaded = np.flatnonzero(load > self.model.capacity).tolist()
        if not overloaded and (cost := total_cost(self.model, assignment)) < self.cost:
            self.best, self.cost = assignment, cost
        return overloaded

    def _forbid_together(self, assignment: Ints, switch: int) -> None:
        """Cut off an overload that was small enough to pass HiGHS's feasibility tolerance."""
        columns = self.programme.column[(assignment == switch) & (self.model.volume > 0), switch]
        self._highs.addRow(-np.inf, columns.size - 1, columns.size, columns, np.ones(columns.size))

    def _note_bound(self, objective: float, nodes: int) -> None:
        self.nodes = max(self.nodes, nodes)
        if np.isfinite(objective):
            self.bound = max(self.bound, self.programme.true_cost(objective - BOUND_MARGIN))

    def _on_solution(self, event: Any) -> None:
        self._offer(self.programme.assignment(np.array(event.data_out.mip_solution)))

    def _on_poll(self, event: Any) -> None:
        self._note_bound(event.data_out.mip_dual_bound, event.data_out.mip_node_count)
        event.interrupt(self._cancelled)


def _load(programme: Programme) -> highspy.Highs:
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    size, binaries, matrix = programme.cost.size, programme.binaries, programme.matrix
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), programme.cost)
    integer = np.ones(binaries, dtype=np.uint8)
    highs.changeColsIntegrality(binaries, np.arange(binaries, dtype=np.int32), integer)
    rows = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.addRows(matrix.shape[0], programme.lower, programme.upper, *rows)
    return highs
