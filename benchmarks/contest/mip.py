"""HiGHS's own branch and bound on the programme of `opt`, as a peer."""

import time

import highspy
import numpy as np

from cellassign_cli import Instance, evaluate
from cellassign_cli.solvers.exact.highs import to_highs
from cellassign_cli.solvers.exact.limits import Limits
from cellassign_cli.solvers.exact.programme import build
from cellassign_cli.solvers.forms.reduction import reduce

OBJECTIVE_SIZE = 1e4  # HiGHS's tolerances are absolute, so the start is scaled to cost this


def solve_mip(
    instance: Instance, start: np.ndarray, seconds: float
) -> tuple[np.ndarray, list[tuple[float, float]]]:
    """The best plan, and the best cost against time. The instance has no groups."""
    began = time.perf_counter()
    limits = Limits(reduce(instance)[0])
    best = start
    progress = [(0.0, evaluate(instance, start).cost.total)]
    possible, start = _without_copies(limits, start)
    programme = build(limits, possible, progress[0][1])
    highs = to_highs(programme, (progress[0][1] - programme.offset) / OBJECTIVE_SIZE or 1.0)
    size = programme.cell.size
    highs.changeColsIntegrality(size, np.arange(size, dtype=np.int32), np.ones(size, np.uint8))
    x = (start[programme.cell] == programme.switch).astype(float)
    hint = highspy.HighsSolution()
    hint.col_value = np.append(x, np.maximum(x[programme.x_of_d[0]] - x[programme.x_of_d[1]], 0))
    highs.setSolution(hint)

    def keep(event: highspy.HighsCallbackEvent) -> None:
        nonlocal best
        plan = programme.nearest_plan(np.array(event.data_out.mip_solution)[:size])
        score = evaluate(instance, plan)
        elapsed = time.perf_counter() - began
        if score.feasible and score.cost.total < progress[-1][1] and elapsed <= seconds:
            best = plan
            progress.append((elapsed, score.cost.total))

    highs.cbMipImprovingSolution += keep
    left = max(seconds - (time.perf_counter() - began), 1e-3)
    for name, value in {"threads": 1, "mip_rel_gap": 0.0, "time_limit": left}.items():
        highs.setOptionValue(name, value)
    highs.run()
    return best, [*progress, (min(time.perf_counter() - began, seconds), progress[-1][1])]


def _without_copies(limits: Limits, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Among switches that are all alike, the r-th most tied cell needs only the first r."""
    allowed = limits.model.allowed
    m = limits.model.m
    if limits.symmetric_switches(allowed, 0).size < m:
        return allowed, start
    order = np.argsort(-limits.handoff_weight, kind="stable")
    used, first = np.unique(start[order], return_index=True)
    label = np.zeros(m, dtype=int)
    label[used[np.argsort(first)]] = np.arange(used.size)
    return np.arange(m) <= np.argsort(order)[:, None], label[start]
