"""The solvers. Each takes an instance and seconds, and returns its plan and its progress.

Imports are local because OR-Tools and highspy each bring their own HiGHS, and the two clash.
"""

import time
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from cellassign_cli import Instance, evaluate, generate, solve

Progress = list[tuple[float, float]]  # seconds, and the best cost by then
Entry = tuple[np.ndarray | None, Progress]

RESOLUTION = 10_000  # integer units to the mean handoff or volume, for CP-SAT
GRAPH_RESOLUTION = 500  # for the partitioners, whose sums must fit in 32 bits


def ours(instance: Instance, seconds: float, algorithm: str) -> Entry:
    """An algorithm of this package."""
    solve(generate(200, 3), algorithm, time_limit=0.1)  # loads the compiled code
    plan = solve(instance, algorithm, time_limit=seconds)
    progress = [(point.seconds, point.best) for point in plan.trace]
    return plan.switch_index, [*progress, (plan.seconds, plan.cost.total)]


def highs(instance: Instance, seconds: float) -> Entry:
    """The programme of `opt`, started from a heuristic's plan instead of `hybrid`'s."""
    from contest.mip import solve_mip

    return solve_mip(instance, _head_start(instance), seconds)


def cp_sat(instance: Instance, seconds: float) -> Entry:
    """One Boolean for each choice and each split pair, hinted with a heuristic's plan.

    Eight workers share the one core, which does far better than one worker alone.
    """
    from ortools.sat.python import cp_model

    start = _head_start(instance)
    model = cp_model.CpModel()
    cells = range(instance.n)
    switches = range(instance.m)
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
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8
    if solver.solve(model, Watcher()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        start = np.array([[solver.value(x) for x in row] for row in on]).argmax(axis=1)
    return start, [*progress, (solver.wall_time, progress[-1][1])]


def kahip_strong(instance: Instance, seconds: float) -> Entry:
    """The strong preset with new seeds until the time is over; its last run may finish."""
    import kahip

    graph, volume, capacity = _whole_numbers(instance)
    arrays = [array.tolist() for array in (volume, graph.indptr, graph.data, graph.indices)]
    imbalance = capacity.min() / np.ceil(volume.sum() / instance.m) - 1

    def partition(seed: int) -> list[int]:
        return kahip.kaffpa(*arrays, instance.m, imbalance, True, seed, kahip.STRONG)[1]

    return _repeat(instance, seconds, partition)


def mt_kahypar(instance: Instance, seconds: float) -> Entry:
    """The quality preset on one thread, repeated in the same way."""
    import mtkahypar

    graph, volume, capacity = _whole_numbers(instance)
    library = mtkahypar.initialize(1)
    pairs = sparse.triu(graph).tocoo()
    context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
    context.set_partitioning_parameters(instance.m, 0.03, mtkahypar.Objective.CUT)
    context.set_individual_target_block_weights(capacity.tolist())
    context.logging = False
    edges = list(zip(pairs.row.tolist(), pairs.col.tolist(), strict=True))
    sizes = (instance.n, len(edges))
    weights = (volume.tolist(), pairs.data.tolist())
    network = library.create_graph(context, *sizes, edges, *weights)
    del edges, weights

    def partition(seed: int) -> list[int]:
        mtkahypar.set_seed(seed)
        return network.partition(context).get_partition()

    return _repeat(instance, seconds, partition)


def _repeat(instance: Instance, seconds: float, partition: Callable[[int], list[int]]) -> Entry:
    """Partitioners know no cabling, so each of their regions is given its cheapest switch."""
    best = None
    cost = np.inf
    progress = []
    started = time.perf_counter()
    cabling = instance.cabling_matrix() if instance.per_distance else None
    while time.perf_counter() - started < seconds:
        blocks = np.array(partition(len(progress)))
        if cabling is not None:
            blocks = linear_sum_assignment(np.eye(instance.m)[blocks].T @ cabling)[1][blocks]
        score = evaluate(instance, blocks)
        if score.feasible and score.cost.total < cost:
            best = blocks
            cost = score.cost.total
        progress.append((time.perf_counter() - started, cost))
    return best, progress


def _whole_numbers(instance: Instance) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """Weights, volumes and capacities; those that are not whole are scaled and rounded."""
    graph = (instance.handoffs + instance.handoffs.T).tocsr()
    if (graph.data % 1).any():
        graph.data = np.rint(GRAPH_RESOLUTION * graph.data / graph.data.mean()).clip(1)
    if (instance.volume % 1).any():
        return graph.astype(int), *_integer_volumes(instance, GRAPH_RESOLUTION)
    return graph.astype(int), instance.volume.astype(int), instance.capacity.astype(int)


def _head_start(instance: Instance) -> np.ndarray:
    """The best plan of the paper's three heuristics, at no charge in time."""
    plans = (solve(instance, name) for name in ("h", "h2", "h4"))
    return min(plans, key=lambda plan: plan.cost.total).switch_index


def _integer_volumes(instance: Instance, resolution: int) -> tuple[np.ndarray, np.ndarray]:
    """Volumes rounded up and capacities down, so that what fits here really fits."""
    unit = instance.volume.mean() / resolution
    return np.ceil(instance.volume / unit).astype(int), (instance.capacity / unit).astype(int)


PEERS = {"HiGHS": highs, "CP-SAT": cp_sat, "KaHIP": kahip_strong, "Mt-KaHyPar": mt_kahypar}
PARTITIONERS = ("KaHIP", "Mt-KaHyPar")
