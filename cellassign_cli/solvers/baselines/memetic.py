"""`ma`: a genetic algorithm whose children tabu search improves (after Quintero and Pierre)."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.baselines.starts import STARTS, mutate
from cellassign_cli.solvers.baselines.tabu_walk import Found, WalkParams, estimate_search, search
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.greedy import greedy_plan

FIRST_MUTATION = 0.5  # makes the first generation out of the nearest switches


class MemeticParams(WalkParams):
    """What `ma` takes."""

    patience: float = Field(
        2.0, gt=0, le=1e6, description="moves per cell without a record that end a child's search"
    )
    population: int = Field(24, ge=2, le=1_000, description="plans in a generation")
    generations: int = Field(15, ge=1, description="generations, the first included")
    elite: int = Field(8, ge=1, description="best plans that pass on unchanged")
    crossover: float = Field(0.9, ge=0, le=1, description="chance that a child has two parents")
    mutation: float = Field(0.05, ge=0, le=1, description="chance that a gene is drawn afresh")

    @model_validator(mode="after")
    def _room_for_children(self) -> Self:
        if self.elite >= self.population:
            raise ValueError(f"elite ({self.elite}) must be below population ({self.population})")
        return self


def run(model: Model, params: MemeticParams, control: Control, rng: np.random.Generator) -> Outcome:
    """A plan is a chromosome with one gene per cell. The population is kept cheapest first."""
    population: list[Found] = []
    first = STARTS[params.start](model, rng)
    spread = 1.0 if params.start == "random" else FIRST_MUTATION
    for generation in range(1, params.generations + 1):
        elite, children = population[: params.elite], []
        for child in range(params.population - len(elite)):
            if population:
                genes = breed(model, population, params, rng)
            else:
                genes = mutate(model, first, spread if child else 0, rng)
            if found := search(model, genes, params.patience, params, control, rng):
                children.append(found)
            if control.stop_reason():
                break
        distinct = {plan.cost: plan for plan in children + elite}
        population = [distinct[cost] for cost in sorted(distinct)]
        cheapest_child = min((child.cost for child in children), default=math.inf)
        control.record(generation, cheapest_child, min(distinct, default=math.inf))
        if control.stop_reason():
            break
    plan = population[0].assignment if population else greedy_plan(model, control, rng)
    return Outcome(plan, generation, control.stop_reason() or "complete")


def breed(
    model: Model, population: list[Found], params: MemeticParams, rng: np.random.Generator
) -> Ints:
    """Two tournaments of two choose the parents; uniform crossover and mutation make the child."""
    winners = rng.integers(len(population), size=(2, 2)).min(axis=1)
    genes, other = (population[rank].assignment for rank in winners)
    if rng.random() < params.crossover:
        genes = np.where(rng.random(model.n) < 0.5, genes, other)
    return mutate(model, genes, params.mutation, rng)


def estimate(model: Model, params: MemeticParams) -> float:
    """Seconds: one search for each child."""
    return params.generations * params.population * estimate_search(model, params.patience)


ALGORITHM = Algorithm("memetic algorithm over tabu search", MemeticParams, run, estimate)
