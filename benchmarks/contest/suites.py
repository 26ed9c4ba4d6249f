"""The comparisons. Each yields one row for each instance; the package was tuned on other seeds."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from cellassign_cli import Instance, NoPlanError, evaluate, generate, load, solve
from cellassign_cli.problem.constraints import Constraints

from contest.entrants import PARTITIONERS, PEERS
from contest.networks import new_district, roads, towns, two_load_grid
from contest.referee import race
from contest.simple import contiguous_annealer, enumerated, exact_packing, greedy, ragged_grid
from operator_network import operator_instance

Row = dict[str, Any]

ROOT = Path(__file__).parents[2]
DUEL = ("hybrid", "Mt-KaHyPar")
ABLATION_SEEDS = range(3)


def handover(data: Path) -> Iterator[Row]:
    """The public files: 1 s up to 40 cells, and 10 s beyond."""
    known = pd.read_csv(ROOT / "configs" / "handover-best-known.csv", index_col=0)
    known = known.rename(columns={"cost": "best_known"})
    for name, file in known.iterrows():
        if (data / str(name)).exists():
            plan = solve(load(data / str(name)), "hybrid", time_limit=1 if file.n <= 40 else 10)
            yield {"instance": name, **file, "hybrid": plan.cost.total, "seconds": plan.seconds}


def gamma(_: Path) -> Iterator[Row]:
    """The sizes of the paper's Table 2: `hybrid` in 2 s against `opt` in 30 s."""
    config = yaml.safe_load((ROOT / "configs" / "table2.yaml").read_text(encoding="utf-8"))
    for n, m in config["instances"]["sizes"]:
        instance = generate(n, m, "gamma", seed=1)
        quick = solve(instance, "hybrid", time_limit=2)
        exact = solve(instance, "opt", time_limit=30)
        yield {
            "n": n,
            "m": m,
            "hybrid": quick.cost.total,
            "opt": exact.cost.total,
            "bound": exact.lower_bound,
            "proved": exact.optimal,
        }


def peers(_: Path) -> Iterator[Row]:
    """10 s each. The partitioners know no cabling, so they enter only where there is none."""
    kinds = itertools.product([(200, 10), (500, 20)], ["gamma", "uniform"], [0, 1, 6], [1, 2])
    for (n, m), scheme, scale, seed in kinds:
        instance = generate(n, m, scheme, seed, cabling_scale=scale)
        row = {"n": n, "m": m, "scheme": scheme, "cabling_scale": scale, "seed": seed}
        results = race(instance, ["hybrid", *_peers(scale)], 10)
        yield row | {solver: result.cost for solver, result in results.items()}


def irregular(_: Path) -> Iterator[Row]:
    """Clustered, heavy-tailed networks, against Mt-KaHyPar at equal time."""
    sizes = [(1_500, 12, 5), (6_000, 30, 10), (30_000, 100, 30)]
    cases = [(towns, n, m, seed, (), t) for (n, m, t), seed in itertools.product(sizes, [1, 2])]
    cases += [(towns, 1_500, 12, seed, (), 5) for seed in (3, 4)]
    cases += [(towns, 3_858, m, 3, (), 10) for m in (8, 32, 128)]
    cases += [(towns, 6_000, 30, 1, (trait,), 10) for trait in ("partial", "cabling")]
    cases += [(roads, 13_000, m, 2, (), 10) for m in (8, 64)]
    for draw, n, m, seed, traits, seconds in cases:
        yield {"seed": seed, **_duel(draw(n, m, seed, *traits), seconds)}


def graphs(data: Path) -> Iterator[Row]:
    """Walshaw's graphs with 3% slack, against Mt-KaHyPar: 5 s each."""
    for path, m in itertools.product(sorted(data.glob("*.graph")), [2, 4, 8, 16, 32]):
        yield _duel(load(path, switches=m, slack=3), 5)


def large(_: Path) -> Iterator[Row]:
    """Up to a million cells. Each time limit leaves a margin to start and to load."""
    cases = [
        (lambda: generate(50_000, 200, "uniform", 1, cabling_scale=0), 25),
        (lambda: towns(300_000, 1_000, 1), 70),
        (lambda: towns(1_000_000, 3_000, 1), 200),
    ]
    for draw, seconds in cases:
        instance = draw()
        for solver, result in race(instance, DUEL, seconds).items():
            figures = {key: value for key, value in result._asdict().items() if key != "progress"}
            yield {"n": instance.n, "m": instance.m, "limit": seconds, "solver": solver, **figures}


