"""The comparisons. Each yields one row for each instance; the package was tuned on other seeds."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from cellassign_cli import Instance, evaluate, generate, load, solve
from cellassign_cli.problem.constraints import Constraints

from contest.entrants import PEERS
from contest.referee import race
from operator_network import operator_instance

Row = dict[str, Any]

ROOT = Path(__file__).parents[2]
ABLATION_SEEDS = range(3)


def handover(data: Path) -> Iterator[Row]:
    """The public files: 1 s up to 40 cells, and 10 s beyond."""
    known = pd.read_csv(Path(__file__).with_name("handover-best-known.csv"), index_col=0)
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
    """10 s each. KaHIP knows no cabling, so it enters only where there is none."""
    kinds = itertools.product([(200, 10), (500, 20)], ["gamma", "uniform"], [0, 1, 6], [1, 2])
    for (n, m), scheme, scale, seed in kinds:
        instance = generate(n, m, scheme, seed, cabling_scale=scale)
        row = {"n": n, "m": m, "scheme": scheme, "cabling_scale": scale, "seed": seed}
        for solver in ("hybrid", *PEERS):
            if solver != "KaHIP" or scale == 0:
                row[solver] = race(instance, solver, 10).cost
        yield row


def large(_: Path) -> Iterator[Row]:
    """25 s of search, which leaves time to start and to load within 30 s."""
    for (n, m), scale in itertools.product([(5_000, 50), (50_000, 200)], [0, 1]):
        instance = generate(n, m, "uniform", 1, cabling_scale=scale)
        for solver in ["hybrid"] if scale else ["hybrid", "KaHIP"]:
            result = race(instance, solver, 25)._asdict()
            del result["progress"]
            yield {"n": n, "m": m, "cabling_scale": scale, "solver": solver, **result}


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
        for solver in ("hybrid", "aco", "sa", *PEERS):
            if solver != "KaHIP" or scale == 0:
                case = {"case": f"{scheme}, cabling_scale {scale}", "solver": solver}
                best = float("inf")
                progress = race(instance, solver, 10).progress
                for seconds, cost in progress:
                    if cost < best or seconds == progress[-1][0]:
                        best = min(best, cost)
                        yield {**case, "seconds": seconds, "cost": best}


def ablation(data: Path) -> Iterator[Row]:
    """`hybrid` without each of its parts in turn, on the kinds of instance that use the part."""
    common = ["ejection", "crossover", "windows"]
    files = [data / "200_50_270001", data / "400_25_270001"]
    cases = [
        *((load(path), 1, None, common) for path in files if path.exists()),
        (generate(500, 20, "uniform", 1, cabling_scale=0), 1, None, common),
        (generate(500, 20, "uniform", 1), 1, None, [*common, "relabel"]),
        (generate(500, 20, "gamma", 1), 1, None, [*common, "relabel"]),
        (generate(20_000, 100, "uniform", 1, cabling_scale=0), 3, None, ["coarsen"]),
        *(
            (_operator(seed, False), 1, limit, ["clumps", "ballast", *["patches"] * bool(limit)])
            for seed, limit in itertools.product([1, 2], [30, 100, None])
        ),
    ]
    for instance, seconds, limit, parts in cases:
        scale = instance.origin.get("cabling_scale")
        case = instance.name + ", no cabling" * (scale == 0) + f", {limit} moves" * bool(limit)
        for part, seed in itertools.product(["nothing", *parts], ABLATION_SEEDS):
            params = {} if part == "nothing" else {part: False}
            options = {"seed": seed, "params": params, "time_limit": seconds, "max_moves": limit}
            cost = solve(instance, "hybrid", **options).cost.total
            yield {"case": case, "seconds": seconds, "without": part, "seed": seed, "cost": cost}


def _operator(seed: int, grouped: bool) -> Instance:
    """With each site's cells in one group, or with every cell free to move alone."""
    instance = operator_instance(seed)
    return instance if grouped else replace(instance, constraints=Constraints())


SUITES = {
    suite.__name__: suite for suite in (handover, gamma, peers, large, rehoming, curves, ablation)
}
