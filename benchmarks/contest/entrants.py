"""The solvers. Each takes an instance and seconds, and returns its plan and its progress.

Imports are local because OR-Tools and highspy each bring their own HiGHS, and the two clash.
"""

import time

import numpy as np
from scipy import sparse

from cellassign_cli import Instance, evaluate, generate, solve

Progress = list[tuple[float, float]]  # seconds, and the best cost by then
Entry = tuple[np.ndarray | None, Progress]

RESOLUTION = 10_000  # integer units to the mean handoff or volume, for CP-SAT
KAHIP_RESOLUTION = 500  # its sums must fit in 32 bits


def ours(instance: Instance, seconds: float, algorithm: str) -> Entry:
    """An algorithm of this package."""
    solve(generate(20, 3), algorithm)  # loads the compiled code
    plan = solve(instance, algorithm, time_limit=seconds)
    progress = [(point.seconds, point.best) for point in plan.trace]
    return plan.switch_index, [*progress, (plan.seconds, plan.cost.total)]


def highs(instance: Instance, seconds: float) -> Entry:
    """The programme of `opt`, started from a heuristic's plan instead of `hybrid`'s."""
    from cellassign_cli.solvers.exact.highs import BranchAndBound
    from cellassign_cli.solvers.exact.programme import build, canonical
    from cellassign_cli.solvers.interface import Control
    from cellassign_cli.solvers.reduction import reduce

    model, start = reduce(instance)[0], _head_start(instance)
    control = Control(seconds)
    programme = build(model, evaluate(instance, start).cost.total)
    search = BranchAndBound(model, programme, canonical(model, start))
    search.run(control)
    progress = [(point.seconds, point.best) for point in control.trace]
    return search.best, [*progress, (control.elapsed(), search.cost)]


def cp_sat(instance: Instance, seconds: float) -> Entry:
    """One Boolean for each choice and each split pair, hinted with a heuristic's plan.

    Eight workers share the one core, which does far better than one worker alone.
    """
    from ortools.sat.python import cp_model

    start, model = _head_start(instance), cp_model.CpModel()
    cells, switches = range(instance.n), range(instance.m)
    on = [[model.new_bool_var("") for _ in switches] for _ in cells]
    volume, capacity = _integer_volumes(instance, RESOLUTION)
    for i in cells:
        model.add_exactly_one(on[i])
        for k in switches:
            model.add_hint(on[i][k], bool(start[i] == k))
    for k in switches:
        model.add(sum(int(volume[i]) * on[i][k] for i in cells) <= int(capacity[k]))
    pairs = sparse.triu(instance.handoffs + instance.handoffs.T).tocoo()
    split = [model.new_bool_var("") for _ in pairs.data]
    for apart, i, j in zip(split, pairs.row, pairs.col, strict=True):
        model.add_hint(apart, bool(start[i] != start[j]))
        for k in switches:
            model.add_bool_or(apart, ~on[i][k], on[j][k])
            model.add_bool_or(apart, on[i][k], ~on[j][k])
    unit = pairs.data.mean() / RESOLUTION
    costs = np.rint(np.append(instance.cabling_matrix(), pairs.data) / unit).astype(int).tolist()
    model.minimize(cp_model.LinearExpr.weighted_sum([x for row in on for x in row] + split, costs))

    progress = [(0.0, evaluate(instance, start).cost.total)]

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            progress.append((self.wall_time, unit * self.objective_value))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model, Watcher()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        start = np.array([[solver.value(x) for x in row] for row in on]).argmax(axis=1)
    return start, [*progress, (solver.wall_time, progress[-1][1])]


def kahip_strong(instance: Instance, seconds: float) -> Entry:
    """The strong preset with new seeds until the time is over; its last run may finish."""
    import kahip

    graph = (instance.handoffs + instance.handoffs.T).tocsr()
    volume, capacity = _integer_volumes(instance, KAHIP_RESOLUTION)
    weight = np.rint(KAHIP_RESOLUTION * graph.data / graph.data.mean()).clip(1).astype(int)
    arrays = [array.tolist() for array in (volume, graph.indptr, weight, graph.indices)]
    imbalance = capacity.min() / np.ceil(volume.sum() / instance.m) - 1
    best, cost, progress, started = None, np.inf, [], time.perf_counter()
    while time.perf_counter() - started < seconds:
        blocks = kahip.kaffpa(*arrays, instance.m, imbalance, True, len(progress), kahip.STRONG)[1]
        score = evaluate(instance, blocks)
        if score.feasible and score.cost.total < cost:
            best, cost = np.array(blocks), score.cost.total
        progress.append((time.perf_counter() - started, cost))
    return best, progress


def _head_start(instance: Instance) -> np.ndarray:
    """The best plan of the paper's three heuristics, at no charge in time."""
    plans = (solve(instance, name) for name in ("h", "h2", "h4"))
    return min(plans, key=lambda plan: plan.cost.total).switch_index


def _integer_volumes(instance: Instance, resolution: int) -> tuple[np.ndarray, np.ndarray]:
    """Volumes rounded up and capacities down, so that what fits here really fits."""
    unit = instance.volume.mean() / resolution
    return np.ceil(instance.volume / unit).astype(int), (instance.capacity / unit).astype(int)


PEERS = {"HiGHS": highs, "CP-SAT": cp_sat, "KaHIP": kahip_strong}
