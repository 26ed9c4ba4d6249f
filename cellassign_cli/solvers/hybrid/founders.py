"""The first plans of a population. A heat is a start temperature over the model's cost scale."""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.coarsening import Level
from cellassign_cli.solvers.hybrid.labels import relabel
from cellassign_cli.solvers.hybrid.members import Member, Workshop, log_uniform
from cellassign_cli.solvers.model import Model

SWEEPS, LIMITED_SWEEPS = 1000, 200  # many short runs suit a limit on moves, where few cells stir
MELTING_HEAT = 0.5
TODAY_HEAT = (0.1, 0.5)
COARSEST_HEAT, COARSEST_SHARE = 0.35, 0.2
REFINING_HEAT, REFINING_SHARE = 0.16, 0.05  # from about 0.2, regions melt instead of settling


def founder(shop: Workshop, budget: Budget, rng: np.random.Generator) -> Member:
    """A plan annealed from each cell's cheapest switch, or from today's plan."""
    model = shop.model
    part = budget.part(most=(LIMITED_SWEEPS if shop.limited else SWEEPS) * model.n)
    if shop.today is not None and (shop.limited or rng.random() < 0.5):
        plan = shop.rework(model, shop.today, log_uniform(TODAY_HEAT, rng), part, rng)
    else:
        start = _cheapest_switches(model, rng)
        plan = shop.rework(model, start, MELTING_HEAT, part, rng, afresh=True)
    return shop.member(*plan)


def multilevel_founder(
    shop: Workshop, levels: list[Level], budget: Budget, rng: np.random.Generator
) -> Member:
    """A plan annealed on the coarsest level, then again on each finer one."""
    coarsest = levels[-1].model
    start = _cheapest_switches(coarsest, rng)
    plan = shop.anneal(coarsest, start, COARSEST_HEAT, budget.part(COARSEST_SHARE), rng)
    finer = [shop.model, *(level.model for level in levels[:-1])]
    for model, (coarse, owner) in zip(finer[::-1], levels[::-1], strict=True):
        start = relabel(coarse, plan.assignment) if shop.labels_matter else plan.assignment
        part = budget.part(1.0 if model is shop.model else REFINING_SHARE)
        plan = shop.anneal(model, start[owner], REFINING_HEAT, part, rng)
    return shop.member(*plan)


def _cheapest_switches(model: Model, rng: np.random.Generator) -> Ints:
    """Ties are broken at random, so without cabling this is a random plan."""
    cabling = np.where(model.allowed, model.cabling, np.inf)
    cheapest = cabling == cabling.min(axis=1, keepdims=True)
    luck = 1 + rng.random(cheapest.shape, dtype=np.float32)
    return (cheapest * luck).argmax(axis=1).astype(np.int32)