def threads(_: Path) -> Iterator[Row]:
    """Two threads against one at 30,000 cells. A counted search does the same work with both."""
    solve(towns(1_500, 12, 1), "hybrid", time_limit=0.5)
    for seed, jobs in itertools.product([1, 2], [1, 2]):
        plan = solve(towns(30_000, 100, seed), "hybrid", jobs=jobs)
        yield {"seed": seed, "jobs": jobs, "cost": plan.cost.total, "seconds": plan.seconds}


def simple(_: Path) -> Iterator[Row]:
    """50 moves on a ragged grid in 2 s against a greedy, and exact packings against enumeration."""
    for seed in range(10, 20):
        instance = ragged_grid(seed)
        plan = solve(instance, "hybrid", time_limit=2, max_moves=50)
        yield {
            "case": "grid",
            "seed": seed,
            "hybrid": plan.cost.total,
            "rival": greedy(instance, 50),
        }
    for seed in range(200, 260):
        instance = exact_packing(seed)
        plan = solve(instance, "hybrid")
        yield {
            "case": "tight",
            "seed": seed,
            "hybrid": plan.cost.total,
            "rival": enumerated(instance),
        }


def contiguity(_: Path) -> Iterator[Row]:
    """Re-homing in 10 s without the rule and with it, beside a plain annealer that keeps it."""
    networks = [towns(5_500, 25, 1, "today"), towns(5_500, 25, 1, "today", "partial")]
    cases = [*itertools.product(networks, [10, 30, 100]), (towns(50_000, 150, 1, "today"), 300)]
    for instance, limit in cases:
        free = solve(instance, "hybrid", time_limit=10, max_moves=limit)
        whole = solve(instance, "hybrid", time_limit=10, max_moves=limit, contiguous=True)
        yield {
            "case": instance.name,
            "n": instance.n,
            "max_moves": limit,
            "today": evaluate(instance, instance.current_index).cost.total,
            "free": free.cost.total,
            "free_islands": len(free.islands),
            "contiguous": whole.cost.total,
            "islands": len(whole.islands),
            "seconds": whole.seconds,
            "annealer": contiguous_annealer(instance, limit, 10),
        }


def redrawing(_: Path) -> Iterator[Row]:
    """With no limit on moves: the price of contiguity in 10 s, and what four times as long adds."""
    networks = [(towns(30_000, 100, seed), seed) for seed in range(1, 7)]
    networks += [(new_district(9_000, 45, seed), seed) for seed in range(1, 4)]
    for instance, seed in networks:
        free = solve(instance, "hybrid", time_limit=10)
        whole = solve(instance, "hybrid", time_limit=10, contiguous=True)
        longer = solve(instance, "hybrid", time_limit=40, contiguous=True)
        yield {
            "case": instance.name,
            "n": instance.n,
            "seed": seed,
            "free": free.cost.total,
            "contiguous": whole.cost.total,
            "contiguous_in_40_s": longer.cost.total,
        }


def first_plans(_: Path) -> Iterator[Row]:
    """Where a contiguous plan is hard to find: when a search of 2 s has its first one."""
    for seed in range(1, 11):
        for instance in (two_load_grid(40, 8), new_district(9_000, 45, seed)):
            row: Row = {"case": instance.name, "seed": seed}
            try:
                plan = solve(instance, "hybrid", seed=seed, time_limit=2, contiguous=True)
            except NoPlanError:
                yield row
                continue
            found = min(point.seconds for point in plan.trace if point.best < math.inf)
            yield row | {"first_plan_seconds": found, "cost": plan.cost.total}


def rehoming(_: Path) -> Iterator[Row]:
    """The made-up operator: `hybrid` in 10 s against `opt` in 60 s."""
    networks = [(1, True), (2, True), (3, True), (1, False)]
    for (seed, grouped), limit in itertools.product(networks, [10, 30]):
        instance = _operator(seed, grouped)
        quick = solve(instance, "hybrid", time_limit=10, max_moves=limit)
        exact = solve(instance, "opt", time_limit=60, max_moves=limit)
        yield {
            "seed": seed,
            "grouped": grouped,
            "max_moves": limit,
            "today": evaluate(instance, instance.current_index).cost.total,
            "hybrid": quick.cost.total,
            "opt": exact.cost.total,
            "proved": exact.optimal,
            "opt_seconds": exact.seconds,
        }


