"""The colony's loop (Fig. 2 of the paper). The engines differ only in how the ants walk.

The parts that the paper's colony lacks are imported when asked for, to keep its start quick.
"""

import math

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_PAIRS
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.aco import compiled_engine, numpy_engine
from cellassign_cli.solvers.aco.local_search import improve
from cellassign_cli.solvers.aco.params import ColonyParams
from cellassign_cli.solvers.aco.trails import (
    LEAST_COST,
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
FALLBACK_Q0 = 100  # the cost that stands in if `h` finds no plan, or one that is free
RUN_PER_IDLE = 3  # a run usually takes this many times `max_idle` iterations
ENDLESS_ITERATIONS = 1e18  # what a run without a stop rule counts as in an estimate


class Colony:
    """The pheromone and the best path so far."""

    def __init__(
        self, model: Model, params: ColonyParams, control: Control, rng: np.random.Generator
    ) -> None:
        self.model = reserve_pins(model)
        self.params = params
        self.control = control
        self.rng, self.engine_rng = rng.spawn(2)
        tau0 = _first_pheromone(model, params, control, rng)
        self.rule = rule_for(model, params, tau0)
        self.trails = Trails(
            to_switch=np.full(model.cabling.shape, tau0), to_cell=np.full(model.cabling.shape, tau0)
        )
        self.best: Path | None = None
        self.cost_to_beat = math.inf  # a cheaper ant is a new best
        self.iterations = 0
        self.idle = 0  # iterations since the last new best
        self.descent = None
        self.restarts = None
        if params.restart:
            from cellassign_cli.solvers.aco.restarts import Restarts

            self.restarts = Restarts(self.model, params, tau0, self.rng)
        if params.descent:
            from cellassign_cli.solvers.aco.descent import Descent

            self.descent = Descent(self.model)

    def iterate(self) -> None:
        """Let every ant walk, improve a new best path, and lay pheromone."""
        first_cells = self.rng.integers(self.model.n, size=self.params.ants)
        walks = blank_walks(first_cells, self.model.n)
        finished = self._walk(walks)
        if not finished:
            return
        self.iterations += 1
        self.idle += 1
        path = self._iteration_best(walks, finished)
        if path is None:
            best_cost = self.best.cost if self.best else math.inf
            self.control.record(self.iterations, math.inf, best_cost)
            return
        path = self._refine(path)
        if path.cost < self.cost_to_beat * (1 - ROUNDING):
            self.cost_to_beat = path.cost
            self.idle = 0
            if self.params.local_search:
                path = improve(self.model, path, self.control)
            if self.params.new_best == "improved":
                self.cost_to_beat = path.cost
        if self.best is None or path.cost < self.best.cost:
            self.best = path
        self._learn_from(path, self.best)
        pheromone = mean_pheromone(self.trails, self.best, self.rule.ordered)
        self.control.record(self.iterations, path.cost, self.best.cost, pheromone)

    def stop_reason(self) -> str | None:
        """Which rule of section 4.5 ends the search now, if any."""
        if self.iterations == self.params.max_iterations:
            return "max_iterations"
        if self.idle == self.params.max_idle:
            return "max_idle"
        return self.control.stop_reason()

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
        feasible_ants = ranking[~walks.stuck[ranking]]
        paths = []
        if feasible_ants.size:
            ant = feasible_ants[0]
            paths.append(self._priced(walks.order[ant], walks.assignment[ant]))
        cheapest_ant = ranking[0]
        if walks.stuck[cheapest_ant]:
            overloaded = walks.assignment[cheapest_ant]
            repaired = repair(self.model, overloaded, self.control, self.rng, REPAIR_STEPS)
            if repaired is not None:
                paths.append(self._priced(walks.order[cheapest_ant], repaired))
        return min(paths, key=lambda path: path.cost, default=None)

    def _priced(self, order: Ints, plan: Ints) -> Path:
        return Path(order=order, assignment=plan, cost=total_cost(self.model, plan))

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
        """Update the pheromone with an iteration's best path."""
        params = self.params
        deposit = self._deposit(path, best)
        if params.update == "local":  # section 5.1.3
            self.rule = self.rule._replace(local_target=deposit)
        elif params.update != "none":
            global_update(self.trails, path, deposit, params.rho, params.evaporation, params.floor)
            if self.restarts and self.restarts.are_due(path.cost):
                self.restarts.reset(self.trails, best, self._deposit(best, best))

    def _deposit(self, path: Path, best: Path) -> float:
        """Δτ of Eq. 10, or its counterpart that is free of the unit of cost."""
        cost = max(path.cost, self.rule.least_cost)
        if self.params.deposit == "relative":
            return max(best.cost, self.rule.least_cost) / cost
        return self.model.n / (self.params.cost_scale * cost)


def run(model: Model, params: ColonyParams, control: Control, rng: np.random.Generator) -> Outcome:
    """Iterate until a stop rule holds. If no ant has found a plan by then, build one greedily."""
    if params.ants * model.n > MAX_PAIRS:
        raise InputError(
            f"aco: {params.ants:,} ants on {model.n:,} cells need too much memory; "
            f"use at most {MAX_PAIRS // model.n:,}"
        )
    colony = Colony(model, params, control, rng)
    reason = colony.stop_reason()
    while not reason:
        colony.iterate()
        reason = colony.stop_reason()
    plan = colony.best.assignment if colony.best else greedy_plan(colony.model, control, rng)
    return Outcome(plan, colony.iterations, reason)


def _first_pheromone(
    model: Model, params: ColonyParams, control: Control, rng: np.random.Generator
) -> float:
    """τ0 (section 5.1.7): a number, or a ratio such as n/100 or 1/Q0."""
    if isinstance(params.tau0, float):
        return params.tau0
    above, below = params.tau0.split("/")
    numerator = model.n if above == "n" else float(above)
    if below == "Q0":
        return numerator / (params.cost_scale * _q0(model, control, rng))
    return numerator / float(below)


def _q0(model: Model, control: Control, rng: np.random.Generator) -> float:
    """The paper's Q0: the cost of the plan of `h`."""
    from cellassign_cli.solvers.baselines import beam

    plan = beam.run(model, beam.BeamParams(), control.silent(), rng).assignment
    cost = 0.0 if plan is None else total_cost(model, plan)
    return cost if cost > LEAST_COST else FALLBACK_Q0


def estimate(model: Model, params: ColonyParams) -> float:
    """Seconds, from the time of a step and the usual length of a run."""
    until_idle = RUN_PER_IDLE * params.max_idle if params.max_idle else math.inf
    iterations = min(params.max_iterations or math.inf, until_idle, ENDLESS_ITERATIONS)
    return 1e-9 * _nanoseconds_per_step(model, params) * model.n * iterations


def _nanoseconds_per_step(model: Model, params: ColonyParams) -> float:
    """For all the ants to place one cell. The numbers are a rough fit to timings."""
    n, m = model.cabling.shape
    if params.engine == "numpy":
        total = 50_000.0 + 3 * params.ants * n
    else:
        to_choose_switch = 40 + 3 * m
        to_choose_cell = 2 * math.sqrt(n) + params.q0 * n if params.order == "pheromone" else 0
        total = params.ants * (to_choose_switch + to_choose_cell)
    if params.descent:
        total += params.ants * (100 + 10 * m)
    if params.k_opt > 1:
        total += 500 + n / 2
    return total


ALGORITHM = Algorithm("the paper's ant colony", ColonyParams, run, estimate)
