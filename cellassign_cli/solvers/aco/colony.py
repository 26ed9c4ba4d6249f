"""The colony's loop (Fig. 2 of the paper). The engines differ only in how the ants walk.

The parts that the paper's colony lacks are imported when asked for, to keep its start quick.
"""

import math

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_PAIRS
from cellassign_cli.solvers.aco import compiled_engine, numpy_engine
from cellassign_cli.solvers.aco.local_search import improve
from cellassign_cli.solvers.aco.params import PER_COST, ColonyParams
from cellassign_cli.solvers.aco.trails import (
    LEAST_GUARD,
    ROUNDING,
    Path,
    Trails,
    Walks,
    blank_walks,
    global_update,
    mean_pheromone,
    rule_for,
)
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.greedy import greedy_plan, reserve_pins
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.kernels.repair import repair

ENGINES = {"compiled": compiled_engine.walk, "numpy": numpy_engine.walk}
REPAIR_STEPS = 100  # another ant will come, so one that is hard to repair is dropped


class Colony:
    """The pheromone and the best path so far."""

    def __init__(
        self, model: Model, params: ColonyParams, control: Control, rng: np.random.Generator
    ) -> None:
        self.model, self.params, self.control = reserve_pins(model), params, control
        self.rng, self.engine_rng = rng.spawn(2)
        tau0 = _first_pheromone(model, params, control, rng)
        self.rule = rule_for(model, params, tau0)
        self.trails = Trails(*np.full((2, model.n, model.m), tau0))
        self.best: Path | None = None
        self.best_built = math.inf  # the least cost before local search
        self.iterations = self.idle = 0
        self.descent = self.restarts = None
        if params.restart:
            from cellassign_cli.solvers.aco.restarts import Restarts

            self.restarts = Restarts(self.model, params, tau0, self.rng)
        if params.descent:
            from cellassign_cli.solvers.aco.descent import Descent

            self.descent = Descent(self.model)

    def iterate(self) -> None:
        """Let every ant walk, improve a new best path, and lay pheromone."""
        model, params = self.model, self.params
        walks = blank_walks(self.rng.integers(model.n, size=params.ants), model.n)
        finished = self._walk(walks)
        if not finished:
            return
        self.iterations += 1
        self.idle += 1
        path = self._iteration_best(walks, finished)
        if path is None:
            self.control.record(
                self.iterations, math.inf, self.best.cost if self.best else math.inf
            )
            return
        path = self._refine(path)
        if path.cost < self.best_built * (1 - ROUNDING):
            self.best_built, self.idle = path.cost, 0
            if params.local_search:
                path = improve(model, path, self.control)
        if self.best is None or path.cost < self.best.cost:
            self.best = path
        self._learn_from(path, self.best)
        pheromone = mean_pheromone(self.trails, self.best, self.rule.ordered)
        self.control.record(self.iterations, path.cost, self.best.cost, pheromone)

    def stop_reason(self) -> str | None:
        """Which rule of section 4.5 ends the search now, if any."""
        if self.iterations == self.params.max_iterations:
            return "max_iterations"
        return "max_idle" if self.idle == self.params.max_idle else self.control.stop_reason()

    def _walk(self, walks: Walks) -> int:
        """Build a plan for each ant, and return how many are finished."""
        if self.rule.ordered:
            from cellassign_cli.solvers.aco.outward import spread

            spread(self.model, walks.order, self.rng)
        walk = ENGINES[self.params.engine]
        finished = walk(self.model, self.trails, self.rule, walks, self.control, self.engine_rng)
        return self.descent.improve(walks, finished, self.control) if self.descent else finished

    def _iteration_best(self, walks: Walks, finished: int) -> Path | None:
        """T⁺: the cheapest feasible path. If the cheapest of all is stuck, it is repaired."""
        ranking = walks.cost[:finished].argsort(kind="stable")
        plans = [(ant, walks.assignment[ant]) for ant in ranking[~walks.stuck[ranking]][:1]]
        if walks.stuck[leader := ranking[0]]:
            overloaded = walks.assignment[leader]
            mended = repair(self.model, overloaded, self.control, self.rng, REPAIR_STEPS)
            if mended is not None:
                plans.append((leader, mended))
        paths = (Path(walks.order[ant], plan, total_cost(self.model, plan)) for ant, plan in plans)
        return min(paths, key=lambda path: path.cost, default=None)

    def _refine(self, path: Path) -> Path:
        """The steps that the best path of every iteration takes, if any."""
        if self.params.rematch:
            from cellassign_cli.solvers.aco.rematch import rematch

            path = rematch(self.model, path)
        if self.params.k_opt > 1:
            from cellassign_cli.solvers.aco.k_opt import k_opt

            path = k_opt(self.model, path, self.params.k_opt, self.control)
        return path

    def _learn_from(self, path: Path, best: Path) -> None:
        params, deposit = self.params, self._deposit(path, best)
        if params.update == "local":  # section 5.1.3
            self.rule = self.rule._replace(resting=deposit)
        elif params.update != "none":
            global_update(self.trails, path, deposit, params.rho, params.evaporation, params.floor)
            if self.restarts and self.restarts.are_due(path.cost):
                self.restarts.reset(self.trails, best, self._deposit(best, best))

    def _deposit(self, path: Path, best: Path) -> float:
        """Δτ of Eq. 10, or its counterpart that is free of the unit of cost."""
        is_relative = self.params.deposit == "relative"
        scale = max(best.cost, self.rule.guard) if is_relative else self.model.n
        return scale / max(path.cost, self.rule.guard)


