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

# The first generation is made of mutants of the nearest switches. A higher rate gives it more
# variety, and its searches further to go.
FIRST_MUTATION = 0.5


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
    first_plan = STARTS[params.start](model, rng)
    first_mutation = 1.0 if params.start == "random" else FIRST_MUTATION
    for generation in range(1, params.generations + 1):
        elite = population[: params.elite]
        children = []
        for child in range(params.population - len(elite)):
            if population:
                genes = breed(model, population, params, rng)
            else:
                rate = 0.0 if child == 0 else first_mutation
                genes = mutate(model, first_plan, rate, rng)
            found = search(model, genes, params.patience, params, control, rng)
            if found:
                children.append(found)
            if control.stop_reason():
                break
        plan_by_cost = {plan.cost: plan for plan in children + elite}  # drops duplicates
        population = [plan_by_cost[cost] for cost in sorted(plan_by_cost)]
        cheapest_child = min((child.cost for child in children), default=math.inf)
        control.record(generation, cheapest_child, min(plan_by_cost, default=math.inf))
        if control.stop_reason():
            break
    plan = population[0].assignment if population else greedy_plan(model, control, rng)
    return Outcome(plan, generation, control.stop_reason() or "complete")


def breed(
    model: Model, population: list[Found], params: MemeticParams, rng: np.random.Generator
) -> Ints:
    """Two tournaments of two choose the parents; uniform crossover and mutation make the child."""
    tournaments = rng.integers(len(population), size=(2, 2))
    first_parent, second_parent = tournaments.min(axis=1)  # the lower rank is the cheaper plan
    genes = population[first_parent].assignment
    if rng.random() < params.crossover:
        from_first = rng.random(model.n) < 0.5
        genes = np.where(from_first, genes, population[second_parent].assignment)
    return mutate(model, genes, params.mutation, rng)


def estimate(model: Model, params: MemeticParams) -> float:
    """Seconds: one search for each child."""
    return params.generations * params.population * estimate_search(model, params.patience)


ALGORITHM = Algorithm("memetic algorithm over tabu search", MemeticParams, run, estimate)