def curves(_: Path) -> Iterator[Row]:
    """Each solver's best cost over 10 s, at (500, 20)."""
    for scheme, scale in [("uniform", 0), ("uniform", 1), ("gamma", 1)]:
        instance = generate(500, 20, scheme, 1, cabling_scale=scale)
        for solver, result in race(instance, ["hybrid", "aco", "sa", *_peers(scale)], 10).items():
            case = {"case": f"{scheme}, cabling_scale {scale}", "solver": solver}
            best = math.inf
            for seconds, cost in result.progress:
                if cost < best or seconds == result.seconds:
                    best = min(best, cost)
                    yield {**case, "seconds": seconds, "cost": best}


def ablation(data: Path) -> Iterator[Row]:
    """`hybrid` without each of its parts in turn, on the kinds of instance that use the part."""
    common = ["coarsen", "ejection", "crossover", "windows", "learning"]
    public = [path for path in [data / "400_50_270001"] if path.exists()]
    cases = [
        *((load(path), 1, None, common) for path in public),
        *((load(path), 6, None, ["crossover"]) for path in public),
        (towns(3_858, 32, 3), 6, None, ["crossover"]),
        (generate(500, 20, "uniform", 1), 1, None, [*common, "relabel"]),
        (towns(6_000, 60, 1), 2, None, common),
        (towns(6_000, 30, 1, "cabling"), 1, None, ["relabel"]),
        (towns(6_000, 30, 1, "partial"), 1, None, ["coarsen", "ballast"]),
        (_operator(1, False), 1, 100, [*common, "ballast"]),
    ]
    for instance, seconds, limit, parts in cases:
        case = f"{instance.name} ({instance.n}, {instance.m})"
        if limit:
            case += f", {limit} moves"
        for part, seed in itertools.product(["nothing", *parts], ABLATION_SEEDS):
            params = {} if part == "nothing" else {part: False}
            options = {"seed": seed, "params": params, "time_limit": seconds, "max_moves": limit}
            cost = solve(instance, "hybrid", **options).cost.total
            yield {"case": case, "seconds": seconds, "without": part, "seed": seed, "cost": cost}


def crossover(_: Path) -> Iterator[Row]:
    """`hybrid` with `crossover` and without, for a minute on networks of a real operator's size."""
    cases = [
        (towns(3_858, 32, 3), False),
        (towns(6_000, 30, 1, "cabling"), False),
        (roads(13_000, 64, 2), False),
        (towns(9_000, 45, 1), True),
    ]
    for seed, (instance, contiguous) in itertools.product(range(2), cases):
        row: Row = {"case": instance.name, "n": instance.n, "m": instance.m, "seed": seed}
        row["contiguous"] = contiguous
        for column, is_on in (("with", True), ("without", False)):
            options = {"seed": seed, "params": {"crossover": is_on}, "contiguous": contiguous}
            row[column] = solve(instance, "hybrid", time_limit=60, **options).cost.total
        yield row


def _peers(cabling_scale: float) -> list[str]:
    return [peer for peer in PEERS if peer not in PARTITIONERS or not cabling_scale]


def _duel(instance: Instance, seconds: float) -> Row:
    ours, rival = race(instance, DUEL, seconds).values()
    case = {"case": instance.name, "n": instance.n, "m": instance.m, "seconds": seconds}
    return {**case, "hybrid": ours.cost, "rival": rival.cost, "rival_seconds": rival.seconds}


def _operator(seed: int, grouped: bool) -> Instance:
    """With each site's cells in one group, or with every cell free to move alone.

    Unmeasured cells may move too, which makes the search harder.
    """
    instance = replace(operator_instance(seed), measured=None)
    return instance if grouped else replace(instance, constraints=Constraints())


_ALL = (irregular, graphs, large, threads, handover, gamma, peers, curves, simple, rehoming)
_CONTIGUOUS = (contiguity, redrawing, first_plans)
SUITES = {suite.__name__: suite for suite in (*_ALL, *_CONTIGUOUS, ablation, crossover)}