def run(model: Model, params: ColonyParams, control: Control, rng: np.random.Generator) -> Outcome:
    """Iterate until a stop rule holds. If no ant has found a plan by then, build one greedily."""
    if params.ants * model.n > MAX_PAIRS:
        raise InputError(
            f"aco: {params.ants:,} ants on {model.n:,} cells need too much memory; "
            f"use at most {MAX_PAIRS // model.n:,}"
        )
    colony = Colony(model, params, control, rng)
    while not (reason := colony.stop_reason()):
        colony.iterate()
    plan = colony.best.assignment if colony.best else greedy_plan(colony.model, control, rng)
    return Outcome(plan, colony.iterations, reason)


def _first_pheromone(
    model: Model, params: ColonyParams, control: Control, rng: np.random.Generator
) -> float:
    """τ0 (section 5.1.7). Q0 counts as 100 if `h` finds no plan, or one that is free."""
    if isinstance(params.tau0, float):
        return params.tau0
    numerator, cost = params.tau0.partition("/")[0], 0.0
    if params.tau0.endswith(PER_COST):
        from cellassign_cli.solvers.baselines import beam

        plan = beam.run(model, beam.BeamParams(), control.silent(), rng).assignment
        cost = 0.0 if plan is None else total_cost(model, plan)
    return (model.n if numerator == "n" else float(numerator)) / (
        cost if cost > LEAST_GUARD else 100
    )


def estimate(model: Model, params: ColonyParams) -> float:
    """Seconds, from the work in a step and the usual length of a run."""
    n, m = model.n, model.m
    compiled = 40 + 3 * m + (params.order == "pheromone") * (2 * math.sqrt(n) + params.q0 * n)
    step = params.ants * compiled if params.engine == "compiled" else 5e4 + 3 * params.ants * n
    step += params.ants * params.descent * (100 + 10 * m) + (params.k_opt > 1) * (500 + n / 2)
    by_idling = 3 * params.max_idle if params.max_idle else math.inf
    return 1e-9 * step * n * min(params.max_iterations or math.inf, by_idling, 1e18)


ALGORITHM = Algorithm("the paper's ant colony", ColonyParams, run, estimate)
